// The buttons that choose a design, and the cells that show its values.

import { byId, described, html, quiet, row, smallButton } from "./dom.js";
import { limitText, number, writerFor } from "./phrases.js";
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
export const shownWith = (part) => shownDesigns().filter((design) => design[part]);
export const designNames = (some) => some.map((design) => `Design ${design.id}`);

/** Write the values of one thing in several designs, so that different ones read differently. */
export function valueTexts(values) {
  const write = writerFor(values.filter((value) => value !== null));
  return values.map((value) => (value === null ? "undefined" : write(value)));
}

/** Make a row that is shaded if the shown designs differ in their `values`. */
export function valueRow(name, description, values, cells = valueTexts(values)) {
  const differs = new Set(valueTexts(values)).size > 1;
  return row(described(name, description), cells, { class: differs ? "differs" : null });
}

/** Make a cell for each design's value. One that misses a limit has a sign as well as a colour. */
export function measureCells(measure, some) {
  const [limits, values] = [limitsOn(measure), some.map((design) => measure.values[design.at])];
  const misses = some.map((design) => limits.find((limit) => !meets(limit)(design)));
  const write = writerFor([...values, ...misses.filter(Boolean).map((limit) => limit.value)]);
  return misses.map((missed, at) => {
    const about = missed && { class: "misses", title: `Misses ${limitText(missed)}` };
    return html("td", about, missed && "✕ ", write(values[at]));
  });
}
