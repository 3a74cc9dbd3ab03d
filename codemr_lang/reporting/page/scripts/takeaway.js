// The limits as an Explore block, and the designs as CSV.

import { byId, fill } from "./dom.js";
import { download } from "./drawing.js";
import { literal } from "./phrases.js";
import { designs, front, measures, run } from "./run.js";
import { hasLimits, isSatisficing, limitsInForce, state, watch } from "./state.js";

const written = (name) => (Object.hasOwn(run.written, name) ? run.written[name] : name);

export const writtenLimit = ({ name, relation, value, critical, robust }) =>
  [written(name), relation, literal(value), critical && "critical", robust && "robust"]
    .filter(Boolean)
    .join(" ");

function exploreBlock() {
  const limits = limitsInForce();
  const lines = limits.map((limit) => `limit ${writtenLimit(limit)}`);
  // A model may only relax a limit that it has, and that is not critical.
  const steps = run.relaxations
    .filter(({ name }) => limits.some((limit) => limit.name === name && !limit.critical))
    .map(({ name, to }) => written(name) + (to === null ? "" : ` to ${literal(to)}`));
  if (steps.length) lines.push(`relax ${steps.join(", ")}`);
  if (run.mapSize) lines.push(`map ${run.mapSize.join(" by ")}`);
  return `${["Explore", ...lines, ...run.assumptions].join("\n  ")}\n`;
}

/** Write a cell of a CSV file, so that a spreadsheet never takes its text for a formula. */
export function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function designsCsv(some) {
  const own = [
    ...measures.map((measure) => measure.name),
    ...run.variables.map((variable) => variable.label),
  ];
  const origin = front ? ["in a dent"] : ["dominated by", "scenarios"];
  const standing = ["design", "satisficing", "proven best", ...origin];
  const header = [...standing.map((name) => (own.includes(name) ? `#${name}` : name)), ...own];
  const record = (design) => [
    design.id,
    hasLimits() ? isSatisficing(design) : null,
    design.proven,
    // Scenarios are not written as ranges: a spreadsheet reads 1-4 as a date.
    ...(front ? [design.inDent] : [design.beatenBy, design.scenarios.join(" ")]),
    ...measures.map((measure) => measure.values[design.at]),
    ...(design.variables ?? run.variables.map(() => null)),
  ];
  // By the byte-order mark, Excel knows UTF-8.
  return `\ufeff${[header, ...some.map(record)].map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("")}`;
}

async function copyBlock() {
  getSelection().selectAllChildren(byId("explore"));
  try {
    await navigator.clipboard.writeText(exploreBlock());
    fill(byId("copied"), "Copied.");
  } catch {
    fill(byId("copied"), "Selected: press Ctrl+C or ⌘C to copy.");
  }
}

export function startTakeaway() {
  byId("copy").onclick = copyBlock;
  byId("save-all").onclick = () => download("designs", "csv", "text/csv", designsCsv(designs));
  byId("save-satisficing").onclick = () =>
    download("satisficing", "csv", "text/csv", designsCsv(state.found));
  watch(["limits"], () => {
    fill(byId("explore"), exploreBlock());
    fill(byId("copied"));
    byId("save-satisficing").disabled = !hasLimits() || !state.found.length;
  });
}
