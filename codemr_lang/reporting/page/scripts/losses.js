// A stressed design: choose a node or an edge to see what its loss does, and the recovery plan.

import { valueTexts } from "./choice.js";
import { described, fill, html, paragraph, quiet, row, table } from "./dom.js";
import { path, pen } from "./drawing.js";
import { readable } from "./phrases.js";
import { colours, goals } from "./run.js";

function recoveryTable(design, { goals: values, planned, undelivered }) {
  const goalRow = (goal, at) =>
    row(described(goal.name, goal.description), valueTexts([goal.values[design.at], values[at]]));
  const amount = described("Undelivered", `of ${readable(planned)} planned`);
  const rows = [row(amount, ["0", readable(undelivered)]), goals.map(goalRow)];
  const notes = [
    "A recovery delivers all that it can, and does not heed the limits.",
    undelivered > 0 &&
      " The goals are for what is still delivered, so one may look better only because less is.",
  ];
  return [table(["", "As planned", "In recovery"], rows), goals.length > 0 && quiet(notes)];
}

/** The loss on show for each list of losses, which outlasts a redraw for another width. */
const shownLoss = new Map();

/** Show a network whose parts can be lost. `picture` draws it, with a recovery's flows if given. */
export function stressedView(design, losses, picture) {
  const place = html("div");
  const story = html("div", { role: "status" });
  const about = { "aria-label": `What design ${design.id} loses` };
  const options = losses.map((loss, at) => html("option", { value: at }, loss.name));
  const menu = html("select", about, html("option", { value: "" }, "nothing"), options);

  function lose(chosen) {
    const loss = losses[chosen];
    shownLoss.set(losses, chosen);
    menu.value = loss ? chosen : "";
    fill(place, picture(loss?.flows && new Map(loss.flows)));
    const drawn = place.querySelector("svg") !== null;
    losses.forEach((other, at) => {
      for (const element of place.querySelectorAll(other.parts)) {
        element.classList.add("losable");
        element.addEventListener("click", () => lose(other === loss ? "" : at));
        if (other === loss) markLost(element);
      }
    });
    const hint = `${drawn ? "Click" : "Choose"} a node or an edge to see what its loss does.`;
    if (!loss) return fill(story, quiet(hint));
    fill(story, paragraph(html("b", {}, `Without ${loss.name}. `), loss.words), [
      loss.goals && drawn && quiet("The picture shows the recovery plan."),
      loss.goals && recoveryTable(design, loss),
    ]);
  }

  menu.onchange = () => lose(menu.value);
  lose(shownLoss.get(losses) ?? "");
  return [place, html("label", { class: "lose" }, "Lose ", menu), story];
}

/** Cross out a lost node or edge, and make it red. */
function markLost(element) {
  const line = element.querySelector("path");
  const box = element.querySelector("rect");
  const { x, y } = line
    ? line.getPointAtLength(line.getTotalLength() / 2)
    : { x: +box.getAttribute("x"), y: +box.getAttribute("y") };
  (line ?? box).setAttribute("stroke", colours.red);
  const d = `M${x - 4},${y - 4}l8,8m0,-8l-8,8`;
  element.append(path(d, { class: "lost", ...pen(colours.red, 2) }));
}
