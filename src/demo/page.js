// The demo's page. All of its cryptography is the one call of `sealgate.seal`.

/** @typedef {{ path: string, body: string }} Sent */

const networkPanel = element("network", HTMLPreElement);
const backendPanel = element("backend", HTMLPreElement);
const facts = element("facts", HTMLDListElement);
const answers = element("answers", HTMLOListElement);
const replayButton = element("replay", HTMLButtonElement);

/** @type {Sent | undefined} */
let recorded;

for (const form of document.forms) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(form).catch(showFailure);
  });
}

replayButton.addEventListener("click", () => {
  if (recorded) replay(recorded).catch(showFailure);
});

for (const choice of document.getElementsByName("form")) {
  choice.addEventListener("change", () => {
    for (const form of document.forms) form.hidden = form.id !== choice.getAttribute("value");
  });
}

/** @param {HTMLFormElement} form */
async function submit(form) {
  const inputs = [...form.querySelectorAll("input")];
  const typed = Object.fromEntries(inputs.map((input) => [input.dataset.field, input.value]));
  const secret = inputs.filter((input) => input.type === "password");
  const path = form.dataset.path ?? "";
  const places = secret.map((input) => `POST ${path} ${input.dataset.field}`);
  const envelopes = await sealgate.seal(
    secret.map((input) => input.value),
    { for: places },
  );
  const sealed = Object.fromEntries(secret.map((input, index) => [input.dataset.field, envelopes[index]]));

  const request = { path, body: JSON.stringify({ ...typed, ...sealed }, null, 2) };
  recorded = request;
  answers.replaceChildren();
  showRequest(networkPanel, request);
  showFacts(JSON.parse(envelopes[0]));
  showNothing(backendPanel, "Nothing arrived.");
  const isAccepted = await send(request, "request");
  replayButton.disabled = false;
  if (isAccepted && typed.newPassword) prefill(typed.newPassword);
}

/** @param {Sent} request */
async function replay(request) {
  // The first answer stays, to compare with.
  while (answers.children.length > 1) answers.lastElementChild?.remove();
  await send(request, "replay");
}

/**
 * @param {Sent} request
 * @param {"request" | "replay"} kind
 * @returns {Promise<boolean>} whether the backend accepted it
 */
async function send({ path, body }, kind) {
  const response = await fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body });
  const answer = await response.json();
  if (answer.errors) {
    showAnswer(`sealgate refused the ${kind}`, `${response.status} ${answer.errors[0].code}. The backend got nothing.`);
  } else {
    showRequest(backendPanel, { path, body: answer.received ?? fromBase64(answer.receivedInBase64) });
    showAnswer(`The backend answered ${response.status}`, answer.message, response.ok);
  }
  return response.ok;
}

/** @param {string} encoded UTF-8 text in base64 */
function fromBase64(encoded) {
  return new TextDecoder().decode(Uint8Array.from(atob(encoded), (byte) => byte.charCodeAt(0)));
}

/** @param {string} password what the account has now */
function prefill(password) {
  for (const input of document.querySelectorAll("input")) {
    if (input.type === "password") input.value = input.dataset.field === "newPassword" ? "" : password;
  }
}

/**
 * Shows the body as it is, with the passwords' values marked.
 *
 * @param {HTMLElement} panel
 * @param {Sent} request
 */
function showRequest(panel, { path, body }) {
  const pieces = `POST ${path}\n\n${body}`.split(/(?<=^ *"\w*[pP]assword": )(".*")/m);
  panel.replaceChildren(...pieces.map((piece, index) => (index % 2 ? withText("mark", piece) : piece)));
  panel.classList.remove("idle");
}

/** @param {{ kem?: string, for?: string }} envelope it has neither in a browser that knows no KEM */
function showFacts({ kem = "", for: place = "" }) {
  facts.hidden = !kem;
  element("kem", HTMLElement).textContent = kem;
  element("quantum", HTMLElement).hidden = !kem.startsWith("MLKEM");
  element("place", HTMLElement).textContent = place;
}

/**
 * @param {HTMLElement} panel
 * @param {string} text
 */
function showNothing(panel, text) {
  panel.replaceChildren(text);
  panel.classList.add("idle");
}

/**
 * @param {string} title
 * @param {string} text
 */
function showAnswer(title, text, isAccepted = false) {
  const item = withText("li", text);
  item.prepend(withText("strong", title), " ");
  item.classList.toggle("accepted", isAccepted);
  answers.append(item);
}

/** @param {Error} error */
function showFailure(error) {
  answers.replaceChildren();
  const advice = isSecureContext ? "Is the demo still running?" : "Browsers seal only on localhost or over HTTPS.";
  showAnswer("That did not work", `${advice} (${error.message})`);
}

/**
 * @param {string} tag
 * @param {string} text
 */
function withText(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page has no element ${id}`);
}
