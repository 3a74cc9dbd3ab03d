// The sortable table of distinct designs.

import { measureCells } from "./choice.js";
import { aside, byId, fill, html, keepingFocus, row } from "./dom.js";
import { counted, number, readable } from "./phrases.js";
import { designs, front, isSearched, measures, run } from "./run.js";
import { announce, choose, hasLimits, isSatisficing, state, watch } from "./state.js";

const ROWS = 12;

/** The last columns, each with the `text` of its cells. */
const scenarioColumns = [
  {
    name: "Scenarios",
    key: (design) => design.scenarios.length,
    text: (design) => (isSearched(design) ? "searched" : number(design.scenarios.length)),
  },
  {
    name: "Dominated by",
    description: "Among the scenarios' designs, one as good on every goal and better on some",
    key: (design) => design.beatenBy ?? 0,
    text: (design) => design.beatenBy ?? "–",
  },
];
const frontColumns = [
  front?.rateName && {
    name: front.rateName,
    description: front.rateMeaning,
    key: ({ id }) => front.rates[id] ?? -1,
    text: ({ id }) => (id in front.rates ? readable(front.rates[id]) : "–"),
  },
  {
    name: "In a dent",
    description: "No weighting of the front's goals could reach it",
    key: (design) => (design.inDent ? 0 : 1),
    text: (design) => (design.inDent ? "yes" : "–"),
  },
  run.unproven.length > 0 && {
    name: "Proven",
    key: (design) => Number(design.proven),
    text: (design) => (design.proven ? "yes" : "unproven"),
  },
].filter(Boolean);
const lastColumns = front ? frontColumns : scenarioColumns;
const columns = [
  { name: "Design", key: (design) => design.at },
  { name: "Satisficing", key: (design) => (isSatisficing(design) ? 0 : 1) },
  ...measures.map((measure) => ({ ...measure, key: (design) => measure.values[design.at] })),
  ...lastColumns,
];
const listing = { column: columns[1], way: 1, page: 0, sorted: designs };

function sortTable() {
  const { column, way } = listing;
  const keys = designs.map(column.key);
  listing.sorted = [...designs].sort((a, b) => way * (keys[a.at] - keys[b.at]));
}

function columnHeading(column, at) {
  const sorted = column === listing.column;
  const onclick = () => {
    Object.assign(listing, { column, way: sorted ? -listing.way : 1, page: 0 });
    sortTable();
    keepingFocus(drawTable);
  };
  const order = sorted ? (listing.way > 0 ? "ascending" : "descending") : null;
  const about = { class: "plain", "data-key": `sort-${at}`, title: column.description, onclick };
  return html("th", { scope: "col", "aria-sort": order }, html("button", about, column.name));
}

function designRow(design, values) {
  const { chosen, compared } = state;
  const compare = (event) => {
    event.stopPropagation();
    choose(chosen, design === compared ? null : design);
  };
  const about = {
    class: "small compare",
    onclick: compare,
    "data-key": `compare-${design.id}`,
    "aria-pressed": design === compared,
    "aria-label": `Compare design ${design.id}`,
  };
  const name = { class: "plain", "data-key": `choose-${design.id}` };
  const cells = [
    !hasLimits() ? "–" : isSatisficing(design) ? html("strong", {}, "✓ yes") : "no",
    ...values,
    ...lastColumns.map((column) => column.text(design)),
    design === chosen ? aside("chosen") : html("button", about, "Compare"),
  ];
  const element = row(html("button", name, `Design ${design.id}`), cells, {
    class: design === chosen ? "first" : design === compared ? "second" : null,
    onclick: () => choose(design),
  });
  // On a phone a row is a block, where each value needs its name.
  for (let at = 1; at < columns.length; at++) element.cells[at].dataset.column = columns[at].name;
  return element;
}

function drawTable() {
  const listed = byId("only").checked ? listing.sorted.filter(isSatisficing) : listing.sorted;
  const pages = Math.max(1, Math.ceil(listed.length / ROWS));
  listing.page = Math.max(0, Math.min(listing.page, pages - 1));
  const start = listing.page * ROWS;
  const shown = listed.slice(start, start + ROWS);
  const headings = [columns.map(columnHeading), html("th", { "aria-label": "Compare" })];
  fill(byId("table").tHead, html("tr", {}, headings));
  const values = measures.map((measure) => measureCells(measure, shown));
  const valuesAt = (at) => values.map((cells) => cells[at]);
  const rows = shown.map((design, at) => designRow(design, valuesAt(at)));
  fill(byId("table").tBodies[0], rows);
  const extent = `${number(start + 1)} to ${number(start + shown.length)} of ${counted(listed.length, "design")}.`;
  fill(
    byId("rows"),
    shown.length ? extent : "No design is satisficing.",
    hasLimits() && " ✕ marks a value that misses its limit.",
    front?.rateName && ` ${front.rateName}. ${front.rateMeaning}`,
  );
  byId("pager").hidden = pages === 1;
  byId("previous").setAttribute("aria-disabled", listing.page === 0);
  byId("next").setAttribute("aria-disabled", listing.page === pages - 1);
}

export function startTable() {
  const turn = (by) => {
    listing.page += by;
    drawTable();
  };
  byId("previous").onclick = () => turn(-1);
  byId("next").onclick = () => turn(1);
  byId("only").onchange = () => announce("choice");
  watch(["limits"], () => listing.column === columns[1] && sortTable());
  watch(["limits", "choice"], drawTable);
}
