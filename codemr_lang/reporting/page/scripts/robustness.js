// The DCI of the shown designs at the reader's own limits. The report has it at the run's.

import { described, row } from "./dom.js";
import { limitText, number } from "./phrases.js";
import { firstLimits, measureNamed } from "./run.js";
import { active, measured, meets } from "./satisficing.js";
import { state } from "./state.js";

/** Write DCI = (value - limit) / (value - worst value), as Robustness.capability defines it. */
function capability(limit, design) {
  const value = measured(limit, design);
  const worst = design.extremes[limit.relation][limit.name];
  const sign = limit.relation === ">=" ? 1 : -1;
  const [room, reach] = [sign * (value - limit.value), sign * (value - worst)];
  if (reach > 1e-9 * Math.abs(value)) return number(room / reach, 3);
  return meets(limit)(design) ? "safe" : "missed";
}

/** Make a row for each limit as the reader gave it. A relaxed one would flatter the designs. */
export function capabilityRows(some) {
  if (state.given === firstLimits || !some.every((design) => design.extremes)) return [];
  return active(state.given)
    .filter(({ name, value }) => measureNamed.get(name)?.isGoal && Number.isFinite(value))
    .map((limit) => {
      const plain = { ...limit, measure: limit.name, critical: false };
      const name = described(`DCI at ${limitText(plain)}`, "From 1 up, the worst value meets it");
      const indices = some.map((design) => capability(plain, design));
      return row(name, indices, { class: "capability" });
    });
}
