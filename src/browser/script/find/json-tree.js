// Finds where each value stands in a JSON text. Parsing it and writing it out again would round long numbers.

/**
 * Reads the text once, and without recursion. It throws unless the text is JSON.
 *
 * @param {string} text
 * @returns {JsonNode}
 */
export function readTree(text) {
  JSON.parse(text);
  /** @type {JsonNode} */
  const top = { start: 0, end: text.length, children: [], isArray: true };
  const unclosed = [top];
  /** @type {string | undefined} */
  let memberName;

  // Of a string this matches only the quote. A pattern for all of it would exhaust some engines on a long one.
  const tokens = /["[\]{}]|[\w.+-]+/g;
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const [mark] = token;
    const parent = unclosed[unclosed.length - 1];
    if (mark === '"') tokens.lastIndex = endOfString(text, token.index);
    const [start, end] = [token.index, tokens.lastIndex];

    if (mark === "]" || mark === "}") {
      parent.end = end;
      unclosed.pop();
    } else if (!parent.isArray && memberName === undefined) {
      memberName = JSON.parse(text.slice(start, end));
    } else {
      /** @type {JsonNode} */
      const node = { start, end, name: memberName ?? parent.name };
      memberName = undefined;
      parent.children?.push(node);
      if (mark === "[" || mark === "{") unclosed.push(Object.assign(node, { children: [], isArray: mark === "[" }));
    }
  }
  return /** @type {JsonNode[]} */ (top.children)[0];
}

/**
 * @param {string} text
 * @param {JsonNode} node
 * @returns {unknown} nothing for an object or an array
 */
export const scalarOf = (text, node) => (node.children ? undefined : JSON.parse(text.slice(node.start, node.end)));

/**
 * @param {string} text
 * @param {number} start where the opening quote is
 * @returns {number} the position after the closing one
 */
function endOfString(text, start) {
  let position = start + 1;
  while (text[position] !== '"') position += text[position] === "\\" ? 2 : 1;
  return position + 1;
}
