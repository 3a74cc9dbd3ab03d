// One goal against another, a dot for each design. No line joins them: there may be none between.

const MOST_MARKS = 3000;
const PLANE = { height: 400, left: 100, top: 12, bottom: 350 }; // and a width that suits the window
const plane = {}; // the goals that go `up` and `across`

/** The range of a goal with some room at its ends, and round values in it. */
function planeScale(goal, from, to) {
  const spare = isConstant(goal) ? Math.abs(goal.low) / 10 || 1 : (goal.high - goal.low) * 0.06;
  const [low, high] = [goal.low - spare, goal.high + spare];
  const power = Math.floor(Math.log10((high - low) / 4));
  const unit = [5, 2, 1].find((n) => n * 10 ** power <= (high - low) / 4) ?? 1;
  const [first, last] = [Math.ceil, Math.floor].map((round, end) =>
    round((end ? high : low) / (unit * 10 ** power)),
  );
  return {
    place: (value) => from + ((to - from) * (value - low)) / (high - low),
    ticks: Array.from({ length: last - first + 1 }, (_, n) =>
      Number(`${(first + n) * unit}e${power}`),
    ),
    limits: active(state.limits)
      .filter(({ measure, value }) => measure === goal.name && low <= value && value <= high)
      .map(({ value }) => value),
  };
}

function dotMark(x, y, size, { dent, sought, missing, unsure }) {
  const colour = missing ? "#9aa3af" : dent ? colours.orange : colours.blue;
  const paint = { fill: unsure ? "white" : colour, stroke: colour, "stroke-width": 1.3 };
  if (sought)
    return svg("rect", { x: x - size, y: y - size, width: 2 * size, height: 2 * size, ...paint });
  if (!dent) return svg("circle", { cx: x, cy: y, r: size, ...paint });
  const r = 1.2 * size;
  return svg("path", { d: `M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}z`, ...paint });
}

const lookOf = (design) => ({
  dent: isInDent(design),
  sought: isSearched(design),
  missing: !isSatisficing(design),
  unsure: !isProven(design),
});

function dotTitle(design) {
  const rate = front?.rates[design.id];
  return [
    `Design ${design.id}`,
    ...[plane.up, plane.across].map((goal) => `${goal.name} = ${number(goal.values[design.at])}`),
    rate !== undefined && `${front.rateName}, from the design before: ${number(rate, 4)}`,
  ]
    .filter(Boolean)
    .join("\n");
}

function planeFrame(xs, ys) {
  const { left, right, top, bottom, height } = PLANE;
  const grey = { fill: colours.grey };
  const rules = (across, up) =>
    [
      ...across.map((value) => `M${xs.place(value)},${top}V${bottom}`),
      ...up.map((value) => `M${left},${ys.place(value)}H${right}`),
    ].join("");
  const name = (goal) => `${shortened(goal.name, 28)} (${aimText(goal).toLowerCase()})`;
  const middle = (top + bottom) / 2;
  const widest = 8 + 7 * Math.max(...xs.ticks.map((v) => number(v, 14).length));
  const every = Math.ceil(widest / (xs.place(xs.ticks[1]) - xs.place(xs.ticks[0])));
  const named = xs.ticks.filter((_, at) => at % every === 0); // so that none overlap
  return [
    svg("path", { d: rules(xs.ticks, ys.ticks), stroke: "#eceef1" }),
    svg("path", { d: `M${left},${top}V${bottom}H${right}`, fill: "none", stroke: colours.faint }),
    svg("path", { d: rules(xs.limits, ys.limits), ...LIMIT_LINE }),
    named.map((v) => lettering(xs.place(v), bottom + 16, 11, number(v, 14), grey)),
    ys.ticks.map((v) =>
      lettering(left - 6, ys.place(v) + 4, 11, number(v, 14), { ...grey, "text-anchor": "end" }),
    ),
    lettering((left + right) / 2, height - 10, 13, name(plane.across)),
    lettering(16, middle, 13, name(plane.up), { transform: `rotate(-90 16 ${middle})` }),
  ];
}

const LIMIT_LINE = { stroke: colours.red, "stroke-width": 1.5, "stroke-dasharray": "6 4" };

function drawPairs() {
  const { up, across } = plane;
  PLANE.width = Math.max(380, Math.min(900, 1.15 * plotRoom()));
  PLANE.right = PLANE.width - 32;
  const xs = planeScale(across, PLANE.left, PLANE.right);
  const ys = planeScale(up, PLANE.bottom, PLANE.top);
  const place = ({ at }) => [xs.place(across.values[at]), ys.place(up.values[at])];
  const others = designs.filter((design) => !isSatisficing(design));
  const drawn = [...sampled(others, MOST_MARKS / 2), ...sampled(state.found, MOST_MARKS / 2)];
  const dot = (design) =>
    build(
      dotMark(...place(design), designs.length > 80 ? 2.6 : 5, lookOf(design)),
      { "data-design": design.at },
      svg("title", {}, dotTitle(design)),
    );
  const ring = (design, stroke) => {
    const [cx, cy] = place(design);
    return svg(
      "g",
      { "pointer-events": "none" },
      svg("circle", { cx, cy, r: 10, fill: "none", stroke, "stroke-width": 2 }),
      lettering(cx + 11, cy - 10, 12, String(design.id), { "text-anchor": "start" }),
    );
  };
  const about = {
    role: "img",
    "aria-label": `${up.name} against ${across.name}. The table of designs has the same values.`,
  };
  const marks = [
    planeFrame(xs, ys),
    drawn.map(dot),
    state.compared && ring(state.compared, colours.orange),
    state.chosen && ring(state.chosen, colours.ink),
  ];
  fill(byId("plane"), drawing(PLANE.width, PLANE.height, about, marks));

  const looks = drawn.map(lookOf);
  const item = (kind, meaning) =>
    looks.some((look) => look[kind]) && legendItem(dotMark(11, 8, 4, { [kind]: true }), meaning);
  fill(
    byId("plane-legend"),
    legendItem(dotMark(11, 8, 4, {}), hasLimits() ? "Satisficing" : "Design"),
    item("dent", `${hasLimits() ? "Satisficing, in" : "In"} a dent: no weighting reaches it`),
    item("missing", "Misses a limit"),
    item("sought", "Searched"),
    item("unsure", "Unproven"),
    xs.limits.length + ys.limits.length > 0 && strokeItem(LIMIT_LINE, "Limit"),
    drawn.length < designs.length &&
      html("li", {}, `${number(drawn.length)} of ${number(designs.length)} drawn`),
  );
}

function startPairs() {
  ["up", "across"].forEach((side, at) => {
    const menu = byId(`plane-${side}`);
    plane[side] = measureNamed.get(run.firstPair[at]);
    fill(
      menu,
      goals.map(({ name }) => html("option", {}, name)),
    );
    menu.selectedIndex = goals.indexOf(plane[side]);
    menu.onchange = () => {
      plane[side] = goals[menu.selectedIndex];
      drawPairs();
    };
  });
  byId("plane").onclick = ({ target }) =>
    target.dataset.design && choose(designs[target.dataset.design]);
  byId("save-plane").onclick = () => {
    const key = [...byId("plane-legend").children].map((item) => item.textContent).join(" · ");
    saveDrawing("goals", byId("plane").firstChild, [front?.headline ?? "Goal against goal", key]);
  };
  refitting(drawPairs);
  watchAtRest(drawPairs);
}
