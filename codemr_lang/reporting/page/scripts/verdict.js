// At the current limits: what is satisficing, how they were relaxed, and what is in the way.

import { designButton, designButtons } from "./choice.js";
import { byId, described, fill, html, quiet, withCode } from "./dom.js";
import { counted, limitText, number, stepText } from "./phrases.js";
import {
  designs,
  front,
  goals,
  isProven,
  isSearched,
  run,
  scenarioCount,
  searched,
  weighted,
} from "./run.js";
import { active, measured, meeting, nearestDesigns } from "./satisficing.js";
import { unsearched } from "./search.js";
import { canRelax, firstLimits, hasLimits, relax, reset, state, watch } from "./state.js";

const listedOne = front ? "design of the front" : "scenario";

const isExhausted = () => Boolean(state.plan) && !canRelax();

function limitsLine() {
  const texts = active(state.limits).map((limit) => limitText(limit).replaceAll(" ", "\u00a0"));
  return texts.length > 0 && html("p", {}, `Limits: ${texts.join(", ")}.`);
}

function obstacles() {
  const nearest = isExhausted() ? state.plan.nearest : nearestDesigns(state.limits);
  const needs = ({ design, missed }) => {
    const eased = missed.map((x) =>
      limitText({ ...x, value: measured(x, design), critical: false }),
    );
    return html("li", {}, designButton(design), ` would need ${eased.join(" and ")}`);
  };
  const advice = canRelax()
    ? "Press Relax to loosen the limits a step at a time, or move one yourself."
    : weighted.length
      ? "Relax can do no more. Move a limit, or switch off its critical mark."
      : "Move a limit.";
  return [
    html(
      "p",
      {},
      "In the way: ",
      html("strong", {}, nearest[0].missed.map(limitText).join(", ")),
      ".",
    ),
    html("ul", { id: "nearest" }, nearest.map(needs)),
    html("p", {}, advice),
  ];
}

const searchedMeet = (some) =>
  `${counted(some.length, "searched design")} ${some.length === 1 ? "meets" : "meet"} these limits`;

function searchedOnly() {
  const advice = canRelax()
    ? `Relax loosens the limits a step at a time, until a ${listedOne} meets them too.`
    : weighted.length
      ? `Relax finds no ${listedOne} that meets them.`
      : front
        ? "The front has no design."
        : "No scenario has a design.";
  return [
    `${searchedMeet(state.found)}, but no ${listedOne} does`,
    limitsLine(),
    designButtons(state.found, 10),
    html("p", {}, advice),
  ];
}

/** A headline, and what follows it. */
function verdict() {
  const total = run.scenarios.length;
  if (run.conflict) return [run.infeasible, conflictView()];
  if (!designs.length) return ["No design was found"];
  if (!state.found.length) {
    const even = state.taken && !canRelax() ? ", even after relaxation" : "";
    const headline =
      searched.length && !even
        ? "No known design meets these limits"
        : `No ${listedOne} is satisficing${even}`;
    return [headline, obstacles(), unsearched()];
  }
  const [lettered, found] = [state.found.filter(isSearched), meeting(state.limits, weighted)];
  if (!found.length) return searchedOnly();
  const distinct = counted(found.length, "distinct design");
  const others = lettered.length > 0 && [
    html("p", {}, `${searchedMeet(lettered)} too.`),
    designButtons(lettered, 10),
  ];
  if (total === 1 && !front) {
    const values = goals
      .map((goal) => `${goal.name}\u00a0=\u00a0${number(goal.values[found[0].at])}`)
      .join(", ");
    const best = isProven(found[0]) ? "The best design" : "The best design found";
    if (!goals.length) return ["This design meets all constraints"];
    const standing = `meets every limit${state.taken ? ", once relaxed" : ""}`;
    return [hasLimits() ? `${best} ${standing}` : best, html("p", {}, `${values}.`), others];
  }
  if (!hasLimits()) {
    const advice = html("p", {}, "To choose among them, set a limit below.");
    if (front) return ["No limits are set", total > 1 && advice];
    return [`${counted(total, "scenario")} lead to ${distinct}`, advice];
  }
  const count = scenarioCount(found);
  const stage = canRelax()
    ? "Press Relax again to draw the opened limits back."
    : `No ${listedOne} met the limits until they were relaxed.`;
  const share = `${number(count)} of ${counted(total, front ? "design" : "scenario")}`;
  return [
    `${share} ${count === 1 ? "is" : "are"} satisficing${front ? "" : `, with ${distinct}`}`,
    state.taken > 0 && html("p", {}, stage),
    limitsLine(),
    designButtons(found, 6),
    others,
  ];
}

function conflictView() {
  const { parts, repairs, titles, notes } = run.conflict;
  const list = (title, items) =>
    items.length > 0 && [
      html("h3", {}, title),
      html(
        "ul",
        {},
        items.map((item) => html("li", {}, item)),
      ),
    ];
  return [
    list(
      titles[0],
      parts.map(({ name, line, source }) => described(name, `line ${line}: ${source}`)),
    ),
    list(titles[1], repairs),
    notes.map((note) => quiet(note)),
  ];
}

function drawSteps() {
  const steps = state.plan?.steps.slice(0, state.taken) ?? [];
  const outcome = ({ left }) =>
    html("span", { class: "quiet" }, left ? `${number(left)} satisficing` : "none yet");
  const failed = isExhausted() && state.found.every(isSearched);
  const undone = failed && steps.some((step) => step.action === "open");
  byId("relaxation").hidden = !steps.length;
  byId("undone").hidden = !undone;
  fill(
    byId("steps"),
    steps.map((step) => html("li", {}, `${stepText(step)}: `, outcome(step))),
  );
}

function drawAnswer() {
  const [headline, ...rest] = verdict();
  const { found } = state;
  fill(byId("headline"), headline);
  const constrained = "Every scenario was solved with the run's first limits as constraints.";
  fill(byId("verdict"), rest, run.constrained && quiet(constrained));
  drawSteps();
  byId("answer").classList.toggle("none", !found.length);
  const scenarios = front ? "" : ` · ${counted(scenarioCount(found), "scenario")}`;
  const tally = counted(found.length, "design") + scenarios;
  fill(
    byId("count"),
    !hasLimits() ? "No limits" : found.length ? `Satisficing: ${tally}` : "None satisficing",
  );
  // Not `disabled`, which would take the keyboard's focus away after the last step.
  byId("relax").setAttribute("aria-disabled", !canRelax());
  byId("reset").setAttribute("aria-disabled", state.limits === firstLimits && !state.plan);
}

export function startFront() {
  fill(byId("front-headline"), front.headline);
  fill(
    byId("front-verdict"),
    front.sentences.map((sentence) => html("p", {}, sentence)),
  );
}

export function startAnswer() {
  byId("caveats").hidden = !run.caveats.length || Boolean(run.conflict);
  fill(
    byId("caveat-list"),
    run.caveats.map((line) => html("li", {}, withCode(line))),
  );
  byId("relax").onclick = relax;
  byId("reset").onclick = reset;
  watch(["limits"], drawAnswer);
}
