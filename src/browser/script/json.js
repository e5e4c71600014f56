// JSONPath over the text of a document. Parsing it and writing it out again would round long numbers.

import { sameName } from "./support.js";

/**
 * Splits a document into tokens, of which the odd ones are its names and scalars. Throws unless it is JSON.
 *
 * @param {string} text
 * @returns {{ tokens: string[], select: (steps: Step[]) => Tree[], valueOf: (node: Tree) => unknown }}
 */
export function readJson(text) {
  JSON.parse(text);
  const tokens = text.split(/("[^"\\]*(?:\\.[^"\\]*)*"|[\w.+-]+)/);
  /** @type {Tree} */
  const root = JSON.parse(tokens.map((token, index) => (index % 2 ? `"${index}"` : token)).join(""));

  /** @type {(node: Tree) => unknown} */
  const valueOf = (node) => (typeof node === "string" ? JSON.parse(tokens[+node]) : node);
  /** @type {(node: Tree) => Tree[]} */
  const children = (node) => (typeof node === "string" ? [] : Object.values(node));
  /** @type {(node: Tree) => Tree[]} */
  const subtree = (node) => [node, ...children(node).flatMap(subtree)];
  /** @type {(node: Tree, key?: Key) => Tree[]} */
  const at = (node, key) =>
    children(node).filter((child, index, all) =>
      Array.isArray(node)
        ? key === index || key === index - all.length
        : sameName(valueOf(Object.keys(node)[index]), key),
    );
  /** @type {(node: Tree, keys: Key[]) => Tree[]} */
  const follow = (node, keys) => keys.reduce((nodes, key) => nodes.flatMap((node) => at(node, key)), [node]);

  /** @type {(node: Tree, filter: Filter) => boolean} */
  const meets = (node, { or, and, not, exists = [], equals }) => {
    if (or) return or.some((filter) => meets(node, filter));
    if (and) return and.every((filter) => meets(node, filter));
    if (not) return !meets(node, not);
    return follow(node, equals?.[0] ?? exists).some((node) => !equals || valueOf(node) === equals[1]);
  };
  /** @type {(node: Tree, selector: Selector) => Tree[]} */
  const pick = (node, selector) => {
    if (selector === "any") return children(node);
    const { name, index, filter } = selector;
    return filter ? children(node).filter((child) => meets(child, filter)) : at(node, name ?? index);
  };
  /** @type {(nodes: Tree[], step: Step) => Tree[]} */
  const take = (nodes, { descend, select }) =>
    (descend ? nodes.flatMap(subtree) : nodes).flatMap((node) => select.flatMap((selector) => pick(node, selector)));

  return { tokens, valueOf, select: (steps) => steps.reduce(take, [root]) };
}
