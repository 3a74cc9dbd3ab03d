// A network's layout, fitted to the width that the page has for it. Letters keep their size.

const MARGIN = 8;
const LEAST_GAP = 22;
const [LEAST_ZOOM, ZOOM] = [1.25, 1.6]; // pixels a point: names are 10 to 13 pixels high
const PAPER = 660; // pixels across A4 or Letter, within the margins

let printing = false;

function networkRoom() {
  if (printing) return PAPER;
  const whole = byId("portraits").clientWidth || PAPER;
  const own = state.compared && whole >= 852 ? whole / 2 - 6 : whole;
  return own - (whole < 500 ? 10 : 34);
}

/** Each column is as wide as its longest name, and the gaps share the rest. A ring only zooms. */
function fitted(network, room) {
  if (!network.layered) return { ...network, zoom: Math.max(LEAST_ZOOM, Math.min(2.4, room / (network.width + 2 * MARGIN))) };
  const columns = gathered(network.nodes, ({ x }) => x)
    .map(([x, own]) => ({ x, half: own[0].width / 2, width: Math.max(...own.map((n) => n.needs)) }))
    .sort((a, b) => a.x - b.x);
  const boxes = columns.reduce((sum, { width }) => sum + width, 0);
  const gaps = network.width - 2 * columns[0].half * columns.length;
  const least = boxes + Math.max(LEAST_GAP * (columns.length - 1), 0.1 * gaps) + 2 * MARGIN;
  const zoom = printing ? LEAST_ZOOM : Math.max(LEAST_ZOOM, Math.min(ZOOM, room / (1.3 * least)));
  const stretch = (Math.max(room / zoom, least) - 2 * MARGIN - boxes) / gaps;
  const moved = (x) =>
    columns.reduce((at, { x: centre, half, width }) => {
      const passed = Math.max(0, Math.min(1, (x - centre + half) / (2 * half)));
      return at + passed * (width - 2 * half * stretch);
    }, x * stretch);
  const inside = (x, name) => {
    const half = 2.6 * Math.min(name.length, 16) - MARGIN; // of a heading, which may be wider than its column
    return Math.max(half, Math.min(moved(network.width) - half, x));
  };
  const widths = new Map(columns.map(({ x, width }) => [x, width]));
  return {
    ...network,
    zoom,
    cramped: (stretch * gaps) / (columns.length - 1) < 45, // flows' numbers would hide the edges
    width: moved(network.width),
    headings: network.headings.map(([name, x]) => [name, inside(moved(x), name)]),
    nodes: network.nodes.map((node) => ({ ...node, x: moved(node.x), width: widths.get(node.x) })),
    edges: network.edges.map((edge) => ({ ...edge, route: edge.route.map(([x, y]) => [moved(x), y]) })),
  };
}

/** A phone also resizes when its address bar hides, which changes no width. */
function refitting(redraw) {
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== innerWidth) redraw();
    width = innerWidth;
  });
  for (const event of ["beforeprint", "afterprint"])
    addEventListener(event, () => {
      printing = event === "beforeprint";
      redraw();
    });
}
