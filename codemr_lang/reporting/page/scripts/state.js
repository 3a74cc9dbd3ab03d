// What the reader has set, and the only ways to change it.

import { keepingFocus } from "./dom.js";
import { designs, firstLimits } from "./run.js";
import { active, meeting } from "./satisficing.js";

export const state = {
  limits: firstLimits,
  given: firstLimits, // the limits before any relaxation
  found: designs, // those that meet the limits
  plan: null, // the relaxation under way
  taken: 0, // how many of its steps
  chosen: null,
  compared: null,
};

const watchers = { limits: [], choice: [] };

export function watch(topics, redraw) {
  for (const topic of topics) watchers[topic].push(redraw);
}

export function announce(topic) {
  keepingFocus(() => {
    for (const redraw of watchers[topic]) redraw();
  });
}

const foundFlags = new Uint8Array(designs.length); // a set is slow with very many designs
export const isSatisficing = (design) => foundFlags[design.at] === 1;
export const hasLimits = () => state.limits.some((limit) => limit.on);
export const limitsOn = ({ name }) =>
  active(state.limits).filter(({ measure }) => measure === name);

/** Return the limits that are switched on, and that no relaxation has opened. */
export const limitsInForce = () =>
  active(state.limits).filter((limit) => Number.isFinite(limit.value));

export function setLimits(limits, given = limits, plan = null, taken = 0) {
  Object.assign(state, { limits, given, plan, taken, found: meeting(limits) });
  foundFlags.fill(0);
  for (const { at } of state.found) foundFlags[at] = 1;
  announce("limits");
}

export function changeLimit(at, changes) {
  setLimits(state.limits.map((limit, n) => (n === at ? { ...limit, ...changes } : limit)));
}

export function choose(chosen, compared = state.compared) {
  Object.assign(state, { chosen, compared: compared === chosen ? null : compared });
  announce("choice");
}
