// The goals of the shown designs by their named parts, and what the page has no room for.

import { designNames, shownDesigns, valueRow, valueText } from "./choice.js";
import { described, html, quiet, row, table, withCode } from "./dom.js";
import { number } from "./phrases.js";
import { defined, definitionsOf, goals, partsOf } from "./run.js";

/** Return the rows of a goal and its parts. A part that only one design has is 0 in the other. */
function partRows(goal, some) {
  const own = some.map((design) => partsOf(design).get(goal.name));
  const names = new Map(own.flatMap((parts) => parts ?? []).map(([name, about]) => [name, about]));
  const partRow = ([name, description]) => {
    const found = own.map((parts) => parts?.find(([other]) => other === name));
    const values = found.map((part, at) => part?.[2] ?? (own[at] ? 0 : null));
    const cells = values.flatMap((value, at) => [
      valueText(value),
      html("td", { class: "quiet" }, found[at]?.[3]),
    ]);
    return valueRow(name, description, values, cells);
  };
  const totals = some.flatMap((design) => [number(goal.values[design.at]), ""]);
  const total = row(described(goal.name, goal.description), totals, { class: "total" });
  return names.size > 0 && [total, [...names].map(partRow)];
}

export function partsCard() {
  const some = shownDesigns().filter(definitionsOf);
  const rows = goals.map((goal) => partRows(goal, some)).filter(Boolean);
  if (!rows.length) return null;
  const headings = designNames(some).flatMap((name) => [name, "Share"]);
  const about = { id: "parts", class: "card scrolls" };
  return html("div", about, table(["Goals by their parts", ...headings], rows));
}

export function omissionNotes() {
  if (!defined) return [];
  const bare = shownDesigns().filter((design) => !definitionsOf(design));
  const start = "To keep this page small, it leaves out";
  const { omitted } = defined;
  return [
    bare.map(({ id }) =>
      quiet(
        `${start} the definitions and the goals' parts of design ${id}. `,
        withCode(`For them, use \`msn show RUN ${id}\`, with the run's folder in place of RUN.`),
      ),
    ),
    omitted.length > 0 &&
      quiet(
        `${start} the ${omitted.length > 1 ? "definitions" : "definition"} ${omitted.join(", ")}. `,
        withCode("`msn show` has every definition."),
      ),
  ];
}
