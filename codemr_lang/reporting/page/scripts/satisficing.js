// Which designs meet the limits, and the relaxation while none does.
// This follows results/satisficing.py, and test_page.py holds the two together.
// As there, the relaxation looks at the scenarios alone.

import { designs, measureNamed, rangeOf, run, scenarioCount, weighted } from "./run.js";

export const measured = (limit, design) => measureNamed.get(limit.measure).values[design.at];

export const shortfall = (limit, value) =>
  limit.relation === "<=" ? value - limit.value : limit.value - value;

/** Return a test of whether a design meets the limit, as results/judging.py decides it. */
export function meets(limit) {
  const { values, rounding } = measureNamed.get(limit.measure);
  const tolerance = 1e-6 * Math.abs(limit.value) || 1e-9;
  return ({ at }) => shortfall(limit, values[at]) <= Math.max(tolerance, rounding[at]);
}

export const active = (limits) => limits.filter((limit) => limit.on);

export function meetsAll(limits) {
  const tests = active(limits).map(meets);
  return (design) => tests.every((isMet) => isMet(design));
}

export const meeting = (limits, among = designs) => among.filter(meetsAll(limits));

/** Return the limits to relax, each as its place and the value to move to, or null to open it.
 *  Those that `relax` names come first, and a critical one never does. */
export function relaxingOrder(limits) {
  const free = [...limits.keys()].filter((at) => limits[at].on && !limits[at].critical);
  const named = new Set(run.relaxations.map(({ name }) => name));
  return [
    ...run.relaxations.flatMap(({ name, to }) =>
      free.filter((at) => limits[at].name === name).map((at) => [at, to]),
    ),
    ...free.filter((at) => !named.has(limits[at].name)).map((at) => [at, null]),
  ];
}

/** Return every step from these limits, each with the `limits` that it leaves. If they lead nowhere,
 *  the last puts the opened limits back, and `nearest` is what still stood in the way. */
export function relaxation(initial) {
  const limits = [...initial];
  const steps = [];
  const opened = new Map();
  let found = meeting(limits, weighted);

  function change(action, at, value) {
    const before = limits[at];
    limits[at] = { ...before, value };
    found = meeting(limits, weighted);
    const left = scenarioCount(found);
    steps.push({ action, before, after: limits[at], left, limits: [...limits] });
  }

  for (const [at, to] of weighted.length ? relaxingOrder(initial) : []) {
    if (found.length) break;
    if (to === null && !opened.has(at)) {
      opened.set(at, limits[at]);
      change("open", at, limits[at].relation === "<=" ? Infinity : -Infinity);
    } else if (to !== null && shortfall(limits[at], to) > 0) {
      change("move", at, to);
    }
  }

  const nearest = found.length ? [] : nearestDesigns(limits, weighted);
  for (const [at, before] of [...opened].reverse()) {
    if (!found.length) {
      steps.at(-1).limits[at] = before;
    } else if (found.some(meets(initial[at]))) {
      change("draw back", at, initial[at].value);
    } else {
      const { low, high } = rangeOf(found.map((design) => measured(before, design)));
      change("draw back", at, before.relation === "<=" ? low : high);
    }
  }
  return { steps, nearest };
}

/** Return the designs with the least sums of relative misses, each with the limits that it misses. */
export function nearestDesigns(limits, among = designs, most = 3) {
  const distances = new Float64Array(among.length);
  for (const limit of active(limits)) {
    const met = meets(limit);
    const scale = Math.abs(limit.value) || 1;
    among.forEach((design, at) => {
      if (!met(design)) distances[at] += shortfall(limit, measured(limit, design)) / scale;
    });
  }
  return Array.from({ length: Math.min(most, among.length) }, () => {
    const at = distances.reduce((best, distance, n) => (distance < distances[best] ? n : best), 0);
    distances[at] = Infinity;
    return { design: among[at], missed: active(limits).filter((x) => !meets(x)(among[at])) };
  });
}
