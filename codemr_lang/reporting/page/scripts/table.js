// The sortable table of distinct designs.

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
    text: ({ id }) => (id in front.rates ? number(front.rates[id], 4) : "–"),
  },
  {
    name: "In a dent",
    description: "No weighting of the front's goals could reach it",
    key: (design) => (isInDent(design) ? 0 : 1),
    text: (design) => (isInDent(design) ? "yes" : "–"),
  },
  unproven.size > 0 && {
    name: "Proven",
    key: (design) => Number(isProven(design)),
    text: (design) => (isProven(design) ? "yes" : "unproven"),
  },
].filter(Boolean);
const lastColumns = front ? frontColumns : scenarioColumns;
const columns = [
  { name: "Design", key: (design) => design.at },
  { name: "Satisficing", key: (design) => (isSatisficing(design) ? 0 : 1) },
  ...measures.map(({ name, description, values }) => ({
    name,
    description,
    key: (design) => values[design.at],
  })),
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
  const button = html(
    "button",
    { class: "plain", "data-key": `sort-${at}`, title: column.description, onclick },
    column.name,
  );
  return html("th", { scope: "col", "aria-sort": order }, button);
}

/** A value that misses a limit is marked by a sign as well as by colour. */
function measureCell(measure, design) {
  const missed = active(state.limits).find(
    (limit) => limit.measure === measure.name && !meets(limit)(design),
  );
  const value = number(measure.values[design.at]);
  return missed
    ? html("td", { class: "misses", title: `Misses ${limitText(missed)}` }, `✕ ${value}`)
    : html("td", {}, value);
}

function designRow(design) {
  const { chosen, compared } = state;
  const compare = (event) => {
    event.stopPropagation();
    choose(chosen, design === compared ? null : design);
  };
  const about = {
    "data-key": `compare-${design.id}`,
    "aria-pressed": design === compared,
    "aria-label": `Compare design ${design.id}`,
  };
  return row(
    html("button", { class: "plain", "data-key": `choose-${design.id}` }, `Design ${design.id}`),
    [
      !hasLimits() ? "–" : isSatisficing(design) ? html("strong", {}, "✓ yes") : "no",
      ...measures.map((measure) => measureCell(measure, design)),
      ...lastColumns.map((column) => column.text(design)),
      design === chosen
        ? html("span", { class: "quiet" }, "chosen")
        : html("button", { class: "small compare", ...about, onclick: compare }, "Compare"),
    ],
    {
      class: design === chosen ? "first" : design === compared ? "second" : null,
      onclick: () => choose(design),
    },
  );
}

/** On a phone a row is a block, where each value needs its name. */
function named(designRow) {
  columns.forEach(({ name }, at) => at && (designRow.cells[at].dataset.column = name));
  return designRow;
}

function drawTable() {
  const listed = byId("only").checked ? listing.sorted.filter(isSatisficing) : listing.sorted;
  const pages = Math.max(1, Math.ceil(listed.length / ROWS));
  listing.page = Math.max(0, Math.min(listing.page, pages - 1));
  const start = listing.page * ROWS;
  const shown = listed.slice(start, start + ROWS);
  fill(
    byId("table").tHead,
    html("tr", {}, columns.map(columnHeading), html("th", { "aria-label": "Compare" })),
  );
  fill(byId("table").tBodies[0], shown.map(designRow).map(named));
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

function startTable() {
  const turn = (by) => () => {
    listing.page += by;
    drawTable();
  };
  byId("previous").onclick = turn(-1);
  byId("next").onclick = turn(1);
  byId("only").onchange = () => announce("choice");
  watch(["limits"], () => listing.column === columns[1] && sortTable());
  watch(["limits", "choice"], drawTable);
}
