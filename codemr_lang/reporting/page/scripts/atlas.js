// A network on its map: sites sized by throughput, flows by width, and names that keep apart.

import { html } from "./dom.js";
import { drawing, legendItem, lettering, path, pen, polyline, svg, tooltip } from "./drawing.js";
import { networkRoom } from "./fitting.js";
import { EDGES, edgeElement, MOST_IDLE, widthOf, withLines } from "./flows.js";
import { counted, readable } from "./phrases.js";
import { colours } from "./run.js";

const [SMALLEST, PLAIN, LARGEST, UNUSED] = [2.6, 5, 14, 2]; // radii in pixels, at a zoom of 1.5
const [THINNEST, WIDEST] = [0.6, 5.5];
const INSIDE = 0.72; // the most that a site takes of the radius of a larger one at its place
const CROWD = 50; // edges: more of them are drawn thinner
const LETTERS = 11;
const FEW = 40; // nodes: up to here, the unused ones have their names too
const MOST_HEIGHT = 620;
const SIDES = [0, 4, 6, 2, 7, 1, 5, 3].map((eighth) => (eighth * Math.PI) / 4);
const HALO = { stroke: "white", "stroke-width": 2.5, "paint-order": "stroke" };

const shape = ({ outline }, x, y, radius, style) =>
  path(`${polyline(outline.map(([a, b]) => [x + radius * a, y + radius * b]))}Z`, style);

/** Return each node's throughput: what it receives or sends, whichever is more. */
function throughputs({ names }, edges) {
  const [sent, received] = [names.map(() => 0), names.map(() => 0)];
  for (const { tail, head, flow } of edges) {
    sent[tail] += Math.abs(flow);
    received[head] += Math.abs(flow);
  }
  return sent.map((amount, at) => Math.max(amount, received[at]));
}

/** List the edges in use, each in the direction of its flow. */
const directed = ({ ends }, flows) =>
  [...flows].map(([at, { flow, kind, lines }]) => {
    const [tail, head] = flow < 0 ? ends[at].toReversed() : ends[at];
    return { at, tail, head, flow, kind, lines };
  });

/** Return the sites, the largest first, so that it hides no other at its place. */
function sitesOf(network, planned, edges, zoom) {
  const { spots, kinds, marks, labels } = network.map;
  const [before, now] = [planned, edges].map((some) => throughputs(network, some));
  const most = Math.max(...before);
  const used = new Set(edges.flatMap(({ tail, head }) => [tail, head]));
  const size = Math.min(1, Math.sqrt(zoom / 1.5));
  const sites = spots.map(([x, y], at) => {
    const amount = now[at] || before[at]; // a lost site keeps its size, to be clicked again
    const sized = most ? Math.max(SMALLEST, LARGEST * Math.sqrt(amount / most)) : PLAIN;
    const live = used.has(at) || amount > 0;
    const about = { at, live, through: now[at], label: labels[at], mark: marks[kinds[at]] };
    return { ...about, x: zoom * x, y: zoom * y, radius: size * (live ? sized : UNUSED) };
  });
  const room = new Map();
  for (const site of sites.sort((a, b) => b.radius - a.radius).filter(({ live }) => live)) {
    const place = String(spots[site.at]);
    site.radius = Math.min(site.radius, room.get(place) ?? Infinity);
    room.set(place, INSIDE * site.radius);
  }
  return sites;
}

function siteElement({ names, sinks }, site, together, decided) {
  const { at, x, y, radius, mark, live } = site;
  const told = (one) => {
    const amount = one.through ? `: ${readable(one.through)}` : "";
    return withLines(names[one.at] + (one.live ? amount : ": not in use"), decided[one.at]);
  };
  // A click on a town goes to the depot that stands in it.
  const yields = sinks.includes(at) && together.some((x) => x.live && !sinks.includes(x.at));
  const style = live
    ? { fill: mark.colour, stroke: "white", "stroke-width": 0.8 }
    : { fill: "white", stroke: colours.grey, "stroke-width": 0.6 };
  const about = { "data-node": at, "data-x": x, "data-y": y };
  return svg("g", { ...about, "pointer-events": yields ? "none" : null }, [
    tooltip(together.map(told).join("\n")),
    shape(mark, x, y, radius, style),
  ]);
}

/** Put each place's names on a free side of it, if possible away from its edges. The largest
 *  sites choose first. `links` has the two sites of each edge, in both orders. */
