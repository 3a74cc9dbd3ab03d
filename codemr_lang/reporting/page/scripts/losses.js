// A stressed design: choose a node or an edge to see what its loss does, and the recovery plan.

import { described, fill, html, paragraph, quiet, row, table } from "./dom.js";
import { path, pen } from "./drawing.js";
import { number } from "./phrases.js";
import { colours, goals } from "./run.js";

function lossWords(loss) {
  const cut = loss.cutOff.length > 0 && ` Cut off: ${loss.cutOff.join(", ")}.`;
  if (loss.immediate === null) return [cut || "Nothing is cut off."];
  const atOnce = `At once, ${loss.immediate} of the planned deliveries arrive.`;
  if (loss.noPlan) return [atOnce, ` There is then ${loss.noPlan}.`, cut];
  const least = loss.status === "optimal" ? "" : "at least ";
  return [atOnce, ` After recovery, ${least}${loss.recovered} do.`, cut];
}

function recoveryTable(design, loss) {
  const rows = goals.map((goal, at) =>
    row(described(goal.name, goal.description), [
      number(goal.values[design.at]),
      loss.goals[at] === null ? "undefined" : number(loss.goals[at]),
    ]),
  );
  const amount = described("Undelivered", `of ${number(loss.planned)} planned`);
  const undelivered = row(amount, ["0", number(loss.undelivered)]);
  return [
    table(["", "As planned", "In recovery"], [undelivered, rows]),
    rows.length > 0 && quiet("A recovery delivers all that it can, and does not heed the limits."),
    loss.undelivered > 0 &&
      rows.length > 0 &&
      quiet(
        "The goals are for what is still delivered, so one may look better only because less is.",
      ),
  ];
}

/** The loss on show for each list of losses, which outlasts a redraw for another width. */
const shownLoss = new Map();

/** Show a network whose parts can be lost. `picture` draws it, with a recovery's flows if given. */
export function stressedView(design, losses, picture) {
  const place = html("div");
  const story = html("div", { role: "status" });
  const about = {
    "aria-label": `What design ${design.id} loses`,
    onchange: () => lose(menu.value),
  };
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
    const hint = quiet(
      `${drawn ? "Click" : "Choose"} a node or an edge to see what its loss does.`,
    );
    if (!loss) return fill(story, hint);
    fill(story, paragraph(html("b", {}, `Without ${loss.name}. `), lossWords(loss)), [
      loss.goals && drawn && quiet("The picture shows the recovery plan."),
      loss.goals && recoveryTable(design, loss),
    ]);
  }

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
