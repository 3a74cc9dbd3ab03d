// The buttons that choose a design, and the cells that show its values.

import { byId, described, html, quiet, row, smallButton } from "./dom.js";
import { limitText, number } from "./phrases.js";
import { meets } from "./satisficing.js";
import { choose, limitsOn, state } from "./state.js";

export function designButton(design, note = "") {
  return smallButton(`Design ${design.id}${note}`, () => {
    choose(design);
    byId("chosen").scrollIntoView();
    byId("chosen-title").focus({ preventScroll: true });
  });
}

export function designButtons(some, most, noteOf = (_) => "") {
  const buttons = some.slice(0, most).map((design) => designButton(design, noteOf(design)));
  const rest = some.length > most && quiet(`and ${number(some.length - most)} more`);
  return html("div", { class: "buttons" }, buttons, rest);
}

export const shownDesigns = () => [state.chosen, state.compared].filter(Boolean);
export const designNames = (some) => some.map((design) => `Design ${design.id}`);
export const valueText = (value) => (value === null ? "undefined" : number(value));

/** Make a row that is shaded if the shown designs differ in their `values`. */
export function valueRow(name, description, values, cells = values.map(valueText)) {
  const differs = new Set(values.map(valueText)).size > 1;
  return row(described(name, description), cells, { class: differs ? "differs" : null });
}

/** Make the cell of a design's value. One that misses a limit has a sign as well as a colour. */
export function measureCell(measure, design) {
  const missed = limitsOn(measure).find((limit) => !meets(limit)(design));
  const value = number(measure.values[design.at]);
  return missed
    ? html("td", { class: "misses", title: `Misses ${limitText(missed)}` }, `✕ ${value}`)
    : html("td", {}, value);
}
