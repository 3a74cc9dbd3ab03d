// Ternary plots of each priority with three goals, as the figures draw them.

import { fill, headingBar, html, quiet, subheading } from "./dom.js";
import { drawing, LIMIT_MARK, lettering, path, pen, polyline, svg } from "./drawing.js";
import { counted, limitText, number, readable, shortened } from "./phrases.js";
import { plotCard, saveButton } from "./plots.js";
import { colours, designs, measureNamed, rangeOf, run } from "./run.js";
import { active, meetsAll } from "./satisficing.js";
import { colourBar, limitTicks, PLOT_WIDTH, shadeOf, shareOf } from "./scales.js";
import { choose, state, watch } from "./state.js";

const [SIDE, MOST_DOTS] = [236, 500];
/** @type {[number, number][]} */
const TRIANGLE = [0.5, 0, 1].map((x, at) => [x, at && Math.sqrt(3) / 2]);
const onPlot = ([x, y]) => [(PLOT_WIDTH - SIDE) / 2 + SIDE * x, 22 + SIDE * y];
const BASE = onPlot(TRIANGLE[1])[1];
const TERNARY_MARKS = "Red: within limits. Hollow dot: misses one. Grey: no design.";

const designOfScenario = new Map(run.scenarios.map((id, at) => [id, designs[run.designOf[at]]]));
const scenarioOf = (rows) =>
  1 + rows.reduce((before, row, at) => before * run.priorities[at].rows.length + row, 0);
const rowText = (at, row) => `row ${row + 1}: (${run.priorities[at].rows[row].join(", ")})`;

/** Draw the outline, a line at each 0.2 of a weight, and the goal of each corner. */
function triangleFrame(names) {
  const between = (a, b, w) => onPlot(a.map((v, axis) => w * v + (1 - w) * b[axis]));
  const grid = TRIANGLE.flatMap((own) =>
    [0.2, 0.4, 0.6, 0.8].map((w) =>
      polyline(TRIANGLE.filter((other) => other !== own).map((other) => between(own, other, w))),
    ),
  );
  const label = (at, x, y, anchor) =>
    lettering(x, y, 11, `w(${shortened(names[at], 13)}) = 1`, { "text-anchor": anchor });
  return [
    path(grid.join(""), { ...pen(colours.ink, 0.6), opacity: 0.18 }),
    path(`${polyline(TRIANGLE.map(onPlot))}Z`, pen(colours.grey)),
    label(0, PLOT_WIDTH / 2, 12, "middle"),
    label(1, 0, BASE + 17, "start"),
    label(2, PLOT_WIDTH, BASE + 17, "end"),
  ];
}

/** Draw the triangle of a goal, or without a goal that of all limits together. */
function ternaryPlot(cells, names, goal) {
  const limits = active(state.limits).filter((limit) => !goal || limit.name === goal.name);
  const [isLimited, isMet] = [limits.length > 0, meetsAll(limits)];
  const inside = cells.map(({ design }) => isLimited && Boolean(design) && isMet(design));
  const values = cells.flatMap(({ design }) => (goal && design ? [goal.values[design.at]] : []));
  const range = rangeOf(values);
  const colourOf = (cell, at) => {
    if (!cell.design) return colours.faint;
    if (goal) return shadeOf(shareOf(range, goal.values[cell.design.at]));
    return inside[at] ? colours.met : colours.pale_blue;
  };
  // One path for each colour, since there may be thousands of cells.
  const fills = [...Map.groupBy(cells, colourOf)].map(([fill, own]) =>
    path(own.map((cell) => cell.path).join(""), { fill }),
  );
  const d = cells
    .flatMap(({ sides }, at) => (inside[at] ? sides.filter((side) => !inside[side.across]) : []))
    .map((side) => side.path)
    .join("");
  const r = Math.min(3, 25 / Math.sqrt(cells.length));
  const dot = ({ centre: [cx, cy] }, at) => {
    const fill = inside[at] || !isLimited ? colours.ink : "white";
    return svg("circle", { cx, cy, r, fill, stroke: colours.ink, "stroke-width": r / 3 });
  };
  const label = `Ternary plot of ${goal?.name ?? "all limits"}`;
  const ticks = path(limitTicks(range, BASE + 30, limits).join(""), LIMIT_MARK);
  const element = drawing(PLOT_WIDTH, BASE + 54, { role: "img", "aria-label": label }, [
    fills,
    triangleFrame(names),
    path(d, pen("white", 3.4)),
    path(d, { ...pen(colours.red, 1.8), "stroke-linecap": "round" }),
    cells.length <= MOST_DOTS && cells.map((cell, at) => cell.design && dot(cell, at)),
    values.length > 0 && [colourBar(range, BASE + 30, goal), ticks],
  ]);
  const count = `Met by ${number(inside.filter(Boolean).length)} of the ${counted(cells.length, "scenario")} here`;
  const about = goal
    ? [goal.description, limits.map(limitText).join(", ")]
    : [count, "Limits on other goals count too"];
  return { element, about: isLimited ? about : [goal?.description, "No limit"] };
}

