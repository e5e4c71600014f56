// Seals the requests of `fetch` and `navigator.sendBeacon`.

import { inspect, load } from "../find/bodies.js";
import { targetOf } from "../rules.js";
import { nativeFetch, Request, wrap } from "../support.js";
import { Outgoing, REFUSAL_HEADER } from "./outgoing.js";
import { givenBody, watchRequests } from "./request-bodies.js";

export function watchFetch() {
  watchRequests();
  wrap(window, "fetch", (original, _self, [input, init]) => {
    const target = targetOf(input?.url ?? input, init?.method ?? input?.method ?? "GET");
    return target ? sealedFetch(target, input, init) : original();
  });
  wrap(Navigator.prototype, "sendBeacon", (original, _self, [url, body]) => {
    const target = targetOf(url, "POST");
    if (!target) return original();
    const message = inspect(target, body, body?.type ?? "");
    if (message?.secrets.length === 0 && !target.inQuery.length) return original();
    // A beacon has no way to report a failure.
    sealedFetch(target, url, { method: "POST", body, keepalive: true, credentials: "include" }).catch(() => null);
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
  const type = request.headers.get("content-type") ?? "";
  const body = givenBody(input, init);
  // Where we do not know the body, the request stands in for it, as something that only `load` can read.
  const message = inspect(target, body ?? request, type) ?? (await load(target, request.clone(), type));
  const outgoing = new Outgoing(target, request.method, request.headers, message);
  if (!outgoing.secrets.length) return nativeFetch(request);

  const aborted = new Promise((resolve) => request.signal.addEventListener("abort", () => resolve(false)));
  const seal = async () => !request.signal.aborted && Promise.race([outgoing.seal(), aborted]);
  // Once the request is aborted, the browser sends nothing and rejects as usual.
  if (!(await seal())) return nativeFetch(request);

  // To send a stream twice, we would have to keep all of it.
  if (body instanceof ReadableStream) return send(request, outgoing);
  let response = await send(request.clone(), outgoing);
  while (outgoing.prepareRetry(response.headers.get(REFUSAL_HEADER), response.url) && (await seal())) {
    response = await send(request.clone(), outgoing);
  }
  request.signal.throwIfAborted();
  return outgoing.redirects ? Object.defineProperty(response, "redirected", { value: true }) : response;
}

/**
 * @param {Request} request the page's own, which this uses up
 * @param {Outgoing} outgoing
 */
async function send(request, outgoing) {
  const { headers, body } = outgoing.sealedParts();
  // Any option resets the referrer, unless that is given too.
  const { referrer, referrerPolicy, signal } = request;
  const options = { headers, body, referrer, referrerPolicy, signal };
  if (!outgoing.redirects) return nativeFetch(request, options);

  // A request cannot be copied to another address.
  const { mode, credentials, cache, integrity, keepalive } = request;
  const hasBody = !["GET", "HEAD"].includes(outgoing.method);
  if (hasBody) options.body ??= /** @type {any} */ (await request.blob());
  const { method, url } = outgoing;
  return nativeFetch(url, { ...options, method, mode, credentials, cache, integrity, keepalive });
}
