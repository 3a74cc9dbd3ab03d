// The card that follows the sliders: what is satisficing, and how the limits were relaxed.

import { designButton, designButtons } from "./choice.js";
import { aside, byId, fill, html, paragraph } from "./dom.js";
import { counted, limitText, number, stepText } from "./phrases.js";
import { canRelax, isAnswered } from "./relaxing.js";
import { firstLimits, front, isSearched, run, scenarioCount, weighted } from "./run.js";
import { active, measured, nearestDesigns } from "./satisficing.js";
import { unsearched } from "./search.js";
import { hasLimits, state } from "./state.js";

const listedOne = front ? "design of the front" : "scenario";

const isExhausted = () => Boolean(state.plan) && !canRelax();

function headline(found) {
  if (!hasLimits()) return "No limits are set";
  if (isAnswered())
    return state.limits === firstLimits ? "At the run's limits" : "At relaxed limits";
  const even = state.taken && isExhausted() ? ", even after relaxation" : "";
  if (!state.found.length) return `No known design meets these limits${even}`;
  if (!found.length) return `Only searched designs meet these limits, and no ${listedOne}`;
  const count = scenarioCount(found);
  const share = `${number(count)} of ${counted(run.scenarios.length, front ? "design" : "scenario")}`;
  const distinct = front ? "" : `, with ${counted(found.length, "distinct design")}`;
  return `${share} ${count === 1 ? "is" : "are"} satisficing${distinct}`;
}

function advice(found) {
  if (!hasLimits()) return "Set one below, and see which designs are left.";
  if (found.length) return canRelax() && "Press Relax again to draw the opened limits back.";
  if (canRelax()) return `Relax loosens the limits in steps, until a ${listedOne} meets them.`;
  if (!weighted.length) return front ? "The front has no design." : "No scenario has a design.";
  return "Relax can do no more. Move a limit, or switch off its critical mark.";
}

/** List the designs that come nearest to the limits, and what each would need. */
function obstacles() {
  const nearest = isExhausted() ? state.plan.nearest : nearestDesigns(state.limits);
  const eased = (design) => (x) => limitText({ ...x, value: measured(x, design), critical: false });
  const needs = ({ design, missed }) =>
    html("li", {}, designButton(design), ` would need ${missed.map(eased(design)).join(" and ")}`);
  const names = html("strong", {}, nearest[0].missed.map(limitText).join(", "));
  const list = html("ul", { id: "nearest" }, nearest.map(needs));
  return isAnswered() ? list : [paragraph("In the way: ", names, "."), list, unsearched()];
}

function drawSteps() {
  const steps = state.plan?.steps.slice(0, state.taken) ?? [];
  const outcome = ({ left }) => aside(left ? `${number(left)} satisficing` : "none yet");
  const item = (step) => html("li", {}, `${stepText(step)}: `, outcome(step));
  const failed = isExhausted() && state.found.every(isSearched);
  byId("relaxation").hidden = !steps.length;
  byId("undone").hidden = !(failed && steps.some((step) => step.action === "open"));
  fill(byId("steps"), steps.map(item));
}

export function drawVerdict() {
  const found = state.found.filter((design) => !isSearched(design));
  const limits = active(state.limits).map((limit) => limitText(limit).replaceAll(" ", "\u00a0"));
  fill(byId("standing"), [
    html("h3", { id: "headline" }, headline(found)),
    hasLimits() && paragraph(limits.join(", "), state.found.length ? ". These are met by:" : "."),
    hasLimits() && (state.found.length ? designButtons(state.found, 12) : obstacles()),
    paragraph(advice(found)),
  ]);
  drawSteps();
  byId("moved").hidden = state.limits === firstLimits || isAnswered();
  byId("verdict").classList.toggle("none", !state.found.length);
  const scenarios = front ? "" : ` · ${counted(scenarioCount(found), "scenario")}`;
  const relaxed = state.limits !== firstLimits && (isAnswered() || state.taken > 0);
  const tally = `Satisficing${relaxed ? " when relaxed" : ""}: ${counted(state.found.length, "design")}${scenarios}`;
  fill(byId("count"), !hasLimits() ? "No limits" : state.found.length ? tally : "None satisficing");
  // Not `disabled`, which would take the keyboard's focus away after the last step.
  byId("relax").setAttribute("aria-disabled", !canRelax());
  byId("reset").setAttribute("aria-disabled", state.limits === firstLimits && !state.plan);
}
