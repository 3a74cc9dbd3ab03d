// The goals of the shown designs by their named parts.

import { designNames, shownWith, valueRow, valueTexts } from "./choice.js";
import { described, html, row, table } from "./dom.js";
import { readable } from "./phrases.js";
import { goals } from "./run.js";

/** Return the rows of a goal and its parts. A part that only one design has is 0 in the other. */
function partRows(goal, some) {
  const own = some.map((design) => new Map(design.parts).get(goal.name));
  const names = new Map(own.flatMap((parts) => parts ?? []).map(([name, about]) => [name, about]));
  const partRow = ([name, description]) => {
    const found = own.map((parts) => parts?.find(([other]) => other === name));
    const values = found.map((part, at) => part?.[2] ?? (own[at] ? 0 : null));
    const share = (at) => html("td", { class: "quiet" }, found[at]?.[3]);
    const cells = valueTexts(values).flatMap((text, at) => [text, share(at)]);
    return valueRow(name, description, values, cells);
  };
  const totals = some.flatMap((design) => [readable(goal.values[design.at]), ""]);
  const total = row(described(goal.name, goal.description), totals, { class: "total" });
  return names.size > 0 && [total, [...names].map(partRow)];
}

export function partsCard() {
  const some = shownWith("definitions");
  const rows = goals.map((goal) => partRows(goal, some)).filter(Boolean);
  if (!rows.length) return null;
  const headings = designNames(some).flatMap((name) => [name, "Share"]);
  const about = { id: "parts", class: "card scrolls" };
  return html("div", about, table(["Goals by their parts", ...headings], rows));
}
