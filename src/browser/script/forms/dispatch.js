// Has the last word on a `submit` event, after all of the page's handlers and before the browser acts on it.
//
// The page gets the browser's own event, and any handler may stop it anywhere. So we follow it from node to node. At
// each one our listener is the last, and it either finds that the event ends here, or adds a listener to the next node.
// That one is the last again, even if a handler has only just added its own.

import { takeOver } from "./submission.js";

const { addEventListener, removeEventListener } = EventTarget.prototype;

/**
 * The nodes that an event passes, from its form upwards, and a way to remove the listener that waits for it.
 *
 * @type {WeakMap<Event, { path: EventTarget[], stopWaiting?: () => void }>}
 */
const journeys = new WeakMap();

/**
 * Each form's event that has set out, until we have had our word on it.
 *
 * @type {WeakMap<EventTarget, Event>}
 */
const undecided = new WeakMap();

/** @type {Event | undefined} */
let latestEvent;

/**
 * Makes ours the last capturing listener of a window or a shadow root. Events start there, so it has to be in place
 * before they do.
 *
 * @param {EventTarget} root
 */
export function listenLast(root) {
  // A listener that moves while an event is at its node misses that event.
  if (latestEvent?.currentTarget === root && latestEvent.eventPhase === latestEvent.CAPTURING_PHASE) {
    setTimeout(listenLast, 0, root);
    return;
  }
  removeEventListener.call(root, "submit", atRoot, true);
  addEventListener.call(root, "submit", atRoot, true);
}

/** @param {Event} event one that is being dispatched */
export function noteEvent(event) {
  latestEvent = event;
  if (event.isTrusted && event.target) undecided.set(event.target, event);
}

/**
 * Says once whether the browser is submitting a form whose event never came back to us. A browser extension can cause
 * that, since it does not share the page's `stopImmediatePropagation`.
 *
 * @param {HTMLFormElement} form
 * @returns {SubmitEvent | undefined} that event
 */
export function escapedEvent(form) {
  const event = undecided.get(form);
  if (!event || event.currentTarget) return undefined;
  undecided.delete(form);
  return event.defaultPrevented ? undefined : /** @type {SubmitEvent} */ (event);
}

/** @param {Event} event */
function atRoot(event) {
  // An event that a script has made submits nothing.
  if (event.isTrusted) follow(event, true);
}

/**
 * @param {Event} event one that has met all of the page's listeners of one node and phase
 * @param {boolean} isCapturing
 */
function follow(event, isCapturing) {
  noteEvent(event);
  const journey = journeys.get(event) ?? { path: event.composedPath() };
  journeys.set(event, journey);
  journey.stopWaiting?.();
  const node = /** @type {EventTarget} */ (event.currentTarget);
  // The nodes of a closed shadow tree, into which the form is slotted, show only from inside it.
  if (!journey.path.includes(node)) journey.path = event.composedPath();

  const depth = journey.path.indexOf(node);
  const capturesNext = isCapturing && depth > 0;
  const next = journey.path[isCapturing ? Math.max(depth - 1, 0) : depth + 1];
  const reachesOuterForm = !isCapturing && next instanceof HTMLFormElement;
  if (!next || event.cancelBubble || (reachesOuterForm && !bubblesThroughForms())) {
    decide(/** @type {SubmitEvent} */ (event));
    return;
  }
  /** @type {EventListener} */
  const listener = (seen) => {
    if (seen === event) follow(event, capturesNext);
  };
  addEventListener.call(next, "submit", listener, capturesNext);
  journey.stopWaiting = () => removeEventListener.call(next, "submit", listener, capturesNext);
}

/** @param {SubmitEvent} event */
function decide(event) {
  const form = /** @type {HTMLFormElement} */ (event.target);
  undecided.delete(form);
  if (event.defaultPrevented) return;
  let isLeftToBrowser = false;
  try {
    isLeftToBrowser = !takeOver(form, event.submitter);
  } finally {
    // After an error too, since the browser may go on only if we know that there is nothing to seal.
    if (!isLeftToBrowser) cancelUnseen(event);
  }
}

/**
 * Pages keep the event, and look later whether their form is on its way. It is.
 *
 * @param {Event} event
 */
function cancelUnseen(event) {
  event.preventDefault();
  Object.defineProperties(event, { defaultPrevented: { value: false }, returnValue: { value: true, writable: true } });
}

/** Scripts can put a form into another. Today's browsers end the inner one's event there, though no standard says so. */
function bubblesThroughForms() {
  const outer = document.createElement("form");
  let hasArrived = false;
  addEventListener.call(outer, "submit", () => (hasArrived = true));
  outer.appendChild(document.createElement("form")).dispatchEvent(new Event("submit", { bubbles: true }));
  return hasArrived;
}
