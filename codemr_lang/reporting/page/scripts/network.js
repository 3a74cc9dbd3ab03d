// One design's network, with an element for each node (`data-node`) and each edge (`data-edge`).

const EDGES = {
  unused: { meaning: "not in use", stroke: { stroke: colours.faint, "stroke-width": 0.6 } },
  used: { meaning: "in use", stroke: { stroke: colours.blue, "stroke-width": 1.2 } },
  idle: {
    meaning: "in use, no flow",
    stroke: { stroke: colours.orange, "stroke-width": 0.9, "stroke-dasharray": "4 2.5" },
  },
  carrying: { meaning: "flow", stroke: { stroke: colours.blue, "stroke-width": 1.6 } },
};

function edgeKind(flow, largest) {
  if (flow === undefined) return EDGES.unused;
  if (flow === null) return EDGES.used;
  return Math.abs(flow) > 1e-9 * Math.max(largest, 1) ? EDGES.carrying : EDGES.idle;
}

/** The line, stopped short so that it does not blunt the tip, and the head. */
function arrow(route, stroke) {
  const [x, y] = route.at(-1);
  const length = 4.5 + 1.5 * stroke["stroke-width"];
  const away = ([a, b]) => Math.hypot(a - x, b - y);
  const shaft = route.slice(
    0,
    Math.max(
      0,
      route.findLastIndex((p) => away(p) > length),
    ) + 1,
  );
  const from = shaft.at(-1);
  const [dx, dy] = [from[0] - x, from[1] - y].map((d) => (d * length) / (away(from) || 1));
  const head = [
    [x, y],
    [x + dx - 0.38 * dy, y + dy + 0.38 * dx],
    [x + dx + 0.38 * dy, y + dy - 0.38 * dx],
  ];
  return [
    svg("path", { d: polyline([...shaft, [x + 0.9 * dx, y + 0.9 * dy]]), fill: "none", ...stroke }),
    svg("path", { d: `${polyline(head)}Z`, fill: stroke.stroke }),
  ];
}

function rectangle({ x, y, width, height }, style) {
  return svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 2, ...style });
}

function edgeElement(network, { at, tail, head, route, flow, kind }, largest) {
  const width =
    kind === EDGES.carrying ? { "stroke-width": 0.6 + (1.6 * Math.abs(flow)) / largest } : {};
  const says = `${network.nodes[tail].name} → ${network.nodes[head].name}: ${kind === EDGES.carrying ? number(flow) : kind.meaning}`;
  const shape =
    kind === EDGES.unused
      ? svg("path", { d: polyline(route), fill: "none", ...kind.stroke })
      : arrow(route, { ...kind.stroke, ...width });
  return svg(
    "g",
    { "data-edge": at, class: kind === EDGES.unused ? null : "used" },
    svg("title", {}, says),
    shape,
    svg("path", { d: polyline(route), fill: "none", stroke: "transparent", "stroke-width": 7 }), // to aim at
  );
}

/** A node that no edge in use touches is as faint as its edges. */
function nodeElement(node, at, live) {
  const style = live
    ? { fill: colours.pale_blue, stroke: colours.blue }
    : { fill: "white", stroke: colours.faint };
  const label = lettering(node.x, node.y + 2.9, 8, node.label, {
    fill: live ? colours.ink : colours.grey,
  });
  return svg(
    "g",
    { "data-node": at },
    svg("title", {}, node.name),
    rectangle(node, { ...style, "stroke-width": 0.8 }),
    label,
  );
}

