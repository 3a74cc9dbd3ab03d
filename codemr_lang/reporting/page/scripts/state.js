// What the reader has set, and the only ways to change it.

import { keepingFocus } from "./dom.js";
import { designs, isSearched, measures, run, searched, weighted } from "./run.js";
import { active, meeting, nearestDesigns, relaxation, relaxingOrder } from "./satisficing.js";

/** The run's limits in their order, which is the order of relaxation; then those it could have. */
export const firstLimits = run.limits.map((limit) => ({ ...limit, on: true }));
for (const { name: measure, sides, low, high } of measures) {
  for (const side of sides) {
    if (firstLimits.some((x) => x.measure === measure && x.relation === side.relation)) continue;
    const value = side.relation === "<=" ? high : low;
    firstLimits.push({ critical: false, robust: false, ...side, measure, value, on: false });
  }
}

/** Those that the search's designs meet: the first ones, unless it had to relax them. */
export const searchLimits = firstLimits.map((limit, at) => ({
  ...limit,
  value: run.search?.limits[at] ?? limit.value,
}));

/** How the run relaxed the first limits for the scenarios, if it did. */
export const runPlan = run.relaxed ? relaxation(firstLimits) : null;

export const state = {
  limits: firstLimits,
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

let foundSet = new Set(designs);
export const isSatisficing = (design) => foundSet.has(design);
export const hasLimits = () => state.limits.some((limit) => limit.on);
export const limitsOn = ({ name }) =>
  active(state.limits).filter(({ measure }) => measure === name);

/** Return the limits that are switched on, and that no relaxation has opened. */
export const limitsInForce = () =>
  active(state.limits).filter((limit) => Number.isFinite(limit.value));

export function setLimits(limits, plan = null, taken = 0) {
  Object.assign(state, { limits, plan, taken, found: meeting(limits) });
  foundSet = new Set(state.found);
  announce("limits");
}

export function changeLimit(at, changes) {
  setLimits(state.limits.map((limit, n) => (n === at ? { ...limit, ...changes } : limit)));
}

export function canRelax() {
  if (state.plan) return state.taken < state.plan.steps.length;
  const wanted = weighted.length > 0 && state.found.every(isSearched);
  return wanted && relaxingOrder(state.limits).length > 0;
}

export function relax() {
  if (!canRelax()) return;
  const plan = state.plan ?? relaxation(state.limits);
  const step = plan.steps[state.taken];
  setLimits(step?.limits ?? state.limits, plan, step ? state.taken + 1 : 0);
}

export const reset = () => setLimits(firstLimits);

export function showSearch() {
  const same = searchLimits.every((limit, at) => limit.value === firstLimits[at].value);
  setLimits(same ? firstLimits : searchLimits);
  choose(state.found[0]);
}

export function showScenarios() {
  setLimits(runPlan?.steps.at(-1)?.limits ?? firstLimits, runPlan, runPlan?.steps.length ?? 0);
  const first = state.found.find((design) => !isSearched(design)) ?? state.found[0];
  if (designs.length) choose(first ?? nearestDesigns(state.limits)[0].design);
}

/** The run's answer: that of the search, if it has one. */
export const restore = () =>
  meeting(searchLimits, searched).length ? showSearch() : showScenarios();

export function choose(chosen, compared = state.compared) {
  Object.assign(state, { chosen, compared: compared === chosen ? null : compared });
  announce("choice");
}