function ternaryCell([row, place, outline]) {
  const corners = outline.map(onPlot);
  const sides = outline.map(([, , across], at) => ({
    across,
    path: polyline([corners[at], corners[(at + 1) % corners.length]]),
  }));
  return { row, centre: onPlot(place), path: `${polyline(corners)}Z`, sides };
}

export function ternaryView({ priority, numbers, held, notes, cells: packed }) {
  const cells = packed.map(ternaryCell);
  const names = run.priorities[priority].goals;
  const plots = html("div", { class: "plots" });
  const pointed = quiet("Point at a cell to see its scenario. A click chooses its design.");
  const others = [...held.keys()].filter(
    (at) => at !== priority && run.priorities[at].rows.length > 1,
  );
  const heldText = (at) => `Priority ${numbers[at]} is held at `;

  function nearest(event) {
    const inverse = event.currentTarget.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(inverse);
    const away = ({ centre }) => Math.hypot(centre[0] - x, centre[1] - y);
    return cells.reduce((a, b) => (away(b) < away(a) ? b : a));
  }

  function describe({ scenario, row, design }) {
    const value = (name) => `${name} = ${readable(measureNamed.get(name).values[design.at])}`;
    const found = design ? `Design ${design.id}: ${names.map(value).join(", ")}` : "No design";
    fill(pointed, `Scenario ${scenario}, ${rowText(priority, row)}. ${found}.`);
  }

  function card(goal) {
    const name = goal?.name ?? "All limits";
    const { element, about } = ternaryPlot(cells, names, goal);
    element.onpointermove = (event) => describe(nearest(event));
    element.onclick = (event) => nearest(event).design && choose(nearest(event).design);
    const holding = others.map((at) => heldText(at) + rowText(at, held[at]));
    const captions = () => [name, ...about, ...holding, ...notes, TERNARY_MARKS];
    const save = saveButton(`ternary ${numbers[priority]} ${name}`, captions);
    return plotCard(name, save, about, element);
  }

  function redraw() {
    for (const cell of cells) {
      cell.scenario = scenarioOf(held.map((row, at) => (at === priority ? cell.row : row)));
      cell.design = designOfScenario.get(cell.scenario);
    }
    fill(plots, [...names.map((name) => measureNamed.get(name)), null].map(card));
  }

  function menu(at) {
    const option = (_, row) => html("option", { value: row }, rowText(at, row));
    const select = html("select", {}, run.priorities[at].rows.map(option));
    select.value = held[at];
    select.disabled = run.scenarios.length === 1;
    select.onchange = () => {
      held[at] = Number(select.value);
      redraw();
    };
    return html("label", { class: "held" }, heldText(at), select);
  }

  watch(["limits"], redraw);
  const top = headingBar(
    subheading(`Priority ${numbers[priority]}: ${names.join(", ")}`),
    others.map(menu),
  );
  return html("div", { class: "ternary" }, top, quiet(notes.join(" ")), plots, pointed);
}
