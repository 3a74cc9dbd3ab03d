// The variables and definitions of the shown designs: a fold for each name, and a filter.

import { designNames, shownWith, valueRow } from "./choice.js";
import { byId, described, fill, fold, folds, html, longTable, quiet, subheading } from "./dom.js";
import { counted, number } from "./phrases.js";
import { defined, futures, run } from "./run.js";
import { watch } from "./state.js";

const MOST_ROWS = 400;
const FEW_ROWS = 40; // so many in all are shown unfolded

/** Return the items that pass the filter, each with its `values` in the designs. */
function filtered(items, some, part) {
  if (!some.length) return [];
  const typed = byId("filter").value.toLowerCase();
  const words = typed.split(/[\s,]+/);
  const zeros = byId("zeros").checked;
  return items.flatMap((item, at) => {
    const values = some.map((design) => design[part][at]);
    if (!zeros && values.every((value) => value === 0)) return [];
    const text = `${item.label} ${item.description}`.toLowerCase();
    return words.every((word) => text.includes(word)) ? [{ ...item, values }] : [];
  });
}

function valuesTable(items, some, indexed) {
  const itemRow = (item) => valueRow(item.label, indexed ? "" : item.description, item.values);
  const rest = items.length - MOST_ROWS;
  return [
    longTable(["Name", ...designNames(some)], items.slice(0, MOST_ROWS).map(itemRow)),
    rest > 0 && quiet(`Use the filter to see the other ${number(rest)}.`),
  ];
}

/** Make a card with a fold for each name. The names without an index share one. */
function foldsCard(title, items, some, open) {
  const nameOf = (item) => (item.label.includes("[") ? item.label.split("[")[0] : "");
  const parts = [...Map.groupBy(items, nameOf)].map(([name, own]) => {
    const tally = html("span", { class: "quiet tally" }, counted(own.length, "value"));
    const summary = [name ? described(name, own[0].description) : "Single values", tally];
    const isOpen = open || own.length <= (name ? 3 : FEW_ROWS);
    return fold(`${title} ${name}`, summary, isOpen, () => valuesTable(own, some, Boolean(name)));
  });
  return html("div", { class: "card" }, subheading(title), parts);
}

function drawValues() {
  const some = shownWith("variables");
  const variables = filtered(run.variables, some, "variables");
  const hasFilter = byId("filter").value.trim() !== "";
  const isOpen = (items) => hasFilter || items.length <= FEW_ROWS;
  const where = futures ? " in the plan" : "";
  const titleOf = ({ group, isLater }) =>
    isLater === false ? "Decided beforehand" : `Variables${group && ` of ${group}`}${where}`;
  const inOrder = variables.toSorted((a, b) => Number(a.isLater ?? 0) - Number(b.isLater ?? 0));
  const cards = [...Map.groupBy(inOrder, titleOf)].map(([title, own]) =>
    foldsCard(title, own, some, isOpen(variables)),
  );
  const evaluated = shownWith("definitions");
  const definitions = filtered(defined?.names, evaluated, "definitions");
  if (definitions.length)
    cards.push(foldsCard(`Definitions${where}`, definitions, evaluated, isOpen(definitions)));
  const nothing = hasFilter ? "Nothing matches the filter." : "All variables are 0.";
  fill(byId("variables"), cards.length ? cards : some.length > 0 && quiet(nothing));
}

export function startValues() {
  byId("zeros").onchange = drawValues;
  byId("filter").oninput = () => {
    folds.clear(); // or a match could hide in a fold that was closed
    drawValues();
  };
  watch(["choice"], drawValues);
}
