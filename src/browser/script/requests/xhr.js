// Seals the requests of `XMLHttpRequest`. The page sees the events of one request, however many it takes.

import { inspect, load, unreadable } from "../find/bodies.js";
import { withCredentialsInHeader } from "../find/headers.js";
import { giveUp } from "../protect.js";
import { CHALLENGE_URL, resolve, targetOf } from "../rules.js";
import { Headers, Response, wrap } from "../support.js";
import { Outgoing, REFUSAL_HEADER } from "./outgoing.js";

/**
 * What the page has asked for since it called `open`.
 *
 * @typedef {object} Call
 * @property {string} method
 * @property {URL | undefined} url with the user and the password that `open` was given
 * @property {boolean} isAsync
 * @property {Headers} headers
 * @property {any} [body]
 * @property {Outgoing} [outgoing] is set once a sealed attempt has been sent
 * @property {boolean} [isSealing] the page has called `send`, and the browser has no request under way
 * @property {boolean} [isRefused] the answer that is coming in is a refusal, and another attempt follows it
 * @property {boolean} [hasStarted] the page has seen the event that starts a request
 */

const EVENTS = ["readystatechange", "loadstart", "progress", "load", "error", "timeout", "loadend"];

const { prototype, OPENED, HEADERS_RECEIVED } = XMLHttpRequest;
const { open, send, setRequestHeader } = prototype;

/** @type {WeakMap<XMLHttpRequest, Call>} */
const calls = new WeakMap();

export function watchXhr() {
  // Listeners run in the order in which they were added, and ours must come before the page's.
  wrap(window, "XMLHttpRequest", (original) => {
    const xhr = original();
    for (const name of EVENTS) xhr.addEventListener(name, hideRetries, true);
    return xhr;
  });
  wrap(prototype, "open", (original, xhr, args) => {
    // The page's listeners run inside `open`, and may send from there.
    calls.set(xhr, callOf(args));
    original();
  });
  wrap(prototype, "setRequestHeader", (original, xhr, [name, value]) => {
    throwIfSealing(xhr);
    original();
    calls.get(xhr)?.headers.append(name, value);
  });
  wrap(prototype, "abort", (original, xhr) => {
    const call = calls.get(xhr);
    // Only a request under way reports that it was aborted. This one is allowed by any policy, and does nothing.
    if (call?.isSealing) startEmptyRequest(xhr, "OPTIONS", CHALLENGE_URL);
    if (call?.isSealing || call?.outgoing) calls.delete(xhr);
    original();
  });
  wrap(prototype, "send", (original, xhr, [body]) => {
    throwIfSealing(xhr);
    const call = calls.get(xhr);
    const target = call?.url && !call.outgoing && xhr.readyState === OPENED && targetOf(call.url.href, call.method);
    if (!target || !takeOver(xhr, Object.assign(call, { body }), target)) original();
  });
}

/**
 * @param {any[]} args those of `open`
 * @returns {Call}
 */
function callOf(args) {
  const [method, address, isAsync, user, password] = args;
  const url = resolve(address);
  if (url && typeof user === "string") url.username = encodeURIComponent(user);
  if (url && typeof password === "string") url.password = encodeURIComponent(password);
  // Browsers write only these methods in capitals, whatever the page says.
  const sent = `${method}`.replace(/^(delete|get|head|options|post|put)$/i, (known) => known.toUpperCase());
  return { method: sent, url, isAsync: args.length < 3 || Boolean(isAsync), headers: new Headers() };
}

/**
 * @param {XMLHttpRequest} xhr
 * @param {Call} call
 * @param {Target} target
 * @returns {boolean} whether the browser must leave the sending to us
 */
function takeOver(xhr, call, target) {
  const { method, headers, body } = call;
  const type = headers.get("content-type") ?? body?.type ?? "";
  const authorized = withCredentialsInHeader(target, headers);
  const outgoingWith = (/** @type {Message} */ message) => new Outgoing(authorized, method, headers, message);
  const message = inspect(target, body, type);
  const outgoing = outgoingWith(message ?? unreadable(target));
  if (!outgoing.secrets.length) return false;
  if (!call.isAsync) {
    giveUp(outgoing.secrets, "this page sends it synchronously");
    return false;
  }
  const loading = !message && load(target, new Response(body, { headers: { "content-type": type } }), type);
  sealAndSend(xhr, call, loading ? loading.then(outgoingWith) : outgoing);
  // Pages expect this event before `send` returns, and only once.
  call.hasStarted = true;
  xhr.dispatchEvent(new ProgressEvent("loadstart"));
  return true;
}

/**
 * @param {XMLHttpRequest} xhr
 * @param {Call} call
 * @param {Outgoing | Promise<Outgoing>} pending
 */
async function sealAndSend(xhr, call, pending) {
  call.isSealing = true;
  const outgoing = await pending;
  const isSealed = outgoing.secrets.length > 0 && (await outgoing.seal().catch(() => null));
  // The page has aborted it, or opened another.
  if (calls.get(xhr) !== call) return;
  call.isSealing = false;
  // This address is on no network, so the page sees what it does when the network fails.
  if (isSealed === null || (call.outgoing && !isSealed)) return startEmptyRequest(xhr, "GET", "about:invalid");
  if (!isSealed) return send.call(xhr, call.body);

  // Opening again is the only way to take a header back.
  const { headers, body } = outgoing.sealedParts();
  open.call(xhr, outgoing.method, outgoing.url, true);
  for (const [name, value] of headers) setRequestHeader.call(xhr, name, value);
  call.outgoing = outgoing;
  return send.call(xhr, body ?? call.body);
}

/**
 * Keeps from the page a refusal that another attempt can cure, and starts that attempt when the refusal has ended.
 *
 * @this {XMLHttpRequest}
 * @param {Event} event
 */
function hideRetries(event) {
  const call = calls.get(this);
  if (!call?.hasStarted || !event.isTrusted) return;
  const { outgoing } = call;
  if (outgoing && event.type === "readystatechange" && this.readyState === HEADERS_RECEIVED && this.status === 400) {
    call.isRefused = outgoing.prepareRetry(this.getResponseHeader(REFUSAL_HEADER), this.responseURL);
  }
  const isStart = this.readyState === OPENED && ["readystatechange", "loadstart"].includes(event.type);
  if (call.isRefused || isStart) event.stopImmediatePropagation();
  if (outgoing && call.isRefused && event.type === "loadend") {
    call.isRefused = false;
    // A page that polls must not find the refusal meanwhile.
    open.call(this, outgoing.method, outgoing.url, true);
    sealAndSend(this, call, outgoing);
  }
}

/** @param {XMLHttpRequest} xhr */
function throwIfSealing(xhr) {
  if (calls.get(xhr)?.isSealing) throw new DOMException("The request has been sent.", "InvalidStateError");
}

/**
 * @param {XMLHttpRequest} xhr
 * @param {string} method
 * @param {string | URL} url
 */
function startEmptyRequest(xhr, method, url) {
  open.call(xhr, method, url, true);
  send.call(xhr);
}
