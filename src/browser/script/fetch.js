// Seals the bodies of `fetch` and `navigator.sendBeacon`.

import { inspect, load } from "./bodies.js";
import { targetOf } from "./rules.js";
import { nativeFetch, protect, secondChance } from "./seal.js";
import { Request, wrap } from "./support.js";

export function watchFetch() {
  wrap(window, "fetch", (original, self, [input, init]) => {
    const target = targetOf(input?.url ?? input, init?.method ?? input?.method ?? "get");
    return target ? sealedFetch(target, input, init) : original();
  });
  wrap(Navigator.prototype, "sendBeacon", (original, self, [url, body]) => {
    const target = targetOf(url, "post");
    if (!target) return original();
    // A beacon has no way to report a failure.
    sealedFetch(target, url, { method: "post", body, keepalive: true }).catch(() => null);
    return true;
  });
}

/**
 * @param {Target} target
 * @param {Request | string} input
 * @param {RequestInit} [init]
 * @returns {Promise<Response>}
 */
async function sealedFetch(target, input, init) {
  const request = new Request(input, init);
  const { headers, referrer, referrerPolicy, signal } = request;
  const type = headers.get("content-type") ?? "";
  const message = (init?.body && inspect(target, init.body, type)) || (await load(target, request.clone(), type));
  if (!message.secrets.length) return nativeFetch(request);
  // Once it is aborted, the browser sends nothing and rejects as usual.
  const aborted = new Promise((resolve) => signal.addEventListener("abort", () => resolve(false)));
  if (!(await Promise.race([protect(message), aborted]))) return nativeFetch(request);

  // Multipart gets a new boundary, which the browser declares.
  if (message.type) headers.set("content-type", message.type);
  else headers.delete("content-type");
  const send = () => nativeFetch(request, { body: message.build(), referrer, referrerPolicy });
  const response = await send();
  const challenge = response.status === 400 && secondChance(await response.clone().text());
  return challenge && (await protect(message, challenge)) ? send() : response;
}
