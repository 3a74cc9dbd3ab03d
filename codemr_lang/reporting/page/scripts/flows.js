// A network's edges, the numbers on them, and one node's edges on their own.

import { fill } from "./dom.js";
import { lettering, path, pen, polyline, svg, tooltip } from "./drawing.js";
import { number, readable } from "./phrases.js";
import { colours } from "./run.js";

/** What an edge can be in a design, and how each kind is drawn. */
export const EDGES = {
  unused: { meaning: "not in use", stroke: pen(colours.faint, 0.6) },
  used: { meaning: "in use", stroke: pen(colours.blue, 1.2) },
  idle: {
    meaning: "in use, no flow",
    stroke: { ...pen(colours.orange, 0.9), "stroke-dasharray": "4 2.5" },
  },
  carrying: { meaning: "flow", stroke: pen(colours.blue, 1.6) },
};

/** More edges without a flow than this would bury the flows. */
export const MOST_IDLE = 40;
const MOST_DECIDED = 40; // lanes: the decisions of more would hide their lines

/** Draw an arrow. Its shaft stops short, so that it does not blunt the tip. */
function arrow(route, stroke) {
  const [x, y] = route.at(-1);
  const length = 4.5 + 1.5 * stroke["stroke-width"];
  const away = ([a, b]) => Math.hypot(a - x, b - y);
  const lastClear = route.findLastIndex((point) => away(point) > length);
  const shaft = route.slice(0, Math.max(0, lastClear) + 1);
  const from = shaft.at(-1);
  const [dx, dy] = [from[0] - x, from[1] - y].map((d) => (d * length) / (away(from) || 1));
  const head = [
    [x, y],
    [x + dx - 0.38 * dy, y + dy + 0.38 * dx],
    [x + dx + 0.38 * dy, y + dy - 0.38 * dx],
  ];
  return [
    path(polyline([...shaft, [x + 0.9 * dx, y + 0.9 * dy]]), stroke),
    path(`${polyline(head)}Z`, { fill: stroke.stroke }),
  ];
}

export const edgeName = ({ names, ends }, at) => ends[at].map((node) => names[node]).join(" → ");

/** Add the `lines` of a site's or a lane's decisions to what pointing at it tells. */
export const withLines = (text, lines = []) => [text, ...lines].join("\n");

/** Draw an edge. `ofFlow` is its stroke if it carries anything. */
export function edgeElement(network, { at, route, flow, kind, lines }, ofFlow) {
  const [carries, unused] = [kind === EDGES.carrying, kind === EDGES.unused];
  const stroke = carries ? ofFlow : kind.stroke;
  const told = `${edgeName(network, at)}: ${carries ? readable(flow) : kind.meaning}`;
  return svg("g", { "data-edge": at, class: unused ? null : "used" }, [
    tooltip(withLines(told, lines)),
    unused ? path(polyline(route), stroke) : arrow(route, stroke),
    path(polyline(route), pen("transparent", 7)), // to aim at
  ]);
}

export const rectangle = ({ x, y, width, height }, style) =>
  svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 2, ...style });

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "100px Helvetica, Arial, sans-serif";

export const widthOf = (text, size) => (size * ruler.measureText(text).width) / 100;

/** Return an edge's label: its flow, and under that the decisions that are `written`. */
const labelLines = ({ flow, kind, written = [] }) =>
  kind === EDGES.carrying ? [number(flow, 4), ...written] : written;

function flowBox({ x, y }, edge) {
  const lines = labelLines(edge);
  const width = Math.max(...lines.map((line) => widthOf(line, 7))) + 3;
  return { x, y, width, height: 1 + 8 * lines.length };
}

const flowLabel = (place, edge) => [
  rectangle(place, { fill: "white" }),
  labelLines(edge).map((line, row) =>
    lettering(place.x, place.y - place.height / 2 + 7 + 8 * row, 7, line),
  ),
];

/** Label the edges with their decisions too, if every label then finds room. */
function laneLabels(network, edges) {
  const carried = edges.filter(({ kind }) => kind === EDGES.carrying);
  const full = edges
    .map((edge) => ({ ...edge, written: edge.lines, level: null }))
    .filter((edge) => labelLines(edge).length > 0);
  const mayFit = full.length <= MOST_DECIDED && full.some(({ written }) => written);
  const labels = mayFit ? flowLabels(network, full) : [null];
  return labels.every(Boolean) ? labels : flowLabels(network, carried);
}

/** Write the flows where there is room, the largest first. The others show when pointed at. */
function flowLabels(network, carried) {
  // In a crowded column, a number next to a node is read as that node's, so only its own may be.
  const taken = network.nodes.map((n) => ({ ...n, width: n.width + 2 * (n.stub ?? 0) }));
  const apart = (a, b) =>
    2 * Math.abs(a.x - b.x) > a.width + b.width || 2 * Math.abs(a.y - b.y) > a.height + b.height;
  const leaving = Map.groupBy(carried, (edge) => edge.tail);
  const arriving = Map.groupBy(carried, (edge) => edge.head);
  const largestFirst = carried.sort((a, b) => Math.abs(b.flow) - Math.abs(a.flow));
  return largestFirst.slice(0, 200).map((edge) => {
    const { route, tail, head, level } = edge;
    const [out, into] = [leaving.get(tail).length, arriving.get(head).length];
    if (level && (level.end === "head" ? into : out) === 1) {
      const box = flowBox(level, edge);
      box.x += level.way * (8 + box.width / 2);
      taken.push(box);
      return flowLabel(box, edge);
    }
    const line = path(polyline(route));
    // Not the middle first, where edges cross, but the end where they have fanned out.
    const place = [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.14, 0.08]
      .map((share) => (out > into ? 1 - share : share))
      .map((share) => flowBox(line.getPointAtLength(share * line.getTotalLength()), edge))
      .find((box) => taken.every((other) => apart(box, other)));
    if (!place) return null;
    taken.push(place);
    return flowLabel(place, edge);
  });
}

/** Write each of one node's flows, next to the node at its other end. */
function ownLabels(network, carried, at) {
  return carried.map((edge) => {
    const [near, far] = [at, edge.tail === at ? edge.head : edge.tail].map((n) => network.nodes[n]);
    const box = flowBox(far, edge);
    const x = far.x + ((near.x < far.x ? -1 : 1) * (far.width + box.width + 2)) / 2;
    const isTwoWay = carried.some(({ tail, head }) => tail === edge.head && head === edge.tail);
    return !isTwoWay && flowLabel({ ...box, x }, edge);
  });
}

/** Let pointing at a node, or a tap on it, fade the other edges. `labels` holds the flows' numbers. */
export function singlingOut(picture, labels, network, edges) {
  const edgeAt = new Map(edges.map((edge) => [String(edge.at), edge]));
  function single(at) {
    const isOwn = ({ tail, head }) => at === undefined || tail === at || head === at;
    for (const element of picture.querySelectorAll("[data-edge]"))
      element.classList.toggle("faded", !isOwn(edgeAt.get(element.dataset.edge)));
    const carried = edges.filter((edge) => edge.kind === EDGES.carrying && isOwn(edge));
    if (!network.cramped) fill(labels, laneLabels(network, edges.filter(isOwn)));
    else fill(labels, at !== undefined && ownLabels(network, carried, at));
  }
  picture.querySelectorAll("[data-node]").forEach((element, at) => {
    element.onmouseenter = () => single(at);
    element.onmouseleave = () => single();
  });
  single();
}
