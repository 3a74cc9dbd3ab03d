// One plot of the iSOM, as the figures draw it: cell 0 is at the bottom left.

const PLOT_WIDTH = 260;
const FINENESS = Math.min(1, 12 / (run.map?.columns ?? 1)); // small cells take thin lines
const REGION = { fill: "none", stroke: colours.red, "stroke-width": 1.3 * FINENESS };
const COMMON = { fill: "none", stroke: "black", "stroke-width": 2 * FINENESS };

function hexagon([x, y], width) {
  const radius = width / Math.sqrt(3);
  const angles = [1, 3, 5, 7, 9, 11].map((n) => (n * Math.PI) / 6);
  return `${polyline(angles.map((a) => [x + radius * Math.cos(a), y + radius * Math.sin(a)]))}Z`;
}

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
  return {
    step,
    centres,
    dots,
    numbered,
    height: 4 + step * (down + 1.16),
    outer: outlines(1),
    inner: outlines(0.84),
  };
}

const lattice = run.map && latticeOf(run.map.positions);

const shadeOf = (share) => run.shades[Math.round(share * (run.shades.length - 1))];

const betterEnd = ({ sense, target }) =>
  ({ minimize: "← better", maximize: "better →" })[sense] ?? `best at ${number(target, 4)}`;

/** `aim` has the `sense` and `target` of a goal. A weight has no better end. */
function colourBar(range, y, aim = range) {
  const label = (x, anchor, text) =>
    lettering(x, y + 21, 11, text, { "text-anchor": anchor, fill: colours.grey });
  const strip = (x, colour) =>
    svg("rect", {
      x,
      y,
      width: PLOT_WIDTH - x,
      height: 7,
      fill: colour,
      "shape-rendering": "crispEdges",
    });
  if (isConstant(range))
    return [strip(0, shadeOf(0.5)), label(PLOT_WIDTH / 2, "middle", `always ${number(range.low)}`)];
  const size = Math.max(Math.abs(range.low), Math.abs(range.high));
  const digits = 3 + Math.max(0, Math.floor(Math.log10(size / (range.high - range.low))));
  return [
    run.shades.map((colour, at) => strip((at * PLOT_WIDTH) / run.shades.length, colour)),
    label(0, "start", number(range.low, digits)),
    aim.sense && label(PLOT_WIDTH / 2, "middle", betterEnd(aim)),
    label(PLOT_WIDTH, "end", number(range.high, digits)),
  ];
}

/** A path that has not changed is left alone, so that the browser need not paint it again. */
function trace(path, parts) {
  const d = parts.join("");
  if (d !== path.getAttribute("d")) path.setAttribute("d", d);
}

/** `plot` has a name, a range and a value for each of its `cells`. */
function hexagonPlot(plot) {
  const shares = plot.cells.map((value) => shareOf(plot, value));
  const fills = shares.map((share, cell) =>
    svg("path", { d: lattice.outer[cell], fill: shadeOf(share), "data-cell": cell }),
  );
  const region = svg("path", { class: "region", ...REGION });
  // Red alone is lost on green to a colour-blind reader. Small cells have white borders enough.
  const halo = svg("path", {
    fill: "none",
    stroke: "white",
    "stroke-width": 2.2 * REGION["stroke-width"],
  });
  const common = svg("path", { class: "common", ...COMMON });
  const [dots, numbers] = [svg("path"), svg("g")];
  const ticks = svg("path", { stroke: colours.red, "stroke-width": 2.5 });
  const pointer = svg("path", {
    class: "pointer",
    fill: "#fff6",
    stroke: "white",
    "stroke-width": 3.5,
  });
  const barTop = lattice.height + 8;
  const element = drawing(
    PLOT_WIDTH,
    barTop + 24,
    {
      tabindex: 0,
      role: "application",
      "aria-label": `Map of ${plot.name}. Arrow keys move between cells.`,
    },
    svg("g", { stroke: "white", "stroke-width": 0.5 }, fills),
    svg(
      "g",
      { "pointer-events": "none" },
      halo,
      region,
      common,
      pointer,
      dots,
      numbers,
      colourBar(plot, barTop),
      ticks,
    ),
  );

  function cellNumber(cell) {
    const [x, y] = lattice.centres[cell];
    const name = `c${cell}`; // a bare number would be taken for a design
    return lettering(x, y, Math.min((1.3 * lattice.step) / Math.max(3, name.length), 12), name, {
      fill: shares[cell] < 0.2 ? "white" : "black",
    });
  }

  /** Both kinds of cells are sets of cell numbers. */
  function mark(regionCells, commonCells, limits) {
    const shift = lattice.numbered ? 0.23 * Math.min(lattice.step, 30) : 0;
    const inside = limits.filter(
      ({ value }) => !isConstant(plot) && plot.low <= value && value <= plot.high,
    );
    const outlines = [...regionCells].map((cell) =>
      commonCells.has(cell) ? "" : lattice.inner[cell],
    );
    trace(region, outlines);
    trace(halo, lattice.numbered ? outlines : []);
    trace(
      common,
      [...commonCells].map((cell) => lattice.outer[cell]),
    );
    trace(
      dots,
      lattice.dots.map((dot, cell) => dot(commonCells.has(cell) ? shift : 0)),
    );
    trace(
      ticks,
      inside.map(({ value }) => `M${PLOT_WIDTH * shareOf(plot, value)},${barTop - 3}v13`),
    );
    fill(numbers, lattice.numbered && [...commonCells].map(cellNumber));
  }

  return { element, mark };
}
