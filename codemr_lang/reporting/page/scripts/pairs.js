// One goal against another, a dot for each design. No line joins them: there may be none between.

import { build, byId, html } from "./dom.js";
import { legendItem, lettering, path, pen, strokeItem, svg, tooltip } from "./drawing.js";
import { aimText, number, readable, shortened } from "./phrases.js";
import { plotRoom, sampled, startDesignPlot } from "./plots.js";
import { colours, designs, front, goals, isSearched, measureNamed, run } from "./run.js";
import { isWithin, roundSteps, shareOf, widened } from "./scales.js";
import { hasLimits, isSatisficing, limitsOn, state } from "./state.js";

const MOST_MARKS = 3000;
const PLANE = { height: 400, left: 100, top: 12, bottom: 350 }; // and a width that suits the window
const LIMIT_LINE = { ...pen(colours.red, 1.5), "stroke-dasharray": "6 4" };
const plane = {}; // the goals that go `up` and `across`

/** Lay a goal's range along an axis, with round values to tick and the limits that fall on it. */
function planeScale(goal, from, to) {
  const range = widened(goal, 0.06);
  const { step, value } = roundSteps(range, 4);
  const [first, last] = [Math.ceil(range.low / step), Math.floor(range.high / step)];
  return {
    place: (x) => from + (to - from) * shareOf(range, x),
    ticks: Array.from({ length: last - first + 1 }, (_, n) => value(first + n)),
    limits: limitsOn(goal).flatMap((limit) => (isWithin(range, limit.value) ? [limit.value] : [])),
  };
}

function dotMark(centre, size, look) {
  const [x, y] = centre;
  const { dent, sought, missing, unproven } = look;
  const colour = missing ? "#9aa3af" : dent ? colours.orange : colours.blue;
  const paint = { fill: unproven ? "white" : colour, stroke: colour, "stroke-width": 1.3 };
  if (sought)
    return svg("rect", { x: x - size, y: y - size, width: 2 * size, height: 2 * size, ...paint });
  if (!dent) return svg("circle", { cx: x, cy: y, r: size, ...paint });
  const r = 1.2 * size;
  return path(`M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}z`, paint);
}

const lookOf = (design) => ({
  dent: design.inDent,
  sought: isSearched(design),
  missing: !isSatisficing(design),
  unproven: !design.proven,
});

function tip(design) {
  const rate = front?.rates[design.id];
  const value = (goal) => `${goal.name} = ${readable(goal.values[design.at])}`;
  const lines = [`Design ${design.id}`, value(plane.up), value(plane.across)];
  if (rate !== undefined)
    lines.push(`${front.rateName}, from the design before: ${readable(rate)}`);
  return tooltip(lines.join("\n"));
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
    path(rules(xs.ticks, ys.ticks), pen("#eceef1")),
    path(`M${left},${top}V${bottom}H${right}`, pen(colours.faint)),
    path(rules(xs.limits, ys.limits), LIMIT_LINE),
    named.map((v) => lettering(xs.place(v), bottom + 16, 11, number(v, 14), grey)),
    ys.ticks.map((v) =>
      lettering(left - 6, ys.place(v) + 4, 11, number(v, 14), { ...grey, "text-anchor": "end" }),
    ),
    lettering((left + right) / 2, height - 10, 13, name(plane.across)),
    lettering(16, middle, 13, name(plane.up), { transform: `rotate(-90 16 ${middle})` }),
  ];
}

function drawPairs() {
  const { up, across } = plane;
  PLANE.width = Math.max(380, Math.min(900, 1.15 * plotRoom()));
  PLANE.right = PLANE.width - 32;
  const xs = planeScale(across, PLANE.left, PLANE.right);
  const ys = planeScale(up, PLANE.bottom, PLANE.top);
  const place = ({ at }) => [xs.place(across.values[at]), ys.place(up.values[at])];
  const others = designs.filter((design) => !isSatisficing(design));
  const drawn = [...sampled(others, MOST_MARKS / 2), ...sampled(state.found, MOST_MARKS / 2)];
  const size = designs.length > 80 ? 2.6 : 5;
  const dot = (design) =>
    build(dotMark(place(design), size, lookOf(design)), { "data-design": design.at }, tip(design));
  const ring = (design, stroke) => {
    const [cx, cy] = place(design);
    return svg("g", { "pointer-events": "none" }, [
      svg("circle", { cx, cy, r: 10, ...pen(stroke, 2) }),
      lettering(cx + 11, cy - 10, 12, String(design.id), { "text-anchor": "start" }),
    ]);
  };
  const marks = [
    planeFrame(xs, ys),
    drawn.map(dot),
    state.compared && ring(state.compared, colours.orange),
    state.chosen && ring(state.chosen, colours.ink),
  ];
  const looks = drawn.map(lookOf);
  const item = (kind, meaning) =>
    looks.some((look) => look[kind]) && legendItem(dotMark([11, 8], 4, { [kind]: true }), meaning);
  const items = [
    legendItem(dotMark([11, 8], 4, {}), hasLimits() ? "Satisficing" : "Design"),
    item("dent", `${hasLimits() ? "Satisficing, in" : "In"} a dent: no weighting reaches it`),
    item("missing", "Misses a limit"),
    item("sought", "Searched"),
    item("unproven", "Unproven"),
    xs.limits.length + ys.limits.length > 0 && strokeItem(LIMIT_LINE, "Limit"),
    drawn.length < designs.length &&
      html("li", {}, `${number(drawn.length)} of ${number(designs.length)} drawn`),
  ];
  return { ...PLANE, what: `${up.name} against ${across.name}`, marks, items };
}

export function startPairs() {
  const redraw = startDesignPlot("plane", "Goal against goal", drawPairs);
  ["up", "across"].forEach((side, at) => {
    const menu = byId(`plane-${side}`);
    plane[side] = measureNamed.get(run.firstPair[at]);
    menu.append(...goals.map(({ name }) => html("option", {}, name)));
    menu.selectedIndex = goals.indexOf(plane[side]);
    menu.onchange = () => {
      plane[side] = goals[menu.selectedIndex];
      redraw();
    };
  });
}
