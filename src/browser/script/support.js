// The browser's own functions, and small tools for changing them.

// Old pages and libraries use these names for things of their own, so they are taken before any of those runs.
export const { FormData, Headers, Map, Request, Response, Set, URL, fetch: nativeFetch } = window;

// A control named `getAttribute` hides that member of its form.
const { getAttribute, setAttribute, removeAttribute } = Element.prototype;

/**
 * @template T
 * @param {() => T} action
 * @returns {T | undefined} its result, unless it throws
 */
export function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/**
 * Replaces one of the browser's functions or constructors. The replacement gets the original, bound to `this`. Called
 * without arguments, that takes those of the page.
 *
 * @param {any} owner
 * @param {string} name
 * @param {(original: (...args: any[]) => any, self: any, args: any[]) => unknown} replacement
 */
export function wrap(owner, name, replacement) {
  /** @type {(call: Function, target: Function, self: unknown, args: any[]) => any} */
  const run = (call, target, self, args) =>
    replacement((...others) => call(target, self, others.length ? others : args), self, args);
  /** @type {(target: Function, self: Function, args: any[]) => unknown} */
  const construct = (target, self, args) => Reflect.construct(target, args, self);
  const original = owner[name];
  owner[name] = new Proxy(original, {
    apply: (target, self, args) => run(Reflect.apply, target, self, args),
    construct: (target, args, self) => run(construct, target, self, args),
  });
  if (original.prototype?.constructor === original) original.prototype.constructor = owner[name];
}

/**
 * Sets or removes an attribute.
 *
 * @param {Element} element
 * @param {string} name
 * @param {string | null} value
 * @returns {string | null} what it was
 */
export function assign(element, name, value) {
  const before = getAttribute.call(element, name);
  if (value === null) removeAttribute.call(element, name);
  else if (value !== before) setAttribute.call(element, name, value);
  return before;
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export const sameName = (one, other) => typeof other === "string" && `${one}`.toLowerCase() === other.toLowerCase();
