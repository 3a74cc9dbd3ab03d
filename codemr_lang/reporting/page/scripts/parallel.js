// Parallel coordinates: an axis for each measure, a line for each design.

const MOST_LINES = 150;
const LINES = {
  other: { stroke: "#b4bcc7", "stroke-width": 1, "stroke-opacity": 0.6 },
  found: { stroke: colours.blue, "stroke-width": 1.6, "stroke-opacity": 0.6 },
  chosen: { stroke: colours.ink, "stroke-width": 3 },
  compared: { stroke: colours.orange, "stroke-width": 3, "stroke-dasharray": "7 4" },
};
const axes = { top: 62, bottom: 270 }; // and a width and a margin that suit the window

const axisX = (at) => axes.margin + (at * (axes.width - 2 * axes.margin)) / (measures.length - 1);

/** Better is up, except for a goal that is best at its target. */
function axisY(measure, value) {
  const share = shareOf(measure, value);
  return axes.top + (axes.bottom - axes.top) * (measure.sense === "minimize" ? share : 1 - share);
}

function designLine(design, stroke) {
  const d = polyline(
    measures.map((measure, at) => [axisX(at), axisY(measure, measure.values[design.at])]),
  );
  return svg(
    "path",
    { d, ...stroke, "data-design": design.at },
    svg("title", {}, `Design ${design.id}`),
  );
}

/** Whether the limit reaches into its axis. One that lies past the best end is drawn there. */
function cuts(limit) {
  const { low, high } = measureNamed.get(limit.measure);
  return shortfall(limit, limit.relation === "<=" ? high : low) >= 0;
}

function axis(measure, at) {
  const x = axisX(at);
  const [upper, lower] =
    measure.sense === "minimize" ? [measure.low, measure.high] : [measure.high, measure.low];
  const room = Math.floor(Math.min(2 * axes.margin, axisX(1) - axisX(0)) / 6);
  const limits = active(state.limits).filter((x) => x.measure === measure.name && cuts(x));
  // A bracket that opens towards the values that the limit allows.
  const bracket = (limit) => {
    const way = (limit.relation === "<=") === (measure.sense === "minimize") ? -7 : 7;
    const d = `M${x - 11},${axisY(measure, limit.value) + way}v${-way}h22v${way}`;
    return svg(
      "path",
      { d, fill: "none", stroke: colours.red, "stroke-width": 2.5 },
      svg("title", {}, limitText(limit)),
    );
  };
  const grey = { fill: colours.grey };
  return [
    svg("path", { d: `M${x},${axes.top}V${axes.bottom}`, stroke: colours.grey }),
    lettering(x, 14, 13, shortened(measure.name, room - 4), { "font-weight": "bold" }),
    lettering(x, 30, 11, shortened(measure.description, room), grey),
    lettering(x, axes.top - 11, 11, number(upper, 4), grey),
    lettering(x, axes.bottom + 19, 11, number(lower, 4), grey),
    limits.map(bracket),
  ];
}

/** Evenly spread, since thousands of lines would be one blot. Searched designs come first. */
function sampled(some, most = MOST_LINES) {
  const kept = some.slice(0, most).filter(isSearched);
  const rest = some.slice(kept.length);
  const length = Math.min(rest.length, most - kept.length);
  const spread = Array.from({ length }, (_, n) => rest[Math.floor((n * rest.length) / length)]);
  return [...kept, ...spread];
}

function drawParallel() {
  axes.width = Math.max(Math.min(1100, 1.15 * plotRoom()), 100 * measures.length);
  axes.margin = Math.min(90, axes.width / measures.length / 2);
  const others = byId("only").checked ? [] : designs.filter((design) => !isSatisficing(design));
  const { found, chosen, compared } = state;
  const lines = [
    sampled(others).map((design) => designLine(design, LINES.other)),
    sampled(found).map((design) => designLine(design, LINES.found)),
    compared && designLine(compared, LINES.compared),
    chosen && designLine(chosen, LINES.chosen),
  ];
  const about = {
    role: "img",
    "aria-label": "The designs as lines. The table below has the same values.",
  };
  const plot = drawing(
    axes.width,
    axes.bottom + 28,
    about,
    svg("g", { fill: "none" }, lines),
    measures.map(axis),
  );
  plot.style.minWidth = `${0.7 * axes.width}px`;
  fill(byId("parallel"), plot);

  const part = (some) =>
    some.length > MOST_LINES ? ` (${MOST_LINES} of ${number(some.length)} drawn)` : "";
  fill(
    byId("parallel-legend"),
    strokeItem(LINES.found, (hasLimits() ? "Satisficing" : "Designs") + part(found)),
    others.length > 0 && strokeItem(LINES.other, `Misses a limit${part(others)}`),
    chosen && strokeItem(LINES.chosen, `Design ${chosen.id}`),
    compared && strokeItem(LINES.compared, `Design ${compared.id}`),
    hasLimits() && strokeItem({ stroke: colours.red, "stroke-width": 2.5 }, "Limit"),
    html(
      "li",
      {},
      measures.some((m) => m.sense === "match")
        ? "Up is better, except on goals to match"
        : "Up is better",
    ),
  );
}

function startParallel() {
  byId("parallel").onclick = ({ target }) =>
    target.dataset.design && choose(designs[target.dataset.design]);
  byId("save-parallel").onclick = () => {
    const key = [...byId("parallel-legend").children].map((item) => item.textContent).join(" · ");
    saveDrawing("designs", byId("parallel").firstChild, ["Distinct designs", key]);
  };
  refitting(drawParallel);
  watchAtRest(drawParallel);
}
