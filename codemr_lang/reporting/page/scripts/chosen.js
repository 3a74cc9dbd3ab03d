// The chosen design, alone or beside another: networks, weights and goals.

import { designNames, measureCell, shownDesigns, valueRow } from "./choice.js";
import { byId, fill, html, longTable, quiet, row, subheading, table } from "./dom.js";
import { networkView } from "./network.js";
import { omissionNotes, partsCard } from "./parts.js";
import { counted, number, ranges } from "./phrases.js";
import { refitting } from "./plots.js";
import { robustnessCards } from "./robustness.js";
import { designs, isProven, isSearched, measures, run, variablesOf, weightsOf } from "./run.js";
import { searchView } from "./search.js";
import { choose, hasLimits, isSatisficing, state, watch } from "./state.js";

const MOST_WEIGHTS = 500;

function weightsView({ scenarios }) {
  const names = run.priorities.flatMap((priority) => priority.goals);
  if (!names.length) return null;
  const weightTexts = (id) => weightsOf(id).map((weight) => number(weight, 3));
  const rows = scenarios.slice(0, MOST_WEIGHTS).map((id) => row(String(id), weightTexts(id)));
  const rest = scenarios.length - rows.length;
  return html("div", { class: "weights" }, [
    subheading("Weights that lead to it"),
    quiet(`${counted(scenarios.length, "scenario")}: ${ranges(scenarios, 12)}`),
    longTable(["Scenario", ...names], rows),
    rest > 0 && quiet(`The run's scenarios.csv has the weights of the other ${number(rest)}.`),
  ]);
}

function portrait(design) {
  return html("div", { class: "card portrait" }, [
    state.compared && subheading(`Design ${design.id}`),
    !isProven(design) && html("h3", { class: "warns" }, "Feasible, but not proven best."),
    variablesOf(design) && run.networks.map((_, index) => networkView(design, index)),
    isSearched(design) ? searchView(design) : weightsView(design),
  ]);
}

function measuresCard() {
  const some = shownDesigns();
  const rows = measures.map((measure) => {
    const values = some.map((design) => measure.values[design.at]);
    const cells = some.map((design) => measureCell(measure, design));
    return valueRow(measure.name, measure.description, values, cells);
  });
  const verdicts = some.map((design) => (isSatisficing(design) ? "✓ yes" : "no"));
  return html("div", { id: "chosen-goals", class: "card scrolls" }, [
    table(["Goals", ...designNames(some)], [rows, hasLimits() && row("Satisficing", verdicts)]),
    some.length > 1 && quiet("Shaded rows differ."),
  ]);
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
  fill(byId("omissions"), omissionNotes());
}

export function startChosen() {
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
