// One design's network, with an element for each node (`data-node`) and each edge (`data-edge`).

import { mapDrawing } from "./atlas.js";
import { fold, headingBar, html, longTable, quiet, row, subheading } from "./dom.js";
import { drawing, lettering, pen, strokeItem, svg, tooltip } from "./drawing.js";
import { fitted, MARGIN } from "./fitting.js";
import {
  EDGES,
  edgeElement,
  edgeName,
  MOST_IDLE,
  rectangle,
  singlingOut,
  widthOf,
  withLines,
} from "./flows.js";
import { markLost, stressedView } from "./losses.js";
import { counted, readable, shortened } from "./phrases.js";
import { saveButton } from "./plots.js";
import { colours, futures, run } from "./run.js";

const LINE = 8; // points: the height of a line of decisions
const WIDEST = 110;

const largestOf = (flows) => flows.reduce((most, flow) => Math.max(most, Math.abs(flow)), 0);

/** Return the flow, kind and lines of each edge in use, from pairs of an edge and its flow. */
function inUse(pairs, lanes = {}) {
  const dust = 1e-9 * Math.max(largestOf([...new Map(pairs).values()]), 1);
  const kindOf = (flow) => {
    if (flow === null) return EDGES.used;
    return Math.abs(flow) > dust ? EDGES.carrying : EDGES.idle;
  };
  return new Map(pairs.map(([at, flow]) => [at, { flow, kind: kindOf(flow), lines: lanes[at] }]));
}

/** Fit a layout, with the sites' decisions in their boxes if the columns have room for all. */
function withDecisions(layout, sites) {
  const columns = Map.groupBy(layout.nodes, ({ x }) => x);
  const hasDetours = layout.edges.some(({ route }) => route.length > 2);
  const nodes = layout.nodes.map((node) => {
    const written = sites[node.at] ?? [];
    const needs = Math.max(node.needs, ...written.map((line) => widthOf(line, 6.5) + 8));
    return { ...node, written, needs, height: node.height + LINE * written.length };
  });
  const fits = ({ x, height, needs, written }) => {
    const pitch = layout.height / columns.get(x).length;
    const room = hasDetours ? 0.4 * pitch + 9 : pitch - 4;
    return !written.length || (height <= room && needs <= WIDEST);
  };
  const full = layout.layered && nodes.every(fits) && fitted({ ...layout, nodes });
  return full && !full.cramped ? full : fitted(layout);
}

/** Draw a node. One that no edge in use touches is as faint as its edges. */
function nodeElement(network, node, live, lines) {
  const style = live
    ? { fill: colours.pale_blue, stroke: colours.blue }
    : { fill: "white", stroke: colours.faint };
  const corner = { "data-x": node.x - node.width / 2, "data-y": node.y - node.height / 2 };
  const { written = [] } = node;
  const [y, fill] = [node.y + 2.9 - (LINE * written.length) / 2, live ? colours.ink : colours.grey];
  return svg("g", { "data-node": node.at, ...corner }, [
    tooltip(withLines(network.names[node.at], lines)),
    rectangle(node, { ...style, "stroke-width": 0.8 }),
    lettering(node.x, y, 8, node.label, { fill, "font-weight": written.length ? "bold" : null }),
    written.map((line, row) => lettering(node.x, y + LINE * (row + 1), 6.5, line, { fill })),
  ]);
}

/** Draw a network in columns or a ring. Of a large one, only what works is shown. */
function layoutDrawing(network, layout, planned, flows, sites) {
  const works = (own) => own && own.kind !== EDGES.idle;
  const edges = layout.edges
    .filter(({ at }) => !layout.leftOut || works(flows.get(at)) || works(planned.get(at)))
    .map((edge) => ({ ...edge, kind: EDGES.unused, ...flows.get(edge.at) }));
  const used = edges.filter((edge) => edge.kind !== EDGES.unused);
  const largest = largestOf(used.map(({ flow }) => flow));
  const stroke = ({ flow }) => pen(colours.blue, 0.6 + (1.6 * Math.abs(flow)) / largest);
  const drawn = (...kinds) =>
    edges.filter(({ kind }) => kinds.includes(kind)).map((e) => edgeElement(network, e, stroke(e)));
  const idle = drawn(EDGES.idle);
  const touched = new Set(used.flatMap((edge) => [edge.tail, edge.head]));
  const labels = svg("g", { class: "flows", "pointer-events": "none" });
  const parts = svg("g", { transform: `translate(${MARGIN},18)` }, [
    layout.headings.map(([name, x]) =>
      lettering(x, -6, 8, shortened(name, 16), { "font-weight": "bold", fill: colours.grey }),
    ),
    drawn(EDGES.unused),
    svg("g", { opacity: idle.length > MOST_IDLE ? 0.2 : null }, idle),
    drawn(EDGES.used, EDGES.carrying),
    layout.nodes.map((node, at) => nodeElement(network, node, touched.has(at), sites[node.at])),
    labels,
  ]);
  const about = { class: "network", role: "group", "aria-label": `The network ${network.name}` };
  const picture = drawing(layout.width + 2 * MARGIN, layout.height + 24, about, parts);
  singlingOut(picture, labels, layout, edges);
  picture.style.width = `${layout.zoom * (layout.width + 2 * MARGIN)}px`;
  const scrolling = html("div", { class: "scrolls" }, picture);
  return { picture: scrolling, edges, legend: [], note: layout.leftOut };
}

