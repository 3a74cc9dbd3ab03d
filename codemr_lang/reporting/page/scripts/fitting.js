// A network's layout, fitted to the width that the page has for it. Letters keep their size.

const MARGIN = 8;
const LEAST_GAP = 22;
const [LEAST_ZOOM, ZOOM] = [1.25, 1.6]; // pixels a point: names are 10 to 13 pixels high
const STUB = 32; // points: an arrowhead and a flow's number
const CROWDED = 10; // nodes in a column
const PAPER = 660; // pixels across A4 or Letter, within the margins

let printing = false;
let windowWidth = innerWidth; // kept, since asking while a slider moves would lay the page out anew

/** For a plot that has a card to itself. */
const plotRoom = () => (printing ? PAPER : windowWidth || PAPER) - 66;

function networkRoom() {
  if (printing) return PAPER;
  const whole = byId("portraits").clientWidth || PAPER;
  const own = state.compared && whole >= 852 ? whole / 2 - 6 : whole;
  return own - (whole < 500 ? 10 : 34);
}

/** A straight edge that meets a crowded column at a slant passes its neighbours, so it gets a level
 *  stretch at that `end`. `level` says where that meets the node, and which `way` it runs from there. */
function levelled([start, finish], end) {
  const [[x, y], other] = end === "head" ? [finish, start] : [start, finish];
  const way = Math.sign(other[0] - x);
  return { route: [start, [x + way * STUB, y], finish], level: { end, x, y, way } };
}

/** Each column is as wide as its longest name, and the gaps share the rest. A ring only zooms. */
function fitted(network, room) {
  if (!network.layered) {
    const zoom = Math.min(2.4, room / (network.width + 2 * MARGIN));
    return { ...network, zoom: Math.max(LEAST_ZOOM, zoom) };
  }
  const columns = gathered(network.nodes, ({ x }) => x)
    .map(([x, own]) => ({ x, half: own[0].width / 2, width: Math.max(...own.map((n) => n.needs)) }))
    .sort((a, b) => a.x - b.x);
  const boxes = columns.reduce((sum, { width }) => sum + width, 0);
  const gaps = network.width - 2 * columns[0].half * columns.length;
  const least = boxes + Math.max(LEAST_GAP * (columns.length - 1), 0.1 * gaps) + 2 * MARGIN;
  const sizes = new Map(gathered(network.nodes, ({ x }) => x).map(([x, own]) => [x, own.length]));
  const leastGap = Math.max(...sizes.values()) >= CROWDED ? 2 * STUB : 45; // for flows' numbers
  const ample = Math.max(1.3 * least, boxes + 2 * MARGIN + (leastGap + 1) * (columns.length - 1));
  const zoom = printing ? LEAST_ZOOM : Math.max(LEAST_ZOOM, Math.min(ZOOM, room / ample));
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
  const cramped = (stretch * gaps) / (columns.length - 1) < leastGap;
  const hasStubs = (node) => !cramped && sizes.get(node.x) >= CROWDED;
  const fittedNode = (node) => ({
    ...node,
    x: moved(node.x),
    width: widths.get(node.x),
    stub: hasStubs(node) ? STUB : 0,
  });
  const fittedEdge = (edge) => {
    const route = edge.route.map(([x, y]) => [moved(x), y]);
    const end = route.length === 2 && ["head", "tail"].find((e) => hasStubs(network.nodes[edge[e]]));
    return { ...edge, ...(end ? levelled(route, end) : { route }) };
  };
  return {
    ...network,
    zoom,
    cramped,
    width: moved(network.width),
    headings: network.headings.map(([name, x]) => [name, inside(moved(x), name)]),
    nodes: network.nodes.map(fittedNode),
    edges: network.edges.map(fittedEdge),
  };
}

/** A phone also resizes when its address bar hides, which changes no width. */
function refitting(redraw) {
  let width = innerWidth;
  addEventListener("resize", () => {
    windowWidth = innerWidth;
    if (width !== windowWidth) redraw();
    width = windowWidth;
  });
  for (const event of ["beforeprint", "afterprint"])
    addEventListener(event, () => {
      printing = event === "beforeprint";
      redraw();
    });
}
