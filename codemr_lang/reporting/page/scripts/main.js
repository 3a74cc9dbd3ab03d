// Shows the parts that this run has something for, and starts them.

import { rendered, sectionCard } from "./blocks.js";
import { designButton } from "./choice.js";
import { startChosen } from "./chosen.js";
import { byId, fill, html } from "./dom.js";
import { startMaps } from "./maps.js";
import { startPairs } from "./pairs.js";
import { startParallel } from "./parallel.js";
import { startRelaxing } from "./relaxing.js";
import { colours, designs, front, goals, leading, measures, run, searched } from "./run.js";
import { choose, watch } from "./state.js";
import { startTable } from "./table.js";
import { startTakeaway } from "./takeaway.js";
import { ternaryView } from "./ternary.js";
import { correlationTable } from "./tradeoffs.js";
import { startValues } from "./values.js";
import { drawVerdict } from "./verdict.js";

const isChoice = designs.length > 1 || (designs.length > 0 && run.scenarios.length > 1);

/** What a part of page.html may name in its `data-needs`. */
const has = {
  designs: designs.length > 0,
  measures: designs.length > 0 && measures.length > 0,
  choice: isChoice,
  scenarios: isChoice && !front,
  front: Boolean(front),
  pairs: designs.length > 1 && goals.length > 1,
  searched: searched.length > 0,
  axes: measures.length > 1,
  map: Boolean(run.map),
  weights: run.map?.weights.length > 0,
  ternary: run.ternary.length > 0,
  findings: run.findings.length > 0,
  correlations: run.pairs.length > 0,
};

function startFrame() {
  for (const [name, colour] of Object.entries(colours))
    document.documentElement.style.setProperty(`--${name}`, colour);
  for (const part of document.querySelectorAll("[data-needs]"))
    part.toggleAttribute("hidden", !has[part.getAttribute("data-needs")]);
  // Buttons, since a link to `#id` leaves the page when a notebook shows it in a frame.
  const link = (part) =>
    html("button", { class: "plain", onclick: () => part.scrollIntoView() }, part.dataset.name);
  fill(byId("contents"), [...document.querySelectorAll("[data-name]:not([hidden])")].map(link));
}

/** Draw the parts that Python has worded, which do not follow the sliders. */
function drawReport() {
  const { standing, words, table } = run.answer;
  byId("answer").classList.toggle("none", ["relaxed", "missed", "none"].includes(standing));
  fill(byId("answer-words"), rendered(words), leading && designButton(leading, " in full"));
  fill(byId("answer-table"), rendered(table));
  fill(byId("sections"), run.findings.map(sectionCard));
  if (has.correlations) fill(byId("correlations"), correlationTable());
}

startFrame();
drawReport();
if (has.measures) watch(["limits"], drawVerdict);
if (has.measures) startMaps();
if (has.pairs) startPairs();
fill(byId("triangles"), run.ternary.map(ternaryView));
if (has.choice && has.axes) startParallel();
if (has.choice) startTable();
if (has.designs) startChosen();
if (has.designs) startValues();
startTakeaway();
startRelaxing();
choose(leading);
