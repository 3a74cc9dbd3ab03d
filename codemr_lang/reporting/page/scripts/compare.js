// The chosen design, alone or beside another: networks, weights and goals.

const MOST_WEIGHTS = 500;

const shownDesigns = () => [state.chosen, state.compared].filter(Boolean);
const designNames = (some) => some.map((design) => `Design ${design.id}`);

function weightsView({ scenarios }) {
  const names = run.priorities.flatMap((priority) => priority.goals);
  const weightRow = (id) =>
    row(
      String(id),
      weightsOf(id).map((weight) => number(weight, 3)),
    );
  const rest = scenarios.slice(MOST_WEIGHTS);
  return (
    names.length > 0 &&
    html(
      "div",
      { class: "weights" },
      html("h3", {}, "Weights that lead to it"),
      quiet(`${counted(scenarios.length, "scenario")}: ${ranges(scenarios, 12)}`),
      html(
        "div",
        { class: "rows", tabindex: 0 },
        table(["Scenario", ...names], scenarios.slice(0, MOST_WEIGHTS).map(weightRow)),
      ),
      rest.length > 0 &&
        quiet(`The run's scenarios.csv has the weights of the other ${number(rest.length)}.`),
    )
  );
}

function portrait(design) {
  return html(
    "div",
    { class: "card portrait" },
    state.compared && html("h3", {}, `Design ${design.id}`),
    !isProven(design) && html("h3", { class: "warns" }, "Feasible, but not proven best."),
    variablesOf(design) && run.networks.map((_, index) => networkView(design, index)),
    isSearched(design) ? searchView(design) : weightsView(design),
  );
}

const valueText = (value) => (value === null ? "undefined" : number(value));

function valueRow(name, description, cells, values) {
  const differs = new Set(values.map(valueText)).size > 1;
  return row(described(name, description), cells, { class: differs ? "differs" : null });
}

function valueCard(title, some, rows, note) {
  return html(
    "div",
    { class: "card scrolls" },
    table([title, ...designNames(some)], rows),
    note && quiet(note),
  );
}

function measuresCard() {
  const some = shownDesigns();
  const rows = measures.map((measure) => {
    const values = some.map((design) => measure.values[design.at]);
    return valueRow(
      measure.name,
      measure.description,
      some.map((design) => measureCell(measure, design)),
      values,
    );
  });
  const verdicts =
    hasLimits() &&
    row(
      "Satisficing",
      some.map((design) => (isSatisficing(design) ? "✓ yes" : "no")),
    );
  const card = valueCard("Goals", some, [rows, verdicts], some.length > 1 && "Shaded rows differ.");
  card.id = "chosen-goals";
  return card;
}

function drawChosen() {
  if (!state.chosen) return;
  const some = shownDesigns();
  fill(byId("chosen-title"), designNames(some).join(" beside "));
  byId("uncompare").hidden = !state.compared;
  const portraits = some.map(portrait).filter((card) => card.children.length);
  const wide = run.networks.length > 0 || state.compared; // weights alone fill no row
  fill(byId("portraits"), wide && portraits);
  const cards = [measures.length > 0 && measuresCard(), partsCard(), robustnessCards()];
  fill(byId("summaries"), cards, !wide && portraits);
  fill(byId("undefined"), undefinedNotes());
}

function startChosen() {
  const missing = designs.filter((design) => !variablesOf(design)).length;
  byId("left-out").hidden = !missing;
  fill(
    byId("left-out"),
    `To keep this page small, the variables and networks of ${number(missing)} of the `,
    `${counted(designs.length, "design")} are left out, here and in its CSV files. The run's scenarios.csv has every variable.`,
  );
  refitting(drawChosen);
  byId("uncompare").onclick = () => choose(state.chosen, null);
  watch(["choice"], drawChosen);
  watch(["limits"], () => {
    byId("chosen-goals")?.replaceWith(measuresCard());
    byId("robustness")?.replaceWith(robustnessCards());
  });
}
