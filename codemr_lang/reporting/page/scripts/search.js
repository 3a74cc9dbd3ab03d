// What the run's search within its limits found, and how to search within others.

import { designButton } from "./choice.js";
import { byId, described, fill, html, quiet, row, subheading, table, withCode } from "./dom.js";
import { counted } from "./phrases.js";
import { front, goals, measureNamed, run, searched, weighted } from "./run.js";
import { active, meeting, shortfall } from "./satisficing.js";
import {
  limitsInForce,
  runPlan,
  searchLimits,
  showScenarios,
  showSearch,
  state,
  watch,
} from "./state.js";
import { writtenLimit } from "./takeaway.js";

const SEARCH_HEADLINES = {
  found: "A design meets all the run's limits",
  impossible: "The run's limits cannot all be met",
  unknown: "The search gave no answer",
};

/** Design A against the limits is in the recommendation above. */
function reachTable() {
  const reachRow = ({ name, description }) => {
    const best = searched.find((design) => design.bestFor.includes(name));
    const reach = run.search.reaches[name];
    return best && row(described(name, description), [reach, designButton(best)]);
  };
  return table(["While the other limits hold", "Can reach", "In"], goals.map(reachRow));
}

/** One click sets the limits of the search, or those that the scenarios needed. */
function viewButtons() {
  const left = runPlan?.steps.at(-1)?.left;
  /** @type {[string, () => void, string, () => boolean][]} */
  const views = [
    ["use-search", showSearch, "Limits of the search", () => hasValuesOf(searchLimits)],
    [
      "use-scenarios",
      showScenarios,
      front
        ? `Limits relaxed for the front: ${counted(left ?? 0, "design")}`
        : `Limits relaxed for the weights: ${counted(left ?? 0, "scenario")}`,
      () => state.plan === runPlan,
    ],
  ];
  return views.slice(0, left ? 2 : 1).map(([id, onclick, words, isShown]) => {
    const button = html("button", { id, onclick }, words);
    watch(["limits"], () => button.setAttribute("aria-pressed", `${isShown()}`));
    return button;
  });
}

const hasValuesOf = (limits) =>
  !state.plan &&
  limits.every(({ on, value }, at) => {
    const now = state.limits[at];
    return now.on === on && (!on || now.value === value);
  });

export function startSearch() {
  const { status, sentences } = run.search;
  byId("search").classList.toggle("none", status !== "found");
  fill(byId("search-headline"), SEARCH_HEADLINES[status]);
  fill(
    byId("search-verdict"),
    sentences.map((sentence) => html("p", {}, withCode(sentence))),
    run.search.limits.length > 0 &&
      html("div", { class: "buttons" }, quiet("Show below:"), viewButtons()),
  );
  if (searched.some((design) => design.bestFor.length)) fill(byId("reach"), reachTable());
}

/** In place of the weights that lead to a scenario's design. */
export function searchView({ at, bestFor }) {
  const limits = run.search ? "the limits of the search" : "the limits of an earlier search";
  const aims = [
    at === 0 && "the most to spare at the tightest limit",
    bestFor.length > 0 && `the best ${bestFor.join(", ")}`,
  ].filter(Boolean);
  return html(
    "div",
    { class: "sought" },
    subheading("Found by the search"),
    html("p", {}, `It was chosen for ${aims.join(", and for ")}, within ${limits}.`),
    !front && quiet("It has no weights, and no cell on a map."),
  );
}

/** Whether the current limits are at least as tight as this one. */
const isImplied = (limit) =>
  active(state.limits).some(
    ({ name, relation, value, robust }) =>
      name === limit.name &&
      relation === limit.relation &&
      (robust || !limit.robust) &&
      shortfall(limit, value) <= 0,
  );

/** Whether a complete front proves that no design meets the current limits. Any design within the
 *  held limits has a listed one that is as good on the front's goals, though not on anything else. */
function frontRulesOut() {
  if (!front?.complete || !front.held.every((limit) => limit.steers && isImplied(limit)))
    return false;
  const covered = ({ measure, relation }) =>
    front.goals.includes(measure) &&
    measureNamed.get(measure).sense === (relation === "<=" ? "minimize" : "maximize");
  return !meeting(state.limits.filter(covered), weighted).length;
}

/** Double quotes outside and single ones inside suit every shell, as `shell.py` explains. No form
 *  does for a name with `$` or the like, or with a stray apostrophe, so that gets the form of sh. */
const shellWord = (text) =>
  /[$`\\!]|'(?![\p{L}\p{N}])/u.test(text)
    ? `'${text.replaceAll("'", "'\\''")}'`
    : `"${text.replaceAll('"', "'")}"`;

/** `--limit` moves or adds a limit. It removes neither a limit nor its critical or robust mark. */
function commandIsStricter() {
  const now = limitsInForce();
  return run.limits.some((first) => {
    const same = now.filter((x) => x.name === first.name && x.relation === first.relation);
    const own = same.find((x) => x.robust === first.robust);
    const isNew = (x) => !run.limits.some((y) => y.measure === x.measure);
    return !own || (first.critical && !own.critical) || same.some(isNew);
  });
}

/** Where no known design is left. */
export function unsearched() {
  if (run.search?.status === "impossible" && run.search.conflict.every(isImplied))
    return html("p", {}, "The search proved that no design meets these limits.");
  if (frontRulesOut())
    return html("p", {}, "As the front is complete, no design at all meets these limits.");
  const given = limitsInForce().map((limit) => ` --limit ${shellWord(writtenLimit(limit))}`);
  return [
    html(
      "p",
      {},
      front?.complete && "These limits ask about more than the front is complete for. ",
      "Only known designs were looked at, and others may meet these limits. ",
      "To search, put the run's folder in place of RUN:",
    ),
    html("pre", { id: "command", tabindex: 0 }, "msn explore RUN --search", given.join("")),
    commandIsStricter() &&
      quiet(
        "This command cannot take away a limit of the run, or its critical or robust mark. ",
        "For that, put the Explore block from the end of this page in the model, and run it again.",
      ),
  ];
}
