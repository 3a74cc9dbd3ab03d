// Choose a future of a design to see its own plan and networks.

import { valueRow } from "./choice.js";
import { command, inStudio } from "./commands.js";
import { fill, html, longTable, paragraph, quiet, subheading } from "./dom.js";
import { networkView } from "./network.js";
import { number } from "./phrases.js";
import { futures, run } from "./run.js";
import { state } from "./state.js";

const MOST_ROWS = 400;

/** The name of the future on show for each design, which outlasts a redraw. */
const shownFuture = new Map();

function valuesOf(design, future) {
  const chosen = run.variables.flatMap(({ label, description, isLater }, at) => {
    const values = [future.variables[at] ?? 0, design.variables[at]];
    return isLater && values.some(Boolean) ? [[label, description, values]] : [];
  });
  const defined = future.values.map(([name, ...values]) => [name, "", values]);
  const rows = [...defined, ...chosen];
  const rest = rows.length - MOST_ROWS;
  return html("div", { class: "future-values" }, [
    subheading(`Values in ${future.name}`),
    longTable(
      ["Name", future.name, "The plan"],
      rows.slice(0, MOST_ROWS).map(([name, about, values]) => valueRow(name, about, values)),
    ),
    quiet("Shaded rows differ from the plan. A variable that is 0 in both is left out."),
    rest > 0 &&
      quiet(`For the other ${number(rest)}${inStudio ? ":" : ", use msn show with --future."}`),
    rest > 0 &&
      inStudio &&
      command("", { question: "show", design: state.chosen.id, future: future.name }),
  ]);
}

function omission(design, count) {
  const which = count ? `only the first ${number(count)}` : "none";
  const words = `To keep this page small, it has ${which} of this design's ${number(futures.count)}`;
  return html("div", { class: "omission" }, [
    quiet(`${words} futures. To see any of them:`),
    command(`msn show RUN ${design.id} --future ${futures.example}`, {
      question: "show",
      design: design.id,
      future: futures.last,
    }),
  ]);
}

/** Show what a design decides beforehand, and its networks in the plan or in a chosen future. */
export function futuresView(design) {
  const { decides, futures: own = [] } = futures.designs[design.id] ?? {};
  const place = html("div", { class: "future" });
  const option = ({ name, about }) => html("option", { value: name }, `${name} (${about})`);
  const about = { "aria-label": `The future of design ${design.id}` };
  const menu = html("select", about, html("option", { value: "" }, "the plan"), own.map(option));

  function draw() {
    const future = own.find(({ name }) => name === menu.value);
    shownFuture.set(design, menu.value);
    const networks = run.networks.map((_, index) => networkView(design, index, future));
    fill(place, networks, future && valuesOf(design, future));
  }

  menu.value = shownFuture.get(design) ?? "";
  menu.onchange = draw;
  draw();
  return html("div", { class: "futures" }, [
    decides && paragraph(html("b", {}, "Decided beforehand: "), decides),
    own.length > 0 && html("label", { class: "lose" }, "Future (worst first) ", menu),
    place,
    own.length < futures.count && omission(design, own.length),
  ]);
}
