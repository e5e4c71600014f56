// Remembers what each `Request` was made from. A request gives its body back only by reading all of it into memory,
// and that may be a large upload.

import { FormData, Request, wrap } from "../support.js";

/** @type {WeakMap<object, FormData | Blob>} */
const bodies = new WeakMap();

export function watchRequests() {
  wrap(window, "Request", (original, _self, [input, init]) => remember(original(), givenBody(input, init)));
  wrap(Request.prototype, "clone", (original, request) => remember(original(), bodies.get(request)));
}

/**
 * @param {any} input
 * @param {RequestInit} [init]
 * @returns {BodyInit | undefined} the body that these arguments of `fetch` or `Request` give, if we know it
 */
export const givenBody = (input, init) => init?.body ?? bodies.get(input);

/**
 * @param {Request} request
 * @param {unknown} body
 */
function remember(request, body) {
  if (body instanceof Blob) bodies.set(request, body);
  if (body instanceof FormData) {
    // The page may go on to change its own.
    const copy = new FormData();
    for (const [name, value] of body) copy.append(name, value);
    bodies.set(request, copy);
  }
  return request;
}
