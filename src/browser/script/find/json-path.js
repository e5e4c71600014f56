// Selects the values that a JSONPath lists. Each step looks at a value once, so the time grows only with the text.

import { sameName, Set } from "../support.js";
import { scalarOf } from "./json-tree.js";

/**
 * @param {string} text
 * @param {JsonNode} root
 * @param {Step[]} steps
 * @returns {Set<JsonNode>}
 */
export function select(text, root, steps) {
  let nodes = new Set([root]);
  for (const step of steps) {
    // A loop over a set also visits what is added on the way, and so reaches all descendants.
    if (step.descend) for (const node of nodes) for (const child of node.children ?? []) nodes.add(child);
    nodes = new Set([...nodes].flatMap((node) => step.select.flatMap((selector) => pick(text, node, selector))));
  }
  return nodes;
}

/**
 * @param {string} text
 * @param {JsonNode} node
 * @param {Selector} selector
 * @returns {JsonNode[]}
 */
function pick(text, node, selector) {
  const children = node.children ?? [];
  if (selector === "any") return children;
  const { name, index, filter } = selector;
  return filter ? children.filter((child) => meets(text, child, filter)) : childrenAt(node, name ?? index);
}

/**
 * @param {JsonNode} node
 * @param {Key} [key]
 * @returns {JsonNode[]} several if an object repeats a name
 */
export function childrenAt({ children = [], isArray }, key) {
  if (!isArray) return children.filter((child) => sameName(child.name, key));
  const element = typeof key === "number" && children.at(key);
  return element ? [element] : [];
}

/**
 * @param {string} text
 * @param {JsonNode} node
 * @param {Filter} filter
 * @returns {boolean}
 */
function meets(text, node, { or, and, not, exists = [], equals }) {
  if (or) return or.some((filter) => meets(text, node, filter));
  if (and) return and.every((filter) => meets(text, node, filter));
  if (not) return !meets(text, node, not);
  let reached = [node];
  for (const key of equals?.[0] ?? exists) reached = reached.flatMap((parent) => childrenAt(parent, key));
  return reached.some((found) => !equals || scalarOf(text, found) === equals[1]);
}
