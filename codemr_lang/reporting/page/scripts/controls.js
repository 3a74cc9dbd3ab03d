// The slider, number field and switches of one limit.

/** About a hundred round values that span the measure's range. */
function sliderScale(measure) {
  const margin = isConstant(measure) ? Math.abs(measure.low) / 10 || 1 : 0;
  const [low, high] = [measure.low - margin, measure.high + margin];
  const power = Math.floor(Math.log10((high - low) / 100));
  const unit = [5, 2, 1].find((n) => n * 10 ** power <= (high - low) / 100) ?? 1;
  const step = unit * 10 ** power;
  return {
    min: Math.floor(low / step),
    max: Math.ceil(high / step),
    position: (value) => Math.round(Math.min(high + step, Math.max(low - step, value)) / step),
    // Read from digits, since 3 * 0.1 is not the 0.3 that a model would mean.
    value: (position) => Number(`${position * unit}e${power}`),
  };
}

/** The answer above grows and shrinks with the limits; the control must stay under the pointer. */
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

  const slider = html("input", {
    type: "range",
    min: scale.min,
    max: scale.max,
    "aria-label": name,
  });
  const field = html("input", { type: "text", spellcheck: false, "aria-label": name });
  const on = html("input", { type: "checkbox", class: "on", "aria-label": `Limit ${name}` });
  const critical = html("input", {
    type: "checkbox",
    class: "critical",
    "aria-label": `${name}: critical`,
  });
  const note = quiet();
  const control = html(
    "div",
    { class: "limit", "data-measure": measure.name, "data-relation": first.relation },
    [
      slider,
      html("label", {}, on, ` ${side}`),
      field,
      html("label", {}, critical, " critical"),
      note,
    ],
  );

  slider.oninput = () => change({ on: true, value: scale.value(slider.valueAsNumber) });
  on.onchange = () => change({ on: on.checked });
  critical.onchange = () => change({ critical: critical.checked });
  field.onchange = () => {
    const value = parsed(field.value);
    if (Number.isFinite(value)) return change({ on: true, value });
    if (!field.value.trim()) return change({ on: false });
    field.setAttribute("aria-invalid", true);
    note.classList.add("warns");
    fill(note, "Not applied. Write a number such as 1,200.5, with a point for decimals.");
  };

  watch(["limits"], () => {
    const limit = state.limits[at];
    const set = limit.on && Number.isFinite(limit.value);
    const count = designs.filter(meets(limit)).length;
    const loosest = limit.relation === "<=" ? scale.max : scale.min;
    control.classList.toggle("off", !set);
    slider.value = set ? scale.position(limit.value) : loosest;
    field.value = set ? inFull(limit.value) : "";
    field.placeholder = limit.on ? "opened" : "no limit";
    field.removeAttribute("aria-invalid");
    slider.setAttribute("aria-valuetext", set ? bound(limit) : field.placeholder);
    on.checked = limit.on;
    critical.checked = limit.critical;
    critical.disabled = !limit.on || Boolean(measure.isShare);
    const was =
      first.on && (!limit.on || limit.value !== first.value) && ` · was ${bound(first)}`;
    note.classList.toggle("warns", set && !count);
    fill(
      note,
      set
        ? `Met by ${number(count)} of ${counted(designs.length, "design")}`
        : "Slide or type to set a limit",
      was,
    );
  });
  return control;
}

function limitControls(measure) {
  return [...firstLimits.keys()]
    .filter((at) => firstLimits[at].measure === measure.name)
    .map(limitControl);
}
