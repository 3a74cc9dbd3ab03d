// Parallel coordinates: an axis for each measure, a line for each design.

import { byId, html } from "./dom.js";
import { LIMIT_MARK, lettering, path, polyline, strokeItem, svg, tooltip } from "./drawing.js";
import { limitText, number, shortened } from "./phrases.js";
import { plotRoom, sampled, startDesignPlot } from "./plots.js";
import { colours, designs, measureNamed, measures } from "./run.js";
import { shortfall } from "./satisficing.js";
import { shareOf } from "./scales.js";
import { hasLimits, isSatisficing, limitsOn, state } from "./state.js";

const MOST_LINES = 150;
const LINES = {
  other: { stroke: "#b4bcc7", "stroke-width": 1, "stroke-opacity": 0.6 },
  found: { stroke: colours.blue, "stroke-width": 1.6, "stroke-opacity": 0.6 },
  chosen: { stroke: colours.ink, "stroke-width": 3 },
  compared: { stroke: colours.orange, "stroke-width": 3, "stroke-dasharray": "7 4" },
};
const axes = { top: 62, bottom: 270 }; // and a width and a margin that suit the window

const axisX = (at) => axes.margin + (at * (axes.width - 2 * axes.margin)) / (measures.length - 1);

/** Return the height of a value. Better is up, except for a goal that is best at its target. */
function axisY(measure, value) {
  const share = shareOf(measure, value);
  return axes.top + (axes.bottom - axes.top) * (measure.sense === "minimize" ? share : 1 - share);
}

function designLine(design, stroke) {
  const points = measures.map((one, at) => [axisX(at), axisY(one, one.values[design.at])]);
  const about = { ...stroke, "data-design": design.at };
  return path(polyline(points), about, tooltip(`Design ${design.id}`));
}

/** Whether the limit reaches into its axis. One that lies past the best end is drawn there. */
function cutsAxis(limit) {
  const { low, high } = measureNamed.get(limit.measure);
  return shortfall(limit, limit.relation === "<=" ? high : low) >= 0;
}

function axis(measure, at) {
  const x = axisX(at);
  const [upper, lower] =
    measure.sense === "minimize" ? [measure.low, measure.high] : [measure.high, measure.low];
  const room = Math.floor(Math.min(2 * axes.margin, axisX(1) - axisX(0)) / 6);
  // A bracket that opens towards the values that the limit allows.
  const bracket = (limit) => {
    const way = (limit.relation === "<=") === (measure.sense === "minimize") ? -7 : 7;
    const d = `M${x - 11},${axisY(measure, limit.value) + way}v${-way}h22v${way}`;
    return path(d, LIMIT_MARK, tooltip(limitText(limit)));
  };
  const grey = { fill: colours.grey };
  return [
    path(`M${x},${axes.top}V${axes.bottom}`, { stroke: colours.grey }),
    lettering(x, 14, 13, shortened(measure.name, room - 4), { "font-weight": "bold" }),
    lettering(x, 30, 11, shortened(measure.description, room), grey),
    lettering(x, axes.top - 11, 11, number(upper, 4), grey),
    lettering(x, axes.bottom + 19, 11, number(lower, 4), grey),
    limitsOn(measure).filter(cutsAxis).map(bracket),
  ];
}

function drawParallel() {
  axes.width = Math.max(Math.min(1100, 1.15 * plotRoom()), 100 * measures.length);
  axes.margin = Math.min(90, axes.width / measures.length / 2);
  const others = byId("only").checked ? [] : designs.filter((design) => !isSatisficing(design));
  const { found, chosen, compared } = state;
  const lines = [
    sampled(others, MOST_LINES).map((design) => designLine(design, LINES.other)),
    sampled(found, MOST_LINES).map((design) => designLine(design, LINES.found)),
    compared && designLine(compared, LINES.compared),
    chosen && designLine(chosen, LINES.chosen),
  ];
  const marks = [svg("g", { fill: "none" }, lines), measures.map(axis)];
  byId("parallel").style.setProperty("--least", `${0.7 * axes.width}px`);
  const part = (some) =>
    some.length > MOST_LINES ? ` (${MOST_LINES} of ${number(some.length)} drawn)` : "";
  const matches = measures.some(({ sense }) => sense === "match");
  const items = [
    strokeItem(LINES.found, (hasLimits() ? "Satisficing" : "Designs") + part(found)),
    others.length > 0 && strokeItem(LINES.other, `Misses a limit${part(others)}`),
    chosen && strokeItem(LINES.chosen, `Design ${chosen.id}`),
    compared && strokeItem(LINES.compared, `Design ${compared.id}`),
    hasLimits() && strokeItem(LIMIT_MARK, "Limit"),
    html("li", {}, "Up is better", matches && ", except on goals to match"),
  ];
  return { width: axes.width, height: axes.bottom + 28, what: "Designs as lines", marks, items };
}

export const startParallel = () => startDesignPlot("parallel", "Distinct designs", drawParallel);
