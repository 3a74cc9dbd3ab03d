// The buttons that set all limits at once: Relax, Reset, and those that the run came to.

import { byId, fill, html } from "./dom.js";
import { counted } from "./phrases.js";
import { firstLimits, isSearched, leading, run, searched, weighted } from "./run.js";
import { meeting, relaxation, relaxingOrder } from "./satisficing.js";
import { choose, setLimits, state, watch } from "./state.js";

const moved = firstLimits.map((x, at) => ({ ...x, value: run.search?.limits[at] ?? x.value }));
const isMoved = moved.some((limit, at) => limit.value !== firstLimits[at].value);
const runPlan = run.relaxed ? relaxation(firstLimits) : null;

/** The limits that the search's designs meet, and those that were relaxed for the scenarios. */
const ofSearch = { limits: isMoved ? moved : firstLimits, plan: null };
const ofScenarios = { limits: runPlan?.steps.at(-1)?.limits ?? firstLimits, plan: runPlan };
const ofAnswer = leading && meeting(ofSearch.limits, [leading])[0] ? ofSearch : ofScenarios;

const show = ({ limits, plan }) => setLimits(limits, firstLimits, plan, plan?.steps.length);

/** Whether the limits are those of the answer, which has already said what meets them. */
export const isAnswered = () => state.limits === ofAnswer.limits && state.plan === ofAnswer.plan;

export function canRelax() {
  if (state.plan) return state.taken < state.plan.steps.length;
  const wanted = weighted.length > 0 && state.found.every(isSearched);
  return wanted && relaxingOrder(state.limits).length > 0;
}

function relax() {
  if (!canRelax()) return;
  const plan = state.plan ?? relaxation(state.limits);
  const step = plan.steps[state.taken];
  setLimits(step?.limits ?? state.limits, state.given, plan, step ? state.taken + 1 : 0);
}

/** Make a button that shows a set of limits, and chooses the first of `among` that meets them. */
function limitsButton(id, set, among, words) {
  const onclick = () => {
    show(set);
    choose(meeting(set.limits, among)[0] ?? state.chosen);
  };
  const button = html("button", { id, class: "small", onclick }, words);
  watch(["limits"], () => button.setAttribute("aria-pressed", `${state.limits === set.limits}`));
  return button;
}

/** Wire the buttons, and set the limits that the answer speaks of. */
export function startRelaxing() {
  const left = runPlan?.steps.at(-1)?.left ?? 0;
  const [whose, noun] = run.front ? ["front", "design"] : ["weights", "scenario"];
  const relaxed = `Limits relaxed for the ${whose}: ${counted(left, noun)}`;
  if (run.search?.limits.length)
    fill(byId("limit-sets"), [
      limitsButton("use-search", ofSearch, searched, "Limits of the search"),
      left > 0 && limitsButton("use-scenarios", ofScenarios, weighted, relaxed),
    ]);
  byId("relax").onclick = relax;
  byId("reset").onclick = () => setLimits(firstLimits);
  show(ofAnswer);
}
