// The run, unpacked. Nothing here changes once the page is open.

import { byId } from "./dom.js";

const unpacked = (id) => JSON.parse(byId(id).textContent);

export const run = unpacked("data");
const details = unpacked("details");
export const defined = unpacked("defined");
export const colours = run.colours;

/** If the run is a front, each of its "scenarios" is one design, and there are no weights. */
export const front = run.front;
const dents = new Set(front?.dents);
export const isInDent = (design) => dents.has(design.id);

export const rangeOf = (values) => ({
  low: values.reduce((a, b) => Math.min(a, b), Infinity),
  high: values.reduce((a, b) => Math.max(a, b), -Infinity),
});

/** Goals, and all else that can be limited. `values` has one exact number for each design. */
export const measures = run.measures.map((measure) => {
  const bytes = Uint8Array.from(atob(measure.values), (sign) => sign.charCodeAt(0));
  const values = new Float64Array(bytes.buffer);
  return { ...measure, values, ...rangeOf(values) };
});
export const measureNamed = new Map(measures.map((measure) => [measure.name, measure]));
export const goals = measures.filter((measure) => measure.isGoal);

/** The designs of the search go by letters, and no scenario leads to them. */
export const searched = (run.searched ?? []).map((design, at) => ({
  ...design,
  at,
  scenarios: [],
}));
export const isSearched = (design) => design.at < searched.length;

/** The others follow in the order of their first scenarios, which name them. `at` is a position
 *  here and in `values`. */
export const designs = [...searched];
run.designOf.forEach((at, index) => {
  if (at < 0) return;
  const id = run.scenarios[index];
  designs[at] ??= { at, id, scenarios: [], beatenBy: run.dominated[id] };
  designs[at].scenarios.push(id);
});

/** The designs that scenarios lead to. */
export const weighted = designs.slice(searched.length);

export const unproven = new Set(run.unproven);
export const isProven = (design) =>
  [design.id, ...design.scenarios].some((id) => !unproven.has(id));

export const scenarioCount = (some) =>
  some.reduce((sum, design) => sum + design.scenarios.length, 0);

/** Return a design's variables, or undefined if the page had no room for them. */
export const variablesOf = (design) => details[design.id]?.[0];

/** Return a design's definitions, or undefined if there are none or the page had no room. */
export const definitionsOf = (design) => defined?.designs[design.id]?.[0];

/** Return, by goal, the name, description, value and share of each of its parts. */
export const partsOf = (design) => new Map(defined.designs[design.id][1]);

export function networkOf(design, index) {
  const [used, flows, edges, resilience, planar] = details[design.id][1][index];
  return { flows: new Map(used.map((edge, at) => [edge, flows[at]])), edges, resilience, planar };
}

/** Return the losses of a design's network, or undefined unless it was stressed. */
export const lossesOf = (design, index) => details[design.id][2]?.[run.networks[index].name];

/** Return a design's worst values, or undefined unless the model varies its data. */
export const robustnessOf = (design) => details[design.id]?.[3];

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
