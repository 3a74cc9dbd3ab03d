// Where the missing targets came from: all goals' values in the design that is best for each.

import { byId, described, fill, html, row, table } from "./dom.js";
import { number } from "./phrases.js";
import { goals, run } from "./run.js";

export function startTargets() {
  const { found, table: payoffs, scales } = run.targets;
  const payoffRow = ({ goal, status, goals: values }) =>
    row(
      described(goal, status === "optimal" ? "" : "not proven"),
      goals.map(({ name }) =>
        html("td", { class: name === goal ? "own" : null }, number(values[name])),
      ),
    );
  const rows = [
    payoffs.map(payoffRow),
    row(
      html("strong", {}, "Target"),
      goals.map((goal) => number(goal.target)),
    ),
    row(
      html("strong", {}, "Scale"),
      scales.map((scale) => (scale === null ? "ratio" : number(scale))),
    ),
  ];
  fill(byId("payoff"), table(["Best for", ...goals.map((goal) => goal.name)], rows));
  fill(
    byId("targets-note"),
    `The model gives no target for ${found.join(", ")}. `,
    "Such a goal takes the best value that any design reaches, whatever the limits.",
  );
}
