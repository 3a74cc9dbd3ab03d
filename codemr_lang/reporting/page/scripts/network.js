// One design's network, with an element for each node (`data-node`) and each edge (`data-edge`).

import { fold, headingBar, html, longTable, quiet, row, subheading } from "./dom.js";
import { drawing, lettering, path, pen, polyline, strokeItem, svg, tooltip } from "./drawing.js";
import { fitted, MARGIN } from "./fitting.js";
import { EDGES, rectangle, singlingOut } from "./flows.js";
import { stressedView } from "./losses.js";
import { counted, readable, shortened } from "./phrases.js";
import { saveButton } from "./plots.js";
import { colours, run } from "./run.js";

function edgeKind(flow, largest) {
  if (flow === undefined) return EDGES.unused;
  if (flow === null) return EDGES.used;
  return Math.abs(flow) > 1e-9 * Math.max(largest, 1) ? EDGES.carrying : EDGES.idle;
}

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

const edgeName = ({ nodes }, { tail, head }) => `${nodes[tail].name} → ${nodes[head].name}`;

function edgeElement(network, edge, largest) {
  const { at, route, flow, kind } = edge;
  const [carries, unused] = [kind === EDGES.carrying, kind === EDGES.unused];
  const stroke = carries ? pen(colours.blue, 0.6 + (1.6 * Math.abs(flow)) / largest) : kind.stroke;
  return svg("g", { "data-edge": at, class: unused ? null : "used" }, [
    tooltip(`${edgeName(network, edge)}: ${carries ? readable(flow) : kind.meaning}`),
    unused ? path(polyline(route), stroke) : arrow(route, stroke),
    path(polyline(route), pen("transparent", 7)), // to aim at
  ]);
}

/** Draw a node. One that no edge in use touches is as faint as its edges. */
function nodeElement(node, at, live) {
  const style = live
    ? { fill: colours.pale_blue, stroke: colours.blue }
    : { fill: "white", stroke: colours.faint };
  return svg("g", { "data-node": at }, [
    tooltip(node.name),
    rectangle(node, { ...style, "stroke-width": 0.8 }),
    lettering(node.x, node.y + 2.9, 8, node.label, { fill: live ? colours.ink : colours.grey }),
  ]);
}

function networkDrawing(network, edges, largest) {
  const drawn = (...kinds) =>
    edges.filter(({ kind }) => kinds.includes(kind)).map((e) => edgeElement(network, e, largest));
  const idle = drawn(EDGES.idle);
  const used = edges.filter((edge) => edge.kind !== EDGES.unused);
  const touched = new Set(used.flatMap((edge) => [edge.tail, edge.head]));
  const labels = svg("g", { class: "flows", "pointer-events": "none" });
  const parts = svg("g", { transform: `translate(${MARGIN},18)` }, [
    network.headings.map(([name, x]) =>
      lettering(x, -6, 8, shortened(name, 16), { "font-weight": "bold", fill: colours.grey }),
    ),
    drawn(EDGES.unused),
    svg("g", { opacity: idle.length > 40 ? 0.2 : null }, idle), // a crowd would bury the flows
    drawn(EDGES.used, EDGES.carrying),
    network.nodes.map((node, at) => nodeElement(node, at, touched.has(at))),
    labels,
  ]);
  const about = { class: "network", role: "img", "aria-label": `The network ${network.name}` };
  const picture = drawing(network.width + 2 * MARGIN, network.height + 24, about, parts);
  singlingOut(picture, labels, network, edges);
  picture.style.width = `${network.zoom * (network.width + 2 * MARGIN)}px`;
  return html("div", { class: "scrolls" }, picture);
}

/** List the planned flows, since the picture may have no room to write them all. */
function flowsFold(network, flows) {
  const edgeRow = ([at, flow]) =>
    row(edgeName(network, network.edges[at]), [flow === null ? "–" : readable(flow)]);
  return fold(`network ${network.name}`, "Edges in use, largest flow first", false, () => {
    const rows = [...flows].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])).map(edgeRow);
    return longTable(["Edge", "Planned flow"], rows);
  });
}

export function networkView(design, index) {
  const whole = run.networks[index];
  const network = whole.tooLarge ? whole : fitted(whole);
  const [used, amounts, count, resilience, crossed] = design.networks[index];
  const flows = new Map(used.map((edge, at) => [edge, amounts[at]]));
  let edges = [];
  const picture = (recovery) => {
    if (network.tooLarge) return quiet(network.tooLarge);
    const carried = recovery ?? flows;
    const largest = [...carried.values()].reduce((most, flow) => Math.max(most, Math.abs(flow)), 0);
    edges = network.edges.map((edge, at) => {
      const flow = carried.get(at) ?? (recovery && flows.has(at) ? 0 : flows.get(at));
      return { ...edge, at, flow, kind: edgeKind(flow, largest) };
    });
    return networkDrawing(network, edges, largest);
  };
  const losses = design.losses?.[network.name];
  const body = html("div", {}, losses ? stressedView(design, losses, picture) : picture());
  const title = `Network ${[network.name, network.description].filter(Boolean).join(": ")}`;
  const facts = [
    resilience !== null && `RI = ${readable(resilience)}`,
    `${counted(count, "edge")} in use`,
    crossed && "not planar, though RI assumes so",
  ]
    .filter(Boolean)
    .join(", ");
  const about = html("div", {}, subheading(title), quiet(facts), quiet(network.carries));
  if (network.tooLarge) return html("div", {}, about, body);
  const save = saveButton(`${network.name}-${design.id}`, () => [
    title,
    `Design ${design.id}: ${facts}`,
    network.carries,
    body.querySelector("[role=status] b")?.textContent,
  ]);
  const legend = Object.values(EDGES)
    .filter((kind) => edges.some((edge) => edge.kind === kind))
    .map((kind) => strokeItem({ ...kind.stroke, "stroke-width": 2 }, kind.meaning));
  return html("div", { class: "saved" }, [
    headingBar(about, save),
    html("ul", { class: "legend" }, legend),
    html("p", { class: "quiet how" }, "Point at a node, or tap it, to see its own flows."),
    body,
    flows.size > 0 && flowsFold(network, flows),
  ]);
}
