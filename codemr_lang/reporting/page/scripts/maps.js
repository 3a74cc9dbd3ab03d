// A card for each measure, with its plot and limits, and one for each weight.

import { drawCell, followPointer } from "./cell.js";
import { valueTexts } from "./choice.js";
import { limitControls } from "./controls.js";
import { aside, byId, fill, html, paragraph, quiet, row, subheading, table } from "./dom.js";
import { legendItem, path, pen, svg } from "./drawing.js";
import { COMMON, diamond, hexagon, hexagonPlot, lattice, REGION } from "./hexagons.js";
import { aimText, limitText, readable } from "./phrases.js";
import { plotCard, saveButton } from "./plots.js";
import { cells, colours, measures, rangeOf, run, searched } from "./run.js";
import { meetsAll } from "./satisficing.js";
import { isConstant, shadeOf } from "./scales.js";
import { announce, hasLimits, isSatisficing, limitsOn, watch } from "./state.js";

/** Return the cells that hold a wanted design. Their own smoothed values play no part. */
function cellsHolding(isWanted) {
  return new Set([...cells.keys()].filter((cell) => cells[cell].designs.some(isWanted)));
}

const MARKS = "Red: within the limit. Black: satisficing. Greyed: no scenario.";

let commonCells = new Set();

function mapCard(plot, about, controls) {
  const { element, mark } = hexagonPlot(plot);
  const save = saveButton(plot.name, () => [
    plot.name,
    ...about,
    [plot.scores, ...limitsOn(plot).map(limitText)].join(" · "),
    MARKS,
    lattice.numbered && "c7 is cell 7 of the map, not a design.",
    searched.length > 0 && `Diamond: ${run.map.searched.meaning}.`,
    ...run.map.searched.notes,
  ]);
  followPointer(element);
  watch(["limits"], () => {
    const limits = limitsOn(plot);
    mark(limits.length ? cellsHolding(meetsAll(limits)) : [], commonCells, limits);
  });
  return plotCard(plot.name, [aside(plot.scores), save], about, element, controls);
}

function measureCard(measure) {
  const { name, low, high } = measure;
  const about = [measure.description, aimText(measure)];
  const controls = html("div", {}, limitControls(measure));
  const cells = run.map?.cells[name];
  const extent = isConstant(measure)
    ? readable(low)
    : `From ${valueTexts([low, high]).join(" to ")}`;
  if (!cells) return plotCard(name, [], about, paragraph(extent), controls);
  // As in the figures, the colours span what is on the map.
  const range = rangeOf(measure.values.subarray(searched.length));
  return mapCard({ ...measure, ...range, cells, scores: run.map.scores[name] }, about, controls);
}

function showWeights(shown) {
  const cards = byId("weight-plots");
  const weightCard = (plot) => mapCard(plot, [plot.description], html("div"));
  if (shown && !cards.children.length) fill(cards, run.map.weights.map(weightCard));
  cards.hidden = !shown;
  byId("goal-plots").hidden = shown;
  byId("show-weights").setAttribute("aria-pressed", shown);
  byId("show-goals").setAttribute("aria-pressed", !shown);
  announce("limits");
}

function fadedItem([size, meaning]) {
  const layer = (width, fill) => path(hexagon([11, 8], width), { fill });
  return legendItem([layer(13, colours.faded), layer(13 * size, shadeOf(0.5))], meaning);
}

function showEffects({ goals, rows, note }) {
  function entry([text, colour]) {
    const cell = html("td", {}, text);
    cell.style.background = colour;
    return cell;
  }
  const lines = rows.map(([weight, entries]) => row(weight, entries.map(entry)));
  fill(byId("effects"), [
    subheading("Which weights drive which goal"),
    quiet(note),
    html("div", { class: "scrolls", tabindex: 0 }, table(["More weight on", ...goals], lines)),
  ]);
}

export function startMaps() {
  watch(["limits"], () => (commonCells = hasLimits() ? cellsHolding(isSatisficing) : new Set()));
  fill(byId("goal-plots"), measures.map(measureCard));
  for (const id of ["goal-plots", "weight-plots"])
    byId(id).classList.toggle("few", measures.length < 4);
  if (!run.map) return;
  const outline = (colour, width) => path(hexagon([11, 8], 12), pen(colour, width));
  fill(byId("legend"), [
    legendItem(svg("circle", { cx: 11, cy: 8, r: 3.5 }), "Scenarios: larger for more"),
    run.map.fading.filter((_, at) => run.map.remoteness.includes(at + 1)).map(fadedItem),
    legendItem(outline(REGION.stroke, 1.3), "Holds a scenario within this goal's limit"),
    legendItem(outline(COMMON.stroke, 2), "Common: holds a satisficing scenario"),
    lattice.numbered && html("li", {}, "c7 is cell 7 of the map, not a design"),
    searched.length > 0 &&
      legendItem(path(diamond([11, 8], 6), pen(colours.ink, 1.5)), run.map.searched.meaning),
    run.map.searched.notes.map((note) => html("li", {}, note)),
  ]);
  fill(byId("about-scores"), run.map.aboutScores);
  if (run.map.effects) showEffects(run.map.effects);
  byId("show-goals").onclick = () => showWeights(false);
  byId("show-weights").onclick = () => showWeights(true);
  watch(["limits"], drawCell);
}
