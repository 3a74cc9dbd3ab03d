// The run, unpacked. Nothing here changes once the page is open.

import { byId } from "./dom.js";

const data = JSON.parse(byId("data").textContent);
export const run = data.run;
export const defined = data.defined;
export const futures = data.futures;
export const colours = run.colours;

/** If the run is a front, each of its "scenarios" is one design, and there are no weights. */
export const front = run.front;
const dents = new Set(front?.dents);
const unproven = new Set(run.unproven);

export const rangeOf = (values) => ({
  low: values.reduce((a, b) => Math.min(a, b), Infinity),
  high: values.reduce((a, b) => Math.max(a, b), -Infinity),
});

/** Goals, and all else that can be limited. `values` has one exact number for each design. */
export const measures = run.measures.map((measure) => {
  const bytes = Uint8Array.from(atob(measure.values), (sign) => sign.charCodeAt(0));
  const values = new Float64Array(bytes.buffer);
  const rounding = Object.assign(new Float64Array(values.length), measure.rounding);
  return { ...measure, values, rounding, ...rangeOf(values) };
});
export const measureNamed = new Map(measures.map((measure) => [measure.name, measure]));
export const goals = measures.filter((measure) => measure.isGoal);

/** The run's limits, in their order of relaxation; then those that it could have, switched off. */
export const firstLimits = run.limits;

/** Make a design. `at` is its place in `designs` and in a measure's `values`. It lacks whatever
 *  details.py and defined.py had no room for, or have nothing to say about. */
function newDesign(id, at) {
  const [variables, networks, rest] = data.details[id] ?? [];
  const [definitions, parts] = defined?.designs[id] ?? [];
  const values = { variables, networks, definitions, parts, ...rest };
  const standing = {
    proven: !unproven.has(id),
    inDent: dents.has(id),
    beatenBy: run.dominated[id],
  };
  return { id, at, scenarios: [], ...values, ...standing };
}

/** The designs of the search go by letters, and no scenario leads to them. */
export const searched = run.searched.map(newDesign);
export const isSearched = (design) => design.at < searched.length;

/** The others follow in the order of their first scenarios, which name them. */
export const designs = [...searched];
run.designOf.forEach((at, index) => {
  if (at < 0) return;
  const id = run.scenarios[index];
  designs[at] ??= newDesign(id, at);
  designs[at].scenarios.push(id);
  designs[at].proven ||= !unproven.has(id);
});

/** The designs that scenarios lead to. */
export const weighted = designs.slice(searched.length);

/** The design that the answer leads with. */
export const leading = designs.find((design) => design.id === run.answer.design);

export const scenarioCount = (some) =>
  some.reduce((sum, design) => sum + design.scenarios.length, 0);

/** Return a scenario's weights. Scenarios count through the rows, the last priority fastest. */
export function weightsOf(scenario) {
  let rest = scenario - 1;
  const weights = [];
  for (const { rows } of run.priorities.toReversed()) {
    weights.unshift(...rows[rest % rows.length]);
    rest = Math.floor(rest / rows.length);
  }
  return weights;
}

/** For each cell of the map, the scenarios in it and their distinct designs. */
export const cells = (run.map?.positions ?? []).map(() => ({ scenarios: [], designs: [] }));
run.map?.cellOf.forEach((cell, index) => {
  cells[cell]?.scenarios.push(run.scenarios[index]);
  cells[cell]?.designs.push(designs[run.designOf[index]]);
});
for (const cell of cells) cell.designs = [...new Set(cell.designs)];
