// What the run's search within its limits found, and how to search within others.

const SEARCH_HEADLINES = {
  found: "A design meets all the run's limits",
  impossible: "The run's limits cannot all be met",
  unknown: "The search gave no answer",
};

function reachTable() {
  const reachRow = ({ spare }, at) => {
    const limit = searchLimits[at];
    const best = searched.find((design) => design.bestFor.includes(limit.name));
    const was = firstLimits[at].value;
    return row(described(limitText(limit), was === limit.value ? "" : `was ${number(was, 7)}`), [
      number(measured(limit, searched[0])),
      spare,
      best && number(measureNamed.get(limit.name).values[best.at]),
      best && designButton(best),
    ]);
  };
  return table(["Limit", "Design A", "To spare", "At best", "In"], run.search.limits.map(reachRow));
}

/** One click sets the limits of the search, or those that the scenarios needed. */
function viewButtons() {
  const left = runPlan?.steps.at(-1)?.left;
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
    watch(["limits"], () => button.setAttribute("aria-pressed", isShown()));
    return button;
  });
}

const hasValuesOf = (limits) =>
  !state.plan &&
  limits.every(({ on, value }, at) => {
    const now = state.limits[at];
    return now.on === on && (!on || now.value === value);
  });

function startSearch() {
  const { status, sentences } = run.search;
  byId("search").classList.toggle("none", status !== "found");
  fill(byId("search-headline"), SEARCH_HEADLINES[status]);
  fill(
    byId("search-verdict"),
    sentences.map((sentence) => html("p", {}, sentence)),
    has.reach && html("div", { class: "buttons" }, quiet("Show below:"), viewButtons()),
  );
  if (has.reach) fill(byId("reach"), reachTable());
}

/** In place of the weights that lead to a scenario's design. */
function searchView({ at, bestFor }) {
  const limits = run.search ? "the limits of the search" : "the limits of an earlier search";
  const aims = [
    at === 0 && "the most to spare at the tightest limit",
    bestFor.length > 0 && `the best ${bestFor.join(", ")}`,
  ].filter(Boolean);
  return html(
    "div",
    { class: "sought" },
    html("h3", {}, "Found by the search"),
    html("p", {}, `It was chosen for ${aims.join(", and for ")}, within ${limits}.`),
    !front && quiet("It has no weights, and no cell on a map."),
  );
}

/** Whether the current limits are as tight as some that are proven to conflict. */
function isRuledOut() {
  const isImplied = (proven) =>
    active(state.limits).some(
      ({ name, relation, value }) =>
        name === proven.name && relation === proven.relation && shortfall(proven, value) <= 0,
    );
  return run.search?.status === "impossible" && run.search.conflict.every(isImplied);
}

/** Double quotes suit every shell, but a shell may act on a member's name inside them. */
const shellWord = (text) =>
  /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;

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
function unsearched() {
  if (isRuledOut()) return html("p", {}, "The search proved that no design meets these limits.");
  const given = limitsInForce().map((limit) => ` --limit ${shellWord(writtenLimit(limit))}`);
  return [
    html(
      "p",
      {},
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