/** List the planned flows, since the picture may have no room to write them all. */
function flowsFold(network, flows, { lanes }) {
  const more = Object.keys(lanes).length ? ["Decisions"] : [];
  const edgeRow = ([at, flow]) =>
    row(edgeName(network, at), [
      flow === null ? "–" : readable(flow),
      ...more.map(() => lanes[at]?.join("; ") ?? ""),
    ]);
  return fold(`network ${network.name}`, "Edges in use, largest flow first", false, () => {
    const rows = flows.toSorted((a, b) => Math.abs(b[1]) - Math.abs(a[1])).map(edgeRow);
    return longTable(["Edge", "Planned flow", ...more], rows);
  });
}

/** Draw the design, or with `changes` to its flows a recovery, under its legend. A recovery
 *  decides anew, so it has none of the design's `decisions`. */
function pictureOf(network, layout, flows, decisions, changes) {
  if (layout?.missing) return quiet(layout.missing);
  const { sites, lanes, key } = changes ? { sites: {}, lanes: {}, key: [] } : decisions;
  const [planned, shown] = [inUse(flows), inUse([...flows, ...(changes ?? [])], lanes)];
  const { picture, edges, legend, note } = layout
    ? layoutDrawing(network, withDecisions(layout, sites), planned, shown, sites)
    : mapDrawing(network, planned, shown, sites);
  const strokes = Object.values(EDGES)
    .filter((kind) => edges.some((edge) => edge.kind === kind))
    .map((kind) => strokeItem({ ...kind.stroke, "stroke-width": 2 }, kind.meaning));
  const how = layout
    ? "a node, or tap it, to see its own flows"
    : "a site or a line for its amount";
  const hasLines = Object.keys({ ...sites, ...lanes }).length > 0;
  const more = hasLines ? " Decisions that have no room show when you point at their place." : "";
  return [
    html("ul", { class: "legend" }, legend, strokes),
    html("p", { class: "quiet how" }, `Point at ${how}.${more}`),
    picture,
    note && html("p", { class: "quiet note" }, note),
    key.map((line) => html("p", { class: "quiet key" }, line)),
  ];
}

/** Cross out the edges on which a future stops a flow. */
function withStops(picture, stopped) {
  const body = html("div", {}, picture);
  for (const at of stopped) body.querySelectorAll(`[data-edge="${at}"]`).forEach(markLost);
  return [body, stopped.length > 0 && quiet("A cross marks where this future stops a flow.")];
}

/** Show a design's network in the plan, or in one `future`. */
export function networkView(design, index, future) {
  const then = future?.networks[index];
  const network = then?.network ?? run.networks[index];
  const usage = then?.usage ?? design.networks[index];
  const [used, amounts, count, resilience, crossed, decisions, losses, own] = usage;
  const where = futures ? ` in ${future?.name ?? "the plan"}` : "";
  const layout = own ?? network.layout;
  const flows = used.map((edge, at) => [edge, amounts[at]]);
  const picture = (changes) => pictureOf(network, layout, flows, decisions, changes);
  const body = html("div", {}, [
    then ? withStops(picture(), then.stopped) : stressedView(design, network, losses, picture),
  ]);
  const title = `Network ${[network.name + where, network.description].filter(Boolean).join(": ")}`;
  const facts = [
    resilience !== null && `RI = ${readable(resilience)}`,
    `${counted(count, "edge")} in use`,
    crossed && "not planar, though RI assumes so",
  ]
    .filter(Boolean)
    .join(", ");
  const about = html("div", {}, subheading(title), quiet(facts), quiet(network.carries));
  const save = saveButton(`${network.name}-${design.id}`, () => [
    title,
    `Design ${design.id}: ${facts}`,
    network.carries,
    body.querySelector(".note")?.textContent,
    ...[...body.querySelectorAll(".key")].map((line) => line.textContent),
    body.querySelector("[role=status] b")?.textContent,
  ]);
  return html("div", { class: "saved" }, [
    headingBar(about, !layout?.missing && save),
    body,
    flows.length > 0 && flowsFold(network, flows, decisions),
  ]);
}
