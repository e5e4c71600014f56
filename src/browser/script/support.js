// Old pages and libraries use these names for things of their own, so they are taken before any of those runs.
export const { URL, Request, Response } = window;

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
 * Replaces one of the browser's functions. The replacement gets the original, bound to `this` and the arguments.
 *
 * @param {any} owner
 * @param {string} name
 * @param {(original: () => any, self: any, args: any[]) => unknown} replacement
 */
export function wrap(owner, name, replacement) {
  owner[name] = new Proxy(owner[name], {
    apply: (target, self, args) => replacement(() => Reflect.apply(target, self, args), self, args),
    construct: (target, args, self) => Object(replacement(() => Reflect.construct(target, args, self), self, args)),
  });
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export const sameName = (one, other) => typeof other === "string" && `${one}`.toLowerCase() === other.toLowerCase();
