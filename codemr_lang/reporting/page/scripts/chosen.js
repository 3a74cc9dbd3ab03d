// The chosen design, alone or beside another: networks, weights and goals.

import { sectionCard } from "./blocks.js";
import { designNames, measureCells, shownDesigns, valueRow } from "./choice.js";
import { command, withCommands } from "./commands.js";
import { byId, fill, html, longTable, quiet, row, subheading, table } from "./dom.js";
import { futuresView } from "./futures.js";
import { networkView } from "./network.js";
import { partsCard } from "./parts.js";
import { counted, number, ranges } from "./phrases.js";
import { refitting } from "./plots.js";
import { capabilityRows } from "./robustness.js";
import { defined, designs, futures, isSearched, measures, run, weightsOf } from "./run.js";
import { choose, hasLimits, isSatisficing, state, watch } from "./state.js";

const MOST_WEIGHTS = 500;
const LEAVES_OUT = "To keep this page small, it leaves out";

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
  const words = `${LEAVES_OUT} this design's definitions and its goals' parts. For them:`;
  const omission = [
    quiet(words),
    command(`msn show RUN ${design.id}`, { question: "show", design: design.id }),
  ];
  const networks = () => run.networks.map((_, index) => networkView(design, index));
  return html("div", { class: "card portrait" }, [
    state.compared && subheading(`Design ${design.id}`),
    !design.proven && html("h3", { class: "warns" }, "Feasible, but not proven best."),
    design.variables && (futures ? futuresView(design) : networks()),
    !isSearched(design) && weightsView(design),
    defined && !design.definitions && html("div", { class: "omission" }, omission),
  ]);
}

function measuresCard() {
  const some = shownDesigns();
  const rows = measures.map((measure) => {
    const values = some.map((design) => measure.values[design.at]);
    return valueRow(measure.name, measure.description, values, measureCells(measure, some));
  });
  const verdicts = some.map((design) => (isSatisficing(design) ? "✓ yes" : "no"));
  if (hasLimits()) rows.push(row("Satisficing", verdicts), capabilityRows(some));
  return html("div", { class: "card scrolls" }, [
    table(["Goals", ...designNames(some)], rows),
    some.length > 1 && quiet("Shaded rows differ."),
  ]);
}

/** Make a card of each section on a design. Beside another design, each says whose it is. */
function sectionCards(design) {
  const owner = { kind: "text", tone: "aside", text: `Design ${design.id}` };
  const sections = design.sections ?? [];
  return sections.map((blocks) => sectionCard(state.compared ? [owner, ...blocks] : blocks));
}

function drawChosen() {
  const some = shownDesigns();
  fill(byId("chosen-title"), designNames(some).join(" beside "));
  byId("uncompare").hidden = !state.compared;
  const portraits = some.map(portrait).filter((card) => card.children.length);
  const wide = run.networks.length > 0 || futures || state.compared; // weights alone fill no row
  fill(byId("portraits"), wide && portraits);
  fill(byId("summaries"), partsCard(), some.map(sectionCards), !wide && portraits);
}

export function startChosen() {
  const missing = designs.filter((design) => !design.variables).length;
  const share = `${number(missing)} of the ${counted(designs.length, "design")}`;
  fill(byId("left-out"), [
    missing > 0 &&
      `${LEAVES_OUT} the variables and networks of ${share}, here and in its CSV files. `,
    missing > 0 && "The run's scenarios.csv has every variable. ",
    defined?.omitted &&
      withCommands(`${LEAVES_OUT} ${defined.omitted}. \`msn show\` has them all.`),
  ]);
  refitting(drawChosen);
  byId("uncompare").onclick = () => choose(state.chosen, null);
  watch(["choice"], drawChosen);
  if (measures.length) watch(["limits", "choice"], () => fill(byId("goals"), measuresCard()));
}
