// Shows the parts that this run has something for, and starts them.

import { startChosen } from "./chosen.js";
import { byId, fill, html } from "./dom.js";
import { startMaps } from "./maps.js";
import { startPairs } from "./pairs.js";
import { startParallel } from "./parallel.js";
import { counted } from "./phrases.js";
import { startRecommended } from "./recommended.js";
import { colours, designs, front, goals, measures, run, searched, weighted } from "./run.js";
import { startSearch } from "./search.js";
import { restore } from "./state.js";
import { startTable } from "./table.js";
import { startTakeaway } from "./takeaway.js";
import { startTargets } from "./targets.js";
import { startTernary } from "./ternary.js";
import { startTradeoffs } from "./tradeoffs.js";
import { startValues } from "./values.js";
import { startAnswer, startFront } from "./verdict.js";

const has = {
  designs: designs.length > 0,
  measures: designs.length > 0 && measures.length > 0,
  choice: designs.length > 1 || (designs.length > 0 && run.scenarios.length > 1),
  scenarios: !front && designs.length > 0 && (designs.length > 1 || run.scenarios.length > 1),
  front: Boolean(front) && designs.length > 0,
  pairs: designs.length > 1 && goals.length > 1,
  search: Boolean(run.search),
  searched: searched.length > 0,
  bests: Boolean(run.search) && searched.some((design) => design.bestFor.length),
  targets: Boolean(run.targets),
  axes: measures.length > 1,
  map: Boolean(run.map),
  weights: run.map?.weights.length > 0,
  ternary: run.ternary.length > 0,
  tradeoffs: !front && weighted.length > 1 && goals.length > 1,
};

function startFrame() {
  for (const [name, colour] of Object.entries(colours))
    document.documentElement.style.setProperty(`--${name}`, colour);
  for (const part of document.querySelectorAll("[data-needs]"))
    part.toggleAttribute("hidden", !has[part.getAttribute("data-needs")]);
  // Buttons, since a link to `#id` leaves the page when a notebook shows it in a frame.
  const link = (section) =>
    html(
      "button",
      { class: "plain", onclick: () => section.scrollIntoView() },
      section.dataset.name,
    );
  fill(byId("contents"), [...document.querySelectorAll("[data-name]:not([hidden])")].map(link));
  const scenarios =
    run.scenarios.length > 1
      ? counted(run.scenarios.length, "scenario")
      : `Scenario ${run.scenarios[0]}`;
  const extent = [
    front ? "Front" : scenarios,
    counted(weighted.length, front ? "design" : "distinct design"),
    has.searched && counted(searched.length, "searched design"),
    counted(goals.length, "goal"),
  ];
  fill(byId("extent"), extent.filter(Boolean).join(" · "));
  byId("overrides").hidden = !run.overrides.length;
  fill(byId("overrides"), html("strong", {}, "What if. "), run.overrides.join(" "));
  const versions = Object.entries(run.versions).map((pair) => pair.join(" "));
  fill(
    byId("origin"),
    `${document.title}. Solver: ${run.solver}. Versions: ${versions.join(", ")}.`,
  );
}

startFrame();
if (has.front) startFront();
if (has.search) startSearch();
startAnswer();
if (has.measures) startMaps();
if (has.pairs) startPairs();
if (has.ternary) startTernary();
if (has.choice && has.axes) startParallel();
if (has.choice) startTable();
if (has.tradeoffs) startTradeoffs();
if (has.targets) startTargets();
startChosen();
startValues();
startTakeaway();
restore();
if (has.measures) startRecommended();
