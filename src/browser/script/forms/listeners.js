// Stands between the page and its `submit` listeners, so that none of them can keep ours from running.
//
// `stopImmediatePropagation` would skip our listener too, and the form would leave unsealed. So the event is only
// stopped from going to further nodes, and we skip the page's remaining listeners on this node ourselves.

import { wrap } from "../support.js";

const { stopPropagation } = Event.prototype;

/**
 * The events on which the page has called `stopImmediatePropagation`.
 *
 * @type {WeakSet<Event>}
 */
const halted = new WeakSet();

/**
 * What the browser has in place of each of the page's listeners, and the options that it was last added with.
 *
 * @type {WeakMap<EventListenerOrEventListenerObject, { standIn: EventListener, options?: any }>}
 */
const listeners = new WeakMap();

/**
 * @param {(target: EventTarget) => void} onAdded is called after the page has added a listener
 * @param {(event: Event) => void} onRunning is called before one of the page's listeners runs
 */
export function watchListeners(onAdded, onRunning) {
  wrap(EventTarget.prototype, "addEventListener", (original, target, [type, listener, options]) => {
    if (type !== "submit" || Object(listener) !== listener) return original();
    const standIn = listeners.get(listener)?.standIn ?? standInFor(listener, onRunning);
    listeners.set(listener, { standIn, options });
    original(type, standIn, options);
    return onAdded(target ?? window);
  });
  wrap(EventTarget.prototype, "removeEventListener", (original, _target, [type, listener, options]) => {
    if (type === "submit" && listeners.has(listener)) original(type, listeners.get(listener)?.standIn, options);
    return original();
  });
  wrap(Event.prototype, "stopImmediatePropagation", (original, event) => {
    // A cancelled event submits nothing, and neither does one that a script has made.
    const maySubmit = event.type === "submit" && event.isTrusted && !event.defaultPrevented && event.currentTarget;
    if (!maySubmit) return original();
    stopPropagation.call(event);
    halted.add(event);
    return skipOnsubmit(event);
  });
}

/**
 * @param {EventListenerOrEventListenerObject} listener
 * @param {(event: Event) => void} onRunning
 * @returns {EventListener}
 */
function standInFor(listener, onRunning) {
  /** @type {(this: EventTarget, event: Event) => void} */
  return function (event) {
    if (halted.has(event)) {
      // The browser has dropped a `once` listener by now, though its turn is still to come.
      const { options } = listeners.get(listener) ?? {};
      if (options?.once) this.addEventListener("submit", listener, options);
      return;
    }
    onRunning(event);
    if (typeof listener === "function") listener.call(this, event);
    else listener.handleEvent(event);
  };
}

/**
 * Keeps an event from the `onsubmit` handler of the node that it is at. A handler that is replaced keeps its place
 * among the listeners.
 *
 * @param {Event} event
 */
function skipOnsubmit(event) {
  const node = /** @type {HTMLElement} */ (event.currentTarget);
  const handler = node.onsubmit;
  if (typeof handler !== "function") return;
  /** @type {(seen: SubmitEvent) => unknown} */
  const standIn = (seen) => (seen === event ? undefined : handler.call(node, seen));
  node.onsubmit = standIn;
  setTimeout(() => {
    if (node.onsubmit === standIn) node.onsubmit = handler;
  });
}
