// Seals the bodies of `XMLHttpRequest`. The page sees the events of one request, however many it takes.

import { inspect, load, unreadable } from "./bodies.js";
import { targetOf } from "./rules.js";
import { giveUp, protect, secondChance } from "./seal.js";
import { Response, sameName, wrap } from "./support.js";

/**
 * What the page asked for since it called `open`.
 *
 * @typedef {object} Call
 * @property {any[]} args those of `open`
 * @property {string[][]} headers
 * @property {boolean} [sealing] the page has called `send`, and we have not
 * @property {(challenge: SealgateChallenge) => void} [retry] set while a refusal may be cured
 * @property {boolean} [muted] the page has seen the events that start a request
 */

const { prototype } = XMLHttpRequest;
const { open, send, setRequestHeader } = prototype;

/** @type {WeakMap<XMLHttpRequest, Call>} */
const calls = new WeakMap();

export function watchXhr() {
  // Listeners run in the order in which they were added, and ours must come before the page's.
  wrap(window, "XMLHttpRequest", (original) => {
    const xhr = original();
    for (const name of ["readystatechange", "loadstart", "progress", "load", "loadend"]) {
      xhr.addEventListener(name, onEvent, true);
    }
    return xhr;
  });
  wrap(prototype, "open", (original, xhr, args) => {
    calls.set(xhr, { args, headers: [] });
    original();
  });
  wrap(prototype, "setRequestHeader", (original, xhr, args) => {
    original();
    calls.get(xhr)?.headers.push(args);
  });
  wrap(prototype, "abort", (original, xhr) => {
    const call = calls.get(xhr);
    // Only a request under way reports that it was aborted.
    if (call?.sealing) fail(xhr);
    if (call) calls.set(xhr, { args: call.args, headers: call.headers });
    original();
  });
  wrap(prototype, "send", (original, xhr, [body]) => {
    const call = calls.get(xhr);
    const target = call && xhr.readyState === 1 && targetOf(call.args[1], call.args[0]);
    if (!target) return original();
    const type = call.headers.find(([name]) => sameName(name, "content-type"))?.[1] ?? body?.type ?? "";
    const message = inspect(target, body, type);
    if (message && !message.secrets.length) return original();
    if (call.args.length > 2 && !call.args[2]) {
      giveUp((message ?? unreadable(target, "")).secrets, "this page sends it synchronously");
      return original();
    }
    call.args[1] = target.url;
    const headers = { "content-type": type };
    return void sealedSend(xhr, call, message ?? load(target, new Response(body, { headers }), type), original);
  });
}

/**
 * @param {XMLHttpRequest} xhr
 * @param {Call} call
 * @param {Message | Promise<Message>} pending
 * @param {() => void} sendAsItIs
 * @param {SealgateChallenge} [challenge] from the refusal of the first try
 */
async function sealedSend(xhr, call, pending, sendAsItIs, challenge) {
  call.sealing = true;
  const message = await pending;
  const isSealed = await protect(message, challenge).catch(() => null);
  // The page aborted it, or opened another.
  if (calls.get(xhr) !== call) return;
  call.sealing = false;
  if (isSealed === null || (challenge && !isSealed)) return fail(xhr);
  if (!isSealed) return sendAsItIs();

  // Opening again is the only way to take a header back.
  Reflect.apply(open, xhr, call.args);
  for (const [name, value] of call.headers) {
    if (!sameName(name, "content-type")) setRequestHeader.call(xhr, name, value);
  }
  if (message.type) setRequestHeader.call(xhr, "content-type", message.type);
  call.retry = challenge ? undefined : (challenge) => sealedSend(xhr, call, message, sendAsItIs, challenge);
  send.call(xhr, message.build());
}

/**
 * Hides the first try's events from the page, until it is clear that no second follows.
 *
 * @this {XMLHttpRequest}
 * @param {Event} event
 */
function onEvent(event) {
  const call = calls.get(this);
  if (call?.muted && this.readyState === 1) event.stopImmediatePropagation();
  if (!call?.retry || this.status !== 400) return;
  const challenge = this.readyState === 4 && secondChance(this.response);
  if (challenge || this.readyState < 4) event.stopImmediatePropagation();
  if (challenge && event.type === "loadend") {
    call.muted = true;
    call.retry(challenge);
  }
}

/**
 * Ends a request as a network failure does, by asking for something that is on no network.
 *
 * @param {XMLHttpRequest} xhr
 */
function fail(xhr) {
  open.call(xhr, "get", "about:invalid", true);
  send.call(xhr);
}
