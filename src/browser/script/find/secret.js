// Which values need an envelope.

import { attempt } from "../support.js";

/** The base64 of a key that RSA has wrapped is longer than this. */
const SHORTEST_KEY = 300;

/**
 * @param {{ enforced: boolean } | undefined} listed what the rules say about the place, if they list it
 * @param {Omit<Secret, "enforced">} found
 * @returns {Secret[]} nothing unless the value is listed, and is neither empty nor sealed already
 */
export function secretIn(listed, found) {
  const { value } = found;
  if (!listed || !value) return [];
  // This is stricter than the proxy's test, since a password may look like JSON. No one types a wrapped key.
  const isSealed = attempt(() => JSON.parse(value).key.length > SHORTEST_KEY);
  return isSealed ? [] : [{ ...found, enforced: listed.enforced }];
}
