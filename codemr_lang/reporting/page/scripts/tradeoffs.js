// Which goals conflict, how far each ranges, and how many designs are dominated.

import { byId, described, fill, html, quiet, row, table } from "./dom.js";
import { number, ranges } from "./phrases.js";
import { colours, designs, goals, run } from "./run.js";

function correlationCell(first, second) {
  const pair = run.pairs.find((p) =>
    [p.first, p.second].every((name) => name === first || name === second),
  );
  if (!pair) return html("td", { title: "One of these goals does not vary" }, "–");
  const { correlation } = pair;
  const sign = correlation < 0 ? "−" : correlation > 0 ? "+" : "";
  const cell = html(
    "td",
    { title: `${first} and ${second}` },
    sign + Math.abs(correlation).toFixed(2),
  );
  const colour = correlation < 0 ? colours.orange : colours.blue;
  cell.style.background = `color-mix(in srgb, ${colour} ${55 * Math.abs(correlation)}%, white)`;
  return cell;
}

function correlations() {
  if (!run.pairs.length)
    return quiet("This takes at least three designs, and two goals that vary.");
  const names = goals.map((goal) => goal.name);
  const rows = names.slice(1).map((name, at) =>
    row(
      name,
      names.slice(0, at + 1).map((other) => correlationCell(name, other)),
    ),
  );
  const [opposed, allied] = [run.pairs[0], run.pairs.at(-1)];
  return [
    html(
      "p",
      {},
      opposed.correlation <= -run.strong
        ? `${opposed.first} and ${opposed.second} conflict most.`
        : "No two goals conflict strongly.",
      allied.correlation >= run.strong && ` ${allied.first} and ${allied.second} go together most.`,
    ),
    table(["", ...names.slice(0, -1)], rows),
    quiet(
      "Spearman's rank correlation. At −1, what is better for one goal is always worse for the other; at +1 they improve together.",
    ),
  ];
}

export function startTradeoffs() {
  const extremes = (goal) =>
    row(
      described(goal.name, goal.description),
      [goal.target, goal.best, goal.worst].map((v) => number(v)),
    );
  const beaten = designs.filter((design) => design.beatenBy).map((design) => design.id);
  fill(byId("correlations"), correlations());
  fill(byId("extremes"), table(["Goal", "Target", "Best", "Worst"], goals.map(extremes)));
  fill(
    byId("dominated"),
    "A design is dominated if another is as good on every goal and better on some. ",
    beaten.length ? `Dominated here: ${ranges(beaten, 12)}.` : "None is dominated here.",
  );
}
