// A network's layout, fitted to the width that the page has for it. Letters keep their size.

import { byId } from "./dom.js";
import { isPrinting, PAPER_WIDTH } from "./plots.js";
import { state } from "./state.js";

export const MARGIN = 8;
const LEAST_GAP = 22;
const [LEAST_ZOOM, ZOOM] = [1.25, 1.6]; // pixels a point: names are 10 to 13 pixels high
const STUB = 32; // points: an arrowhead and a flow's number
const CROWDED = 10; // nodes in a column

export function networkRoom() {
  if (isPrinting()) return PAPER_WIDTH;
  const whole = byId("portraits").clientWidth || PAPER_WIDTH;
  const own = state.compared && whole >= 852 ? whole / 2 - 6 : whole;
  return own - (whole < 500 ? 10 : 34);
}

/** Give a straight edge a level stretch at one `end`, as a slant would pass the neighbours in a
 *  crowded column. `level` says where it meets the node, and which `way` it runs from there. */
function levelled([start, finish], end) {
  const [[x, y], other] = end === "head" ? [finish, start] : [start, finish];
  const way = Math.sign(other[0] - x);
  return { route: [start, [x + way * STUB, y], finish], level: { end, x, y, way } };
}

/** Fit a layout: a column is as wide as its longest name, and the gaps share the rest. */
export function fitted(network) {
  const room = networkRoom();
  if (!network.layered) {
    const zoom = Math.min(2.4, room / (network.width + 2 * MARGIN));
    return { ...network, zoom: Math.max(LEAST_ZOOM, zoom) };
  }
  const nodesAt = Map.groupBy(network.nodes, ({ x }) => x);
  const widthAt = (x) => Math.max(...nodesAt.get(x).map((node) => node.needs));
  const isCrowded = ({ x }) => nodesAt.get(x).length >= CROWDED;
  const columns = [...nodesAt]
    .map(([x, own]) => ({ x, half: own[0].width / 2, width: widthAt(x) }))
    .sort((a, b) => a.x - b.x);
  const boxes = columns.reduce((sum, { width }) => sum + width, 0);
  const gaps = network.width - 2 * columns[0].half * columns.length;
  const least = boxes + Math.max(LEAST_GAP * (columns.length - 1), 0.1 * gaps) + 2 * MARGIN;
  const leastGap = columns.some(isCrowded) ? 2 * STUB : 45; // for flows' numbers
  const ample = Math.max(1.3 * least, boxes + 2 * MARGIN + (leastGap + 1) * (columns.length - 1));
  const zoom = isPrinting() ? LEAST_ZOOM : Math.max(LEAST_ZOOM, Math.min(ZOOM, room / ample));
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
  const cramped = (stretch * gaps) / (columns.length - 1) < leastGap;
  const hasStubs = (node) => !cramped && isCrowded(node);
  const fittedNode = (node) => ({
    ...node,
    x: moved(node.x),
    width: widthAt(node.x),
    stub: hasStubs(node) ? STUB : 0,
  });
  const fittedEdge = (edge) => {
    const route = edge.route.map(([x, y]) => [moved(x), y]);
    const end =
      route.length === 2 && ["head", "tail"].find((e) => hasStubs(network.nodes[edge[e]]));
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
