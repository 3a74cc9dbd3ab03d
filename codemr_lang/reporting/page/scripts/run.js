// The run, unpacked. Nothing here changes once the page is open.

const run = JSON.parse(byId("data").textContent);
const details = JSON.parse(byId("details").textContent);
const defined = JSON.parse(byId("defined").textContent);
const colours = run.colours;

/** If the run is a front, each of its "scenarios" is one design, and there are no weights. */
const front = run.front;
const dents = new Set(front?.dents);
const isInDent = (design) => dents.has(design.id);

const rangeOf = (values) => ({
  low: values.reduce((a, b) => Math.min(a, b), Infinity),
  high: values.reduce((a, b) => Math.max(a, b), -Infinity),
});

/** Goals, and all else that can be limited. `values` has one exact number for each design. */
const measures = run.measures.map((measure) => {
  const bytes = Uint8Array.from(atob(measure.values), (sign) => sign.charCodeAt(0));
  const values = new Float64Array(bytes.buffer);
  return { ...measure, values, ...rangeOf(values) };
});
const measureNamed = new Map(measures.map((measure) => [measure.name, measure]));
const goals = measures.filter((measure) => measure.isGoal);

const isConstant = ({ low, high }) => high - low <= Math.max(1e-9 * Math.abs(high), 1e-12);

/** Where a value lies in a measure's range, from 0 to 1. */
function shareOf(range, value) {
  if (isConstant(range)) return 0.5;
  return Math.min(1, Math.max(0, (value - range.low) / (range.high - range.low)));
}

/** The designs of the search go by letters, and no scenario leads to them. */
const searched = (run.searched ?? []).map((design, at) => ({ ...design, at, scenarios: [] }));
const isSearched = (design) => design.at < searched.length;

/** The others follow in the order of their first scenarios, which name them. `at` is a position
 *  here and in `values`. */
const designs = [...searched];
run.designOf.forEach((at, index) => {
  if (at < 0) return;
  const id = run.scenarios[index];
  designs[at] ??= { at, id, scenarios: [], beatenBy: run.dominated[id] };
  designs[at].scenarios.push(id);
});

const weighted = designs.slice(searched.length);

const unproven = new Set(run.unproven);
const isProven = (design) => [design.id, ...design.scenarios].some((id) => !unproven.has(id));

const scenarioCount = (some) => some.reduce((sum, design) => sum + design.scenarios.length, 0);

/** Undefined where the page had no room for them. */
const variablesOf = (design) => details[design.id]?.[0];

/** Undefined too if the model has neither definitions nor parts. */
const definitionsOf = (design) => defined?.designs[design.id]?.[0];

/** By goal: the name, description, value and share of each part. */
const partsOf = (design) => new Map(defined.designs[design.id][1]);

function networkOf(design, index) {
  const [used, flows, edges, resilience, planar] = details[design.id][1][index];
  return { flows: new Map(used.map((edge, at) => [edge, flows[at]])), edges, resilience, planar };
}

/** Undefined unless the design was stressed. */
const lossesOf = (design, index) => details[design.id][2]?.[run.networks[index].name];

/** Undefined unless the model varies its data. */
const robustnessOf = (design) => details[design.id]?.[3];

/** Scenarios count through the rows of weights, the last priority changing fastest. */
function weightsOf(scenario) {
  let rest = scenario - 1;
  return run.priorities.reduceRight((later, { rows }) => {
    const weights = rows[rest % rows.length];
    rest = Math.floor(rest / rows.length);
    return [...weights, ...later];
  }, []);
}

/** For each cell of the map, the scenarios in it and their distinct designs. */
const cells = (run.map?.positions ?? []).map(() => ({ scenarios: [], designs: new Set() }));
run.map?.cellOf.forEach((cell, index) => {
  cells[cell]?.scenarios.push(run.scenarios[index]);
  cells[cell]?.designs.add(designs[run.designOf[index]]);
});
for (const cell of cells) cell.designs = [...cell.designs];
