// One plot of the iSOM, as the figures draw it: cell 0 is at the bottom left.

import { fill } from "./dom.js";
import { drawing, LIMIT_MARK, lettering, path, pen, polyline, svg } from "./drawing.js";
import { cells, colours, run } from "./run.js";
import { colourBar, limitTicks, PLOT_WIDTH, shadeOf, shareOf } from "./scales.js";

const FINENESS = Math.min(1, 12 / (run.map?.columns ?? 1)); // small cells take thin lines
export const REGION = pen(colours.red, 1.3 * FINENESS);
export const COMMON = pen("black", 2 * FINENESS);

export function hexagon([x, y], width) {
  const radius = width / Math.sqrt(3);
  const angles = [1, 3, 5, 7, 9, 11].map((n) => (n * Math.PI) / 6);
  return `${polyline(angles.map((a) => [x + radius * Math.cos(a), y + radius * Math.sin(a)]))}Z`;
}

export const diamond = ([x, y], r) => `M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}Z`;

/** Work out the shapes that every plot of the map shares. */
function latticeOf(positions) {
  const [xs, ys] = [0, 1].map((axis) => positions.map((position) => position[axis]));
  const [left, top] = [Math.min(...xs), Math.max(...ys)];
  const [across, down] = [Math.max(...xs) - left, top - Math.min(...ys)];
  const step = Math.min((PLOT_WIDTH - 4) / (across + 1), 300 / (down + 1.2), 50);
  const margin = (PLOT_WIDTH - step * across) / 2;
  const centres = positions.map(([x, y]) => [
    margin + step * (x - left),
    2 + step * (top - y + 0.58),
  ]);
  const outlines = (size) => centres.map((centre) => hexagon(centre, size * step));
  const most = Math.max(3, ...cells.map((cell) => cell.scenarios.length));
  const numbered = step >= 14;
  // A dot's area is in proportion to its count, but it never vanishes.
  const dots = centres.map(([x, y], cell) => {
    const count = cells[cell].scenarios.length;
    const r = Math.min(step, 30) * Math.max(0.2 * Math.sqrt(count / most), 0.06);
    const circle = [1, -1].map((way) => `a.1,.1 0 1 0 ${(2 * way * r).toFixed(1)},0`).join("");
    return (shift) => (count ? `${polyline([[x - r, y + shift]])}${circle}` : "");
  });
  const height = 4 + step * (down + 1.16);
  // A cell fades under a grey ring, since a paler colour could be read as another value.
  const rings = centres.map((centre, cell) => {
    const [size] = run.map.fading[run.map.remoteness[cell] - 1] ?? [];
    return size ? hexagon(centre, step) + hexagon(centre, size * step) : "";
  });
  const shapes = { outer: outlines(1), inner: outlines(0.84), rings: rings.join("") };
  return { step, centres, dots, numbered, height, ...shapes };
}

export const lattice = run.map && latticeOf(run.map.positions);

/** Give a path its shape. One that has not changed is left alone, which saves painting it again. */
export function trace(element, parts) {
  const d = parts.join("");
  if (d !== element.getAttribute("d")) element.setAttribute("d", d);
}

/** Put a diamond around a cell's own marks, and the searched designs' letters beside it. */
function searchedMark([cell, label]) {
  const [x, y] = lattice.centres[cell];
  const [r, width] = [lattice.step / 2, 7.5 * label.length + 5];
  const left = Math.min(Math.max(x - width / 2, 1), PLOT_WIDTH - width - 1);
  const top = y - r > 14 ? y - r - 13 : y + r;
  return svg("g", { class: "searched-design", "pointer-events": "none" }, [
    path(diamond([x, y], r), pen("white", 3.5)),
    path(diamond([x, y], r), pen(colours.ink, 1.5)),
    svg("rect", { x: left, y: top, width, height: 13, fill: "white", stroke: colours.ink }),
    lettering(left + width / 2, top + 10.5, 11, label, { "font-weight": "bold" }),
  ]);
}

/** Draw the map of a `plot`, which has a name, a range and a value for each of its `cells`. */
export function hexagonPlot(plot) {
  const shares = plot.cells.map((value) => shareOf(plot, value));
  const fills = shares.map((share, cell) =>
    path(lattice.outer[cell], { fill: shadeOf(share), "data-cell": cell }),
  );
  const region = path("", { class: "region", ...REGION });
  // Red alone is lost on green to a colour-blind reader. Small cells have white borders enough.
  const halo = path("", pen("white", 2.2 * REGION["stroke-width"]));
  const common = path("", { class: "common", ...COMMON });
  const [dots, numbers, ticks] = [path(""), svg("g"), path("", LIMIT_MARK)];
  const pointer = path("", { class: "pointer", ...pen("white", 3.5), fill: "#fff6" });
  const barTop = lattice.height + 8;
  const ring = {
    fill: colours.faded,
    "fill-rule": "evenodd",
    stroke: "white",
    "stroke-width": 0.5,
  };
  const faded = path(lattice.rings, { class: "empty-cells", ...ring });
  const marks = [
    faded,
    halo,
    region,
    common,
    pointer,
    dots,
    numbers,
    colourBar(plot, barTop),
    ticks,
  ];
  const label = `Map of ${plot.name}. Arrow keys move between cells.`;
  const about = { tabindex: 0, role: "application", "aria-label": label };
  const element = drawing(PLOT_WIDTH, barTop + 24, about, [
    svg("g", { stroke: "white", "stroke-width": 0.5 }, fills),
    svg("g", { "pointer-events": "none" }, marks),
    run.map.searched.labels.map(searchedMark),
  ]);

  function cellNumber(cell) {
    const [x, y] = lattice.centres[cell];
    const name = `c${cell}`; // a bare number would be taken for a design
    return lettering(x, y, Math.min((1.3 * lattice.step) / Math.max(3, name.length), 12), name, {
      fill: shares[cell] < 0.2 ? "white" : "black",
    });
  }

  /** Outline the cells within this plot's limits and those within all, both given as sets. */
  function mark(regionCells, commonCells, limits) {
    const shift = lattice.numbered ? 0.23 * Math.min(lattice.step, 30) : 0;
    const red = [...regionCells].map((cell) => (commonCells.has(cell) ? "" : lattice.inner[cell]));
    const black = [...commonCells].map((cell) => lattice.outer[cell]);
    const circles = lattice.dots.map((dot, cell) => dot(commonCells.has(cell) ? shift : 0));
    trace(region, red);
    trace(halo, lattice.numbered ? red : []);
    trace(common, black);
    trace(dots, circles);
    trace(ticks, limitTicks(plot, barTop, limits));
    fill(numbers, lattice.numbered && [...commonCells].map(cellNumber));
  }

  return { element, mark };
}
