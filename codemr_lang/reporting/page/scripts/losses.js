// Choose a node or an edge of a design to see what its loss does, and the recovery plan.

import { valueTexts } from "./choice.js";
import { command } from "./commands.js";
import { described, fill, html, keepingFocus, paragraph, quiet, row, table } from "./dom.js";
import { path, pen } from "./drawing.js";
import { readable } from "./phrases.js";
import { colours, goals } from "./run.js";

const UNTRIED = { every: [], outcomes: [] };

function recoveryTable(design, planned, { goals: values, undelivered }) {
  const goalRow = (goal, at) =>
    row(described(goal.name, goal.description), valueTexts([goal.values[design.at], values[at]]));
  const amount = described("Undelivered", `of ${readable(planned)} planned`);
  const own = goals.slice(0, values.length); // a front may add shares, which a recovery has not
  const rows = [row(amount, ["0", readable(undelivered)]), own.map(goalRow)];
  const notes = [
    "A recovery delivers all that it can, and then meets the limits if any such plan does.",
    undelivered > 0 &&
      " The goals are for what is still delivered, so one may look better only because less is.",
  ];
  return [table(["", "As planned", "In recovery"], rows), goals.length > 0 && quiet(notes)];
}

/** Say why a node or an edge has no loss to show, and how to get it. */
function noResult(design, network, tried, { node }) {
  if (node && network.sinks.includes(Number(node)))
    return quiet(
      `${network.names[node]} only receives, so it is not lost. An edge into it can be.`,
    );
  const ask = command(`msn stress RUN --scenario ${design.id}`, {
    question: "stress",
    design: design.id,
  });
  if (tried === UNTRIED) return [quiet("The losses of this design were not tried. For them:"), ask];
  if (node || !tried.sitesOnly) return quiet("This is not in the design, so it cannot be lost.");
  return [quiet("Only the loss of each site was tried. For the edges too:"), ask];
}

/** The loss on show for each list of losses, which outlasts a redraw for another width. */
const shownLoss = new Map();

/** Show a network whose parts can be lost. `picture` draws it, with a recovery's flows if given. */
export function stressedView(design, network, losses, picture) {
  const tried = losses ?? UNTRIED;
  const place = html("div");
  const story = html("div", { class: "story", role: "status" });
  const about = { "aria-label": `What design ${design.id} loses` };
  const options = tried.every.map(([name], at) => html("option", { value: at }, name));
  const menu = html("select", about, html("option", { value: "" }, "nothing"), options);
  const [ofNode, ofEdge] = [1, 2].map(
    (kind) => new Map(tried.every.flatMap((loss, at) => loss[kind].map((n) => [String(n), at]))),
  );

  function offer(element, chosen) {
    const { node, edge } = element.dataset;
    const own = node ? ofNode.get(node) : ofEdge.get(edge);
    element.onclick = () => {
      if (own !== undefined) return keepingFocus(() => lose(own === chosen ? undefined : own));
      if (chosen !== undefined) lose(undefined);
      fill(story, noResult(design, network, tried, element.dataset));
    };
    if (own === undefined) return;
    element.classList.add("losable");
    if (node) makeButton(element, `${design.at}-${network.name}-${node}`, own === chosen);
    if (own === chosen) markLost(element);
  }

  function lose(chosen) {
    const [name, , , number] = tried.every[chosen] ?? [];
    const outcome = tried.outcomes[number];
    shownLoss.set(tried, chosen);
    menu.value = String(chosen ?? "");
    fill(place, picture(outcome?.flows));
    const parts = place.querySelectorAll("[data-node], [data-edge]");
    for (const element of parts) offer(element, chosen);
    const what = tried.sitesOnly ? "a site" : "a site or an edge";
    const hint = `${parts.length ? "Click" : "Choose"} ${what} to see what its loss does.`;
    if (!outcome) return fill(story, options.length > 0 && quiet(hint));
    fill(story, paragraph(html("b", {}, `Without ${name}. `), outcome.words), [
      outcome.goals && parts.length > 0 && quiet("The picture shows the recovery plan."),
      outcome.goals && recoveryTable(design, tried.planned, outcome),
    ]);
  }

  menu.onchange = () => lose(menu.value ? Number(menu.value) : undefined);
  lose(shownLoss.get(tried));
  const chooser = html("label", { class: "lose" }, "Lose (worst first) ", menu);
  return [place, options.length > 0 && chooser, story];
}

/** Let Tab reach a site, and Enter or the space bar click it. */
function makeButton(element, key, pressed) {
  const attributes = { tabindex: 0, role: "button", "aria-pressed": pressed, "data-key": key };
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    element.onclick();
  };
}

/** Cross out a lost node or edge, and make it red. A node says where its cross goes. */
export function markLost(element) {
  const shape = element.querySelector("rect, path");
  const middle = () => shape.getPointAtLength(shape.getTotalLength() / 2);
  const { x, y } = element.dataset.node ? element.dataset : middle();
  shape.setAttribute("stroke", colours.red);
  if (element.dataset.node) shape.setAttribute("fill", "white");
  const cross = { class: "lost", "pointer-events": "none", ...pen(colours.red, 2) };
  element.parentNode.append(path(`M${x - 5},${y - 5}l10,10m0,-10l-10,10`, cross));
}