function nameElements(places, links, count, width, height) {
  const taken = places
    .filter(([{ live }]) => live)
    .map(([{ x, y, radius }]) => ({ x, y, across: 2 * radius, up: 2 * radius }));
  taken.push({ x: 0, y: height, across: 0.45 * width, up: 60 }); // the scale bar
  const isFree = (a) =>
    Math.abs(2 * a.x - width) < width - a.across &&
    Math.abs(2 * a.y - height) < height - a.up &&
    taken.every(
      (b) => 2 * Math.abs(a.x - b.x) > a.across + b.across || 2 * Math.abs(a.y - b.y) > a.up + b.up,
    );
  return places.map((together) => {
    const [{ x, y, radius, live }] = together;
    if (!live && count > FEW) return null;
    const labels = together.filter((site) => site.live === live).map((site) => site.label);
    const text = [...new Set(labels)].slice(0, 3).join(", ");
    const [across, up] = [widthOf(text, LETTERS) + 2, LETTERS + 2];
    const out = (way, size) => way * (radius + 2) + (Math.round(way) * size) / 2;
    const ways = links
      .filter(([near, far]) => together.includes(near) && !together.includes(far))
      .map(([, far]) => Math.atan2(far.y - y, far.x - x));
    const crossings = (turn) => ways.filter((way) => Math.cos(way - turn) > 0.75).length;
    const box = SIDES.toSorted((a, b) => crossings(a) - crossings(b))
      .map((turn) => {
        return { x: x + out(Math.cos(turn), across), y: y + out(Math.sin(turn), up), across, up };
      })
      .find(isFree);
    if (!box) return null;
    taken.push(box);
    const style = { ...HALO, fill: live ? colours.ink : colours.grey };
    return lettering(box.x, box.y + 0.35 * LETTERS, LETTERS, text, style);
  });
}

function background({ width, height, ground, land, borders, paints, bar, scale }, zoom) {
  const coast = pen(paints.coast, 0.7 / zoom);
  const y = zoom * height - 10;
  return [
    svg("g", { transform: `scale(${zoom})` }, [
      svg("rect", { width, height, ...coast, fill: ground }),
      land && path(land, { class: "land", ...coast, fill: paints.land }),
      borders && path(borders, coast),
    ]),
    path(`M10,${y + 4}v-4h${zoom * bar}v4`, pen(colours.ink, 1)),
    lettering(10, y - 4, LETTERS, scale, { "text-anchor": "start" }),
  ];
}

/** Draw an edge up to the rim of its head. One that is shorter than its sites is not seen. */
function edgeOnMap(network, edge, sites, widthPerFlow, isTwoWay) {
  const [from, to] = [sites.get(edge.tail), sites.get(edge.head)];
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  if (length <= from.radius + to.radius) return null;
  const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
  const aside = isTwoWay ? 3 : 0;
  const route = [
    [from.x - aside * dy, from.y + aside * dx],
    [to.x - aside * dy - to.radius * dx, to.y + aside * dx - to.radius * dy],
  ];
  const width = Math.max(THINNEST, widthPerFlow * Math.abs(edge.flow));
  return edgeElement(network, { ...edge, route }, pen(network.map.paints.flow, width));
}

/** Draw the map. `flows` has each edge in use, and `planned` has those of the design, whose
 *  largest site and flow set the sizes. `decided` has the lines of each site. Return the map with
 *  its legend and the edges that it shows. */
export function mapDrawing(network, planned, flows, decided) {
  const { map } = network;
  const zoom = Math.min(networkRoom() / map.width, MOST_HEIGHT / map.height);
  const [width, height] = [zoom * map.width, zoom * map.height];
  const [designed, all] = [planned, flows].map((some) => directed(network, some));
  const idle = all.filter(({ kind }) => kind === EDGES.idle).length;
  const edges = all.filter(({ kind }) => kind !== EDGES.idle || idle <= MOST_IDLE);
  const largest = designed.reduce((most, { flow }) => Math.max(most, Math.abs(flow)), 0);
  const widest = WIDEST * Math.max(0.4, Math.sqrt(CROWD / Math.max(edges.length, CROWD)));
  const sites = sitesOf(network, designed, edges, zoom);
  const siteAt = new Map(sites.map((site) => [site.at, site]));
  const places = Map.groupBy(sites, ({ at }) => String(map.spots[at]));
  const placeOf = ({ at }) => places.get(String(map.spots[at]));
  const ways = new Set(edges.map(({ tail, head }) => `${tail} ${head}`));
  const links = edges
    .map(({ tail, head }) => [siteAt.get(tail), siteAt.get(head)])
    .flatMap((link) => [link, link.toReversed()]);
  const names = nameElements([...places.values()], links, sites.length, width, height);
  const about = { class: "network", role: "group", "aria-label": `A map of ${network.name}` };
  const picture = drawing(width, height, about, [
    background(map, zoom),
    edges.map((e) =>
      edgeOnMap(network, e, siteAt, widest / largest, ways.has(`${e.head} ${e.tail}`)),
    ),
    [false, true].map((live) =>
      sites
        .filter((site) => site.live === live)
        .map((site) => siteElement(network, site, placeOf(site), decided)),
    ),
    svg("g", { class: "names", "pointer-events": "none" }, names),
  ]);
  picture.style.width = `${width}px`;
  const key = (mark, meaning, fill) =>
    legendItem(shape(mark, 11, 8, 5, { fill, stroke: colours.grey, "stroke-width": 0.5 }), meaning);
  const legend = [
    map.marks.map((mark) => key(mark, mark.meaning, mark.colour)),
    [...places.values()].some(([{ live }]) => !live) && key(map.marks[0], "not in use", "white"),
  ];
  const notes = [
    largest > 0 && "A site's area shows its throughput, and a line's width its flow.",
    idle > MOST_IDLE && `Left out: ${counted(idle, "edge")} in use with no flow.`,
    map.credit,
  ];
  const note = notes.filter(Boolean).join(" ");
  return { picture: html("div", {}, picture), edges, legend, note };
}