function networkDrawing(network, edges, largest) {
  const used = edges.filter((edge) => edge.kind !== EDGES.unused);
  const unused = edges.filter((edge) => edge.kind === EDGES.unused);
  const idle = used.filter((edge) => edge.kind === EDGES.idle);
  const touched = new Set(used.flatMap((edge) => [edge.tail, edge.head]));
  const labels = svg("g", { class: "flows", "pointer-events": "none" });
  const parts = [
    network.headings.map(([name, x]) =>
      lettering(x, -6, 8, shortened(name, 16), { "font-weight": "bold", fill: colours.grey }),
    ),
    // A crowd of idle edges would bury the flows.
    unused.map((edge) => edgeElement(network, edge, largest)),
    svg(
      "g",
      { opacity: idle.length > 40 ? 0.2 : null },
      idle.map((edge) => edgeElement(network, edge, largest)),
    ),
    used
      .filter((edge) => edge.kind !== EDGES.idle)
      .map((edge) => edgeElement(network, edge, largest)),
    network.nodes.map((node, at) => nodeElement(node, at, touched.has(at))),
    labels,
  ];
  const about = { class: "network", role: "img", "aria-label": `The network ${network.name}` };
  const picture = drawing(
    network.width + 2 * MARGIN,
    network.height + 24,
    about,
    svg("g", { transform: `translate(${MARGIN},18)` }, parts),
  );
  singlingOut(picture, labels, network, edges);
  picture.style.width = `${network.zoom * (network.width + 2 * MARGIN)}px`;
  return html("div", { class: "scrolls" }, picture);
}

/** The planned flows in words, for those that the picture has no room to write. */
function flowsFold({ name, nodes, edges }, flows) {
  const edgeRow = ([at, flow]) =>
    row(`${nodes[edges[at].tail].name} → ${nodes[edges[at].head].name}`, [flow === null ? "–" : number(flow)]);
  return fold(`network ${name}`, "Edges in use, largest flow first", false, () => {
    const rows = [...flows].sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])).map(edgeRow);
    return html("div", { class: "rows", tabindex: 0 }, table(["Edge", "Planned flow"], rows));
  });
}

function networkView(design, index) {
  const whole = run.networks[index];
  const network = whole.tooLarge ? whole : fitted(whole, networkRoom());
  const { flows, edges: count, resilience, planar } = networkOf(design, index);
  let edges = [];
  const picture = (shown) => {
    if (network.tooLarge) return quiet(network.tooLarge);
    const carried = shown ?? flows;
    const largest = [...carried.values()].reduce((most, flow) => Math.max(most, Math.abs(flow)), 0);
    edges = network.edges.map((edge, at) => {
      const flow = carried.get(at) ?? (shown && flows.has(at) ? 0 : flows.get(at));
      return { ...edge, at, flow, kind: edgeKind(flow, largest) };
    });
    return networkDrawing(network, edges, largest);
  };
  const losses = lossesOf(design, index);
  const body = html("div", {}, losses ? stressedView(design, losses, picture) : picture());
  const title = `Network ${[network.name, network.description].filter(Boolean).join(": ")}`;
  const facts = [
    resilience !== null && `RI = ${resilience.toFixed(3)}`,
    `${counted(count, "edge")} in use`,
    !planar && "not planar, though RI assumes so",
  ]
    .filter(Boolean)
    .join(", ");
  const save = saveButton(
    `${network.name}-${design.id}`,
    () => body.querySelector("svg"),
    () => [
      title,
      `Design ${design.id}: ${facts}`,
      network.carries,
      body.querySelector("[role=status] b")?.textContent,
    ],
  );
  const kinds = Object.values(EDGES).filter((kind) => edges.some((edge) => edge.kind === kind));
  return html(
    "div",
    {},
    html(
      "div",
      { class: "heading" },
      html("div", {}, html("h3", {}, title), quiet(facts), quiet(network.carries)),
      !network.tooLarge && save,
    ),
    html(
      "ul",
      { class: "legend" },
      kinds.map((kind) => strokeItem({ ...kind.stroke, "stroke-width": 2 }, kind.meaning)),
    ),
    !network.tooLarge &&
      html("p", { class: "quiet how" }, "Point at a node, or tap it, to see its own flows."),
    body,
    !network.tooLarge && flows.size > 0 && flowsFold(network, flows),
  );
}
