// The slider, number field and switches of one limit.

import { fill, html, quiet } from "./dom.js";
import { bound, counted, inFull, number, parsed } from "./phrases.js";
import { designs, firstLimits, measureNamed } from "./run.js";
import { meets } from "./satisficing.js";
import { roundSteps, widened } from "./scales.js";
import { changeLimit, state, watch } from "./state.js";

/** Return the positions of a slider: about a hundred round values across the measure's range. */
function sliderScale(measure) {
  const { low, high } = widened(measure, 0);
  const { step, value } = roundSteps({ low, high }, 100);
  const position = (x) => Math.round(Math.min(high + step, Math.max(low - step, x)) / step);
  return { min: Math.floor(low / step), max: Math.ceil(high / step), position, value };
}

/** Make a change, and keep the element under the pointer though the text above it grows. */
function holdingStill(element, change) {
  const before = element.getBoundingClientRect().top;
  change();
  const moved = element.getBoundingClientRect().top - before;
  if (Math.abs(moved) >= 1) scrollBy(0, moved);
}

function limitControl(at) {
  const first = firstLimits[at];
  const measure = measureNamed.get(first.measure);
  const scale = sliderScale(measure);
  const side = first.relation === "<=" ? "at most" : "at least";
  const name = `${measure.name} ${side}`;
  const change = (changes) => holdingStill(control, () => changeLimit(at, changes));

  const input = (type, label, more) => html("input", { type, "aria-label": label, ...more });
  const slider = input("range", name, { min: scale.min, max: scale.max });
  const field = input("text", name, { spellcheck: false });
  const on = input("checkbox", `Limit ${name}`, { class: "on" });
  const critical = input("checkbox", `${name}: critical`, { class: "critical" });
  const note = quiet();
  const about = { class: "limit", "data-measure": measure.name, "data-relation": first.relation };
  const control = html("div", about, [
    slider,
    html("label", {}, on, ` ${side}`),
    field,
    html("label", {}, critical, " critical"),
    note,
  ]);

  slider.oninput = () => change({ on: true, value: scale.value(slider.valueAsNumber) });
  on.onchange = () => change({ on: on.checked });
  critical.onchange = () => change({ critical: critical.checked });
  field.onchange = () => {
    const value = parsed(field.value);
    if (Number.isFinite(value)) return change({ on: true, value });
    if (!field.value.trim()) return change({ on: false });
    field.setAttribute("aria-invalid", "true");
    note.classList.add("warns");
    fill(note, "Not applied. Write a number such as 1,200.5, with a point for decimals.");
  };

  let shown;
  watch(["limits"], () => {
    const limit = state.limits[at];
    if (limit === shown && !field.hasAttribute("aria-invalid")) return; // counting takes time
    shown = limit;
    const set = limit.on && Number.isFinite(limit.value);
    const count = designs.filter(meets(limit)).length;
    const loosest = limit.relation === "<=" ? scale.max : scale.min;
    control.classList.toggle("off", !set);
    slider.valueAsNumber = set ? scale.position(limit.value) : loosest;
    field.value = set ? inFull(limit.value) : "";
    field.placeholder = limit.on ? "opened" : "no limit";
    field.removeAttribute("aria-invalid");
    slider.setAttribute("aria-valuetext", set ? bound(limit) : field.placeholder);
    on.checked = limit.on;
    critical.checked = limit.critical;
    critical.disabled = !limit.on || Boolean(measure.isShare);
    const was = first.on && (!limit.on || limit.value !== first.value) && ` · was ${bound(first)}`;
    note.classList.toggle("warns", set && !count);
    const tally = `Met by ${number(count)} of ${counted(designs.length, "design")}`;
    fill(note, set ? tally : "Slide or type to set a limit", was);
  });
  return control;
}

export const limitControls = ({ name }) =>
  firstLimits.map((limit, at) => limit.measure === name && limitControl(at));
