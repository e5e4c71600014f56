// A sealed login in nginx's JavaScript. It does less than sealgate: it takes the nonce on trust and never spends it.
// njs 0.7 keeps nothing between requests, so each one imports the key. With OpenSSL 3 its OAEP works with SHA-1 only.

/**
 * @typedef {object} NginxRequest
 * @property {string} uri
 * @property {string} requestText
 * @property {Record<string, string>} variables
 * @property {(uri: string, options: object) => Promise<{ status: number, responseText: string }>} subrequest
 * @property {(status: number, body: string) => void} return
 */

/** @param {string} text */
function decode(text) {
  return Buffer.from(text, "base64");
}

/** @param {NginxRequest} request */
async function open(request) {
  const body = JSON.parse(request.requestText);
  const envelope = JSON.parse(body.password);
  const oaep = { name: "RSA-OAEP", hash: "SHA-1" };
  const gcm = { name: "AES-GCM", iv: decode(envelope.iv), additionalData: Buffer.from(envelope.nonce) };

  const rsaKey = await crypto.subtle.importKey("pkcs8", decode(request.variables.private_key), oaep, false, ["decrypt"]);
  const raw = await crypto.subtle.decrypt(oaep, rsaKey, decode(envelope.key));
  const aesKey = await crypto.subtle.importKey("raw", raw, { name: "AES-GCM" }, false, ["decrypt"]);
  const plaintext = await crypto.subtle.decrypt(gcm, aesKey, decode(envelope.password));
  body.password = Buffer.from(plaintext).toString();

  const answer = await request.subrequest(`/opened${request.uri}`, { method: "POST", body: JSON.stringify(body) });
  request.return(answer.status, answer.responseText);
}

export default { open };
