// A card for each measure, with its plot and limits, and one for each weight.

/** By the scenarios' own values, never by their cells'. */
function cellsHolding(isWanted) {
  return new Set([...cells.keys()].filter((cell) => cells[cell].designs.some(isWanted)));
}

const MARKS = "Red: within the limit. Black: satisficing.";

let commonCells = new Set();

function plotCard(plot, about, controls = []) {
  const heading = html("div", { class: "heading" }, html("h3", {}, plot.name));
  const ownLimits = () => active(state.limits).filter((limit) => limit.measure === plot.name);
  let picture = html(
    "p",
    {},
    isConstant(plot) ? number(plot.low) : `From ${number(plot.low)} to ${number(plot.high)}`,
  );

  if (plot.cells) {
    const { element, mark } = hexagonPlot(plot);
    const fit = `R² ${plot.fit.toFixed(2).replace("-0.00", "0.00")}`;
    const captions = () => [
      plot.name,
      ...about,
      [fit, ...ownLimits().map(limitText)].join(" · "),
      MARKS,
      lattice.numbered && "c7 is cell 7 of the map, not a design.",
      searched.length > 0 && "Searched designs have no weights, so no cell.",
    ];
    heading.append(html("span", { class: "quiet" }, fit), saveButton(plot.name, element, captions));
    followPointer(element);
    watch(["limits"], () => {
      const tests = ownLimits().map(meets);
      const region = tests.length
        ? cellsHolding((design) => tests.every((met) => met(design)))
        : [];
      mark(region, commonCells, ownLimits());
    });
    picture = element;
  }
  const top = html(
    "div",
    {},
    heading,
    about.map((line) => quiet(line)),
  );
  return html("div", { class: "card plot" }, top, picture, html("div", {}, controls));
}

function measureCard(measure) {
  const cells = run.map?.cells[measure.name];
  // As in the figures, the colours span what is on the map.
  const range = cells && rangeOf(measure.values.subarray(searched.length));
  const plot = { ...measure, ...range, cells, fit: run.map?.fit[measure.name] };
  return plotCard(plot, [measure.description, aimText(measure)], limitControls(measure));
}

function showWeights(shown) {
  const cards = byId("weight-plots");
  if (shown && !cards.children.length) {
    fill(
      cards,
      run.map.weights.map((plot) => plotCard(plot, [plot.description])),
    );
  }
  cards.hidden = !shown;
  byId("goal-plots").hidden = shown;
  byId("show-weights").setAttribute("aria-pressed", shown);
  byId("show-goals").setAttribute("aria-pressed", !shown);
  announce("limits");
  drawCell();
}

function startMaps() {
  watch(["limits"], () => (commonCells = hasLimits() ? cellsHolding(isSatisficing) : new Set()));
  fill(byId("goal-plots"), measures.map(measureCard));
  for (const id of ["goal-plots", "weight-plots"])
    byId(id).classList.toggle("few", measures.length < 4);
  if (!run.map) return;
  const d = hexagon([11, 8], 12);
  fill(
    byId("legend"),
    legendItem(svg("circle", { cx: 11, cy: 8, r: 3.5 }), "Scenarios: larger for more"),
    legendItem(
      svg("path", { d, ...REGION, "stroke-width": 1.3 }),
      "Holds a scenario within this goal's limit",
    ),
    legendItem(
      svg("path", { d, ...COMMON, "stroke-width": 2 }),
      "Common: holds a satisficing scenario",
    ),
    lattice.numbered && html("li", {}, "c7 is cell 7 of the map, not a design"),
  );
  byId("show-goals").onclick = () => showWeights(false);
  byId("show-weights").onclick = () => showWeights(true);
  watch(["limits"], drawCell);
}
