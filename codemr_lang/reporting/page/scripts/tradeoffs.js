// The rank correlation of each pair of goals, as a table in colours.

import { html, row, table } from "./dom.js";
import { colours, goals, run } from "./run.js";

function correlationCell(first, second) {
  const pair = run.pairs.find((one) => one.includes(first) && one.includes(second));
  if (!pair) return html("td", { title: "One of these does not vary" }, "–");
  const [, , correlation] = pair;
  const [sign, colour] = correlation < 0 ? ["−", colours.orange] : ["+", colours.blue];
  const size = Math.abs(correlation);
  const cell = html("td", { title: `${first} and ${second}` }, size > 0 && sign, size.toFixed(2));
  cell.style.background = `color-mix(in srgb, ${colour} ${55 * size}%, white)`;
  return cell;
}

export function correlationTable() {
  const names = goals.map((goal) => goal.name);
  const cells = (name, at) => names.slice(0, at + 1).map((other) => correlationCell(other, name));
  const rows = names.slice(1).map((name, at) => row(name, cells(name, at)));
  return table(["", ...names.slice(0, -1)], rows);
}
