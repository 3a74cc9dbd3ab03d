// The run's answer for a reader in a hurry: one design against the run's own limits.

import { designButton } from "./choice.js";
import { byId, described, fill, html, row, table } from "./dom.js";
import { bound, counted, number } from "./phrases.js";
import { front, isProven, measures, run } from "./run.js";
import { active, measured, meeting, meets } from "./satisficing.js";
import { firstLimits, isSatisficing, state } from "./state.js";

/** How far a value is inside or outside a limit. It is a share of the limit, unless that is 0. */
function standing(limit, design) {
  const gap = Math.abs(measured(limit, design) - limit.value);
  const share = limit.value && (100 * gap) / Math.abs(limit.value);
  const rounded = share < 0.1 ? number(share, 1) : number(Number(share.toFixed(1)));
  const size = limit.value ? `${rounded}%` : number(gap);
  if (!meets(limit)(design)) return html("div", { class: "warns" }, `✕ misses by ${size}`);
  const none = gap <= 1e-6 * Math.max(1, Math.abs(limit.value));
  return html("div", {}, none ? "✓ at the limit" : `✓ ${size} to spare`);
}

function standingRow(measure, design) {
  const limits = active(firstLimits).filter((limit) => limit.measure === measure.name);
  const side = (limit) =>
    html("div", {}, `${limit.relation === "<=" ? "at most" : "at least"} ${bound(limit)}`);
  const { name, description } = measure;
  const isPhrase = /\p{L}{4}/u.test(description); // and no mere unit, such as "t CO2"
  return (
    (measure.isGoal || limits.length > 0) &&
    row(isPhrase ? described(description, name) : described(name, description), [
      html("strong", {}, number(measure.values[design.at])),
      limits.length ? limits.map(side) : "none",
      limits.map((limit) => standing(limit, design)),
    ])
  );
}

/** A headline and a reason. A design that misses a limit, or is one of many, is not passed off. */
function recommendation(design) {
  const name = `design\u00a0${design.id}`;
  const others = state.found.length - 1;
  const isSample = front && !front.complete;
  if (!active(firstLimits).length)
    return others
      ? [`One of ${counted(others + 1, "design")}: ${name}`, "Set limits to choose among them."]
      : [
          `${isSample ? "The only listed design" : "Recommended"}: ${name}`,
          "The run has no limits.",
        ];
  if (!isSatisficing(design)) return [`Nearest to the limits: ${name}`, "It does not meet them."];
  const rivals = others
    ? ` So ${others > 1 ? "do" : "does"} ${counted(others, "other design")}.`
    : "";
  if (!meeting(firstLimits, [design]).length)
    return [`With relaxed limits: ${name}`, `It meets the limits only once relaxed.${rivals}`];
  const isWidest = run.search?.status === "found" && design.at === 0;
  if (others && !isWidest)
    return [
      `One of ${number(others + 1)} within the limits: ${name}`,
      "It is merely the first that meets every limit. Tighten a limit to choose among them.",
    ];
  if (isSample && !isWidest)
    return [
      `The only listed design within the limits: ${name}`,
      "The front may have more designs, and some of those may have more to spare.",
    ];
  const why = others ? " The search chose it for the room at its tightest limit." : "";
  return [`Recommended: ${name}`, `It meets every limit.${rivals}${why}`];
}

/** Drawn once, when the page has opened at the run's answer. */
export function startRecommended() {
  const design = state.chosen;
  const [headline, reason] = recommendation(design);
  const onclick = () => byId("caveats").scrollIntoView();
  const notes = `Read ${counted(run.caveats.length, "note")} before you rely on it`;
  byId("recommended").classList.toggle("none", !meeting(firstLimits, [design]).length);
  fill(
    byId("recommended-words"),
    html("h2", {}, headline),
    html("p", {}, reason),
    (run.worstLosses[design.id] ?? []).map((sentence) => html("p", {}, sentence)),
    !isProven(design) && html("p", { class: "warns" }, "Feasible, but not proven best."),
    html(
      "div",
      { class: "buttons" },
      designButton(design, " in full"),
      run.caveats.length > 0 && html("button", { class: "small warns", onclick }, notes),
    ),
  );
  const rows = measures.map((measure) => standingRow(measure, design));
  fill(byId("standings"), table(["Goal", `Design ${design.id}`, "Limit", ""], rows));
}
