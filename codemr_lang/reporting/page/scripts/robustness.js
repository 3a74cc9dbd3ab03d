// The chosen designs when the data vary: worst values, DCI at the reader's limits, and what breaks.

import { shownDesigns } from "./choice.js";
import { html, quiet, row, table, withCode } from "./dom.js";
import { bound, number, SIGNS } from "./phrases.js";
import { goals, robustnessOf } from "./run.js";
import { active, meets } from "./satisficing.js";
import { firstLimits, searchLimits, state } from "./state.js";

const extreme = (value) => (Math.abs(value) >= 1e300 ? "undefined" : number(value));

/** DCI = (value - limit) / (value - worst value), as in the terminal report. */
function capability(limit, design, value, worst) {
  const sign = limit.relation === ">=" ? 1 : -1;
  const [room, reach] = [sign * (value - limit.value), sign * (value - worst)];
  if (reach > 1e-9 * Math.abs(value)) return number(room / reach, 3);
  return meets({ ...limit, measure: limit.name })(design) ? "safe" : "missed";
}

/** The limits as the reader gave them. A DCI at a relaxed one would flatter the design. */
const givenLimits = () =>
  state.plan?.initial ?? (state.limits === searchLimits ? firstLimits : state.limits);

function robustnessRows(design, { lowest, highest, estimated, spreads }) {
  return goals.map(({ name, sense, target, values }) => {
    const value = values[design.at];
    const [low, high] = [lowest[name], highest[name]];
    const firstOrder = (worst) =>
      name in spreads
        ? number(value + spreads[name] * (worst > value || worst > low ? 1 : -1))
        : "";
    const line = (worst, index = "", limit = "") =>
      row(name + (estimated.includes(name) ? " (estimate)" : ""), [
        number(value),
        firstOrder(worst),
        extreme(worst),
        index,
        limit,
      ]);
    const limits = active(givenLimits()).filter((x) => x.name === name && Number.isFinite(x.value));
    const lowIsWorst = sense === "match" ? target - low > high - target : sense === "maximize";
    if (!limits.length) return line(lowIsWorst ? low : high);
    return limits.map((limit) => {
      const worst = limit.relation === ">=" ? low : high;
      const index = capability(limit, design, value, worst);
      return line(worst, index, `${SIGNS[limit.relation]} ${bound(limit)}`);
    });
  });
}

/** What each DCI, EMI and robust constraint keeps within a limit. */
function responseParts(responses) {
  if (!responses.length) return [];
  const rows = responses.map((r) =>
    row(r.name + (r.exact ? "" : " (estimate)"), [
      ...[r.value, r.first_order, r.worst].map(extreme),
      `${r.relation} ${extreme(r.limit)}, ${r.holds ? "met" : "missed"}`,
    ]),
  );
  const far = [...new Set(responses.filter((r) => r.differs).map((r) => r.name))].join(", ");
  return [
    table(["Response", "Value", "First order", "Worst", "Limit"], rows),
    far !== "" &&
      html("p", { class: "warns" }, `First order is far from the true worst value for ${far}.`),
  ];
}

function robustnessCard(design) {
  const found = robustnessOf(design);
  const breaks = Object.entries(found.breaks).map(([name, by]) => `${name} (by ${extreme(by)})`);
  const rest = breaks.length > 12 ? ` and ${number(breaks.length - 12)} more` : "";
  return html(
    "div",
    { class: "card scrolls" },
    table(
      [
        `Design ${design.id} when the data vary`,
        "Value",
        "First order",
        "Worst",
        "DCI",
        "At limit",
      ],
      robustnessRows(design, found),
    ),
    quiet("A DCI of 1 or more means that the worst value still meets the limit."),
    ...responseParts(found.responses),
    found.untrue.map((sentence) => html("p", { class: "warns" }, withCode(sentence))),
    breaks.length
      ? html(
          "p",
          { class: "warns" },
          `The variation can break ${breaks.slice(0, 12).join(", ")}${rest}.`,
        )
      : !found.untrue.length && quiet("The variation breaks no constraint."),
  );
}

export function robustnessCards() {
  return html("div", { id: "robustness" }, shownDesigns().filter(robustnessOf).map(robustnessCard));
}
