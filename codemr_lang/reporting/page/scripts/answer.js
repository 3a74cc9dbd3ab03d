// The first screen: what is satisficing, how the limits were relaxed, and what is in the way.

function designButton(design, note = "") {
  const onclick = () => {
    choose(design);
    byId("chosen").scrollIntoView();
    byId("chosen-title").focus({ preventScroll: true });
  };
  return html("button", { class: "small", onclick }, `Design ${design.id}${note}`);
}

function designButtons(some, most, noteOf = () => "") {
  const buttons = some.slice(0, most).map((design) => designButton(design, noteOf(design)));
  const rest = some.length > most && quiet(`and ${number(some.length - most)} more`);
  return html("div", { class: "buttons" }, buttons, rest);
}

function obstacles() {
  const exhausted = state.plan && !canRelax();
  const nearest = exhausted ? state.plan.nearest : nearestDesigns(state.limits);
  const needs = ({ design, missed }) => {
    const eased = missed.map((x) =>
      limitText({ ...x, value: measured(x, design), critical: false }),
    );
    return html("li", {}, designButton(design), ` would need ${eased.join(" and ")}`);
  };
  const advice = canRelax()
    ? "Press Relax to loosen the limits a step at a time, or move one yourself."
    : "Relax can do no more. Move a limit, or switch off its critical mark.";
  return [
    html(
      "p",
      {},
      "In the way: ",
      html("strong", {}, nearest[0].missed.map(limitText).join(", ")),
      ".",
    ),
    html("ul", { id: "nearest" }, nearest.map(needs)),
    html("p", {}, advice),
  ];
}

/** A headline, and what follows it. */
function verdict() {
  const total = run.scenarios.length;
  if (run.conflict)
    return ["No design meets all constraints: the model is infeasible", conflictView()];
  if (!designs.length) return ["No design was found"];
  if (!state.found.length) {
    const even = state.taken && !canRelax() ? ", even after relaxation" : "";
    return [`No scenario is satisficing${even}`, obstacles()];
  }
  const distinct = counted(state.found.length, "distinct design");
  if (total === 1) {
    const values = goals
      .map((goal) => `${goal.name}\u00a0=\u00a0${number(goal.values[0])}`)
      .join(", ");
    const best = isProven(designs[0]) ? "The best design" : "The best design found";
    if (!goals.length) return ["This design meets all constraints"];
    const standing = `meets every limit${state.taken ? ", once relaxed" : ""}`;
    return [hasLimits() ? `${best} ${standing}` : best, html("p", {}, `${values}.`)];
  }
  if (!hasLimits()) {
    const advice = html("p", {}, "To choose among them, set a limit below.");
    return [`${counted(total, "scenario")} lead to ${distinct}`, advice];
  }
  const count = scenarioCount(state.found);
  const stage = canRelax()
    ? "Press Relax again to draw the opened limits back."
    : "No scenario met the limits until they were relaxed.";
  return [
    `${number(count)} of ${counted(total, "scenario")} ${count === 1 ? "is" : "are"} satisficing, with ${distinct}`,
    state.taken > 0 && html("p", {}, stage),
    html(
      "p",
      {},
      `Limits: ${active(state.limits)
        .map((limit) => limitText(limit).replaceAll(" ", "\u00a0"))
        .join(", ")}.`,
    ),
    designButtons(state.found, 6),
  ];
}

function conflictView() {
  const { parts, repairs, minimal, alone } = run.conflict;
  const list = (title, items) =>
    items.length > 0 && [
      html("h3", {}, title),
      html(
        "ul",
        {},
        items.map((item) => html("li", {}, item)),
      ),
    ];
  return [
    list(
      "These cannot all hold",
      parts.map(({ name, line, source }) => described(name, `line ${line}: ${source}`)),
    ),
    !minimal && quiet("Time ran out before each of them was proven to be part of the conflict."),
    list("The least change that repairs it", repairs),
    !alone && quiet("That may not be enough: run again to see whether another conflict is left."),
  ];
}

function drawSteps() {
  const steps = state.plan?.steps.slice(0, state.taken) ?? [];
  const outcome = ({ left }) =>
    html("span", { class: "quiet" }, left ? `${number(left)} satisficing` : "none yet");
  const undone = !state.found.length && !canRelax() && steps.some((step) => step.action === "open");
  byId("relaxation").hidden = !steps.length;
  byId("undone").hidden = !undone;
  fill(
    byId("steps"),
    steps.map((step) => html("li", {}, `${stepText(step)}: `, outcome(step))),
  );
}

function drawAnswer() {
  const [headline, ...rest] = verdict();
  const { found } = state;
  fill(byId("headline"), headline);
  fill(byId("verdict"), rest);
  drawSteps();
  byId("answer").classList.toggle("none", !found.length);
  const tally = `${counted(found.length, "design")} · ${counted(scenarioCount(found), "scenario")}`;
  fill(
    byId("count"),
    !hasLimits() ? "No limits" : found.length ? `Satisficing: ${tally}` : "None satisficing",
  );
  // Not `disabled`, which would take the keyboard's focus away after the last step.
  byId("relax").setAttribute("aria-disabled", !canRelax());
  byId("reset").setAttribute("aria-disabled", state.limits === firstLimits && !state.plan);
}

function startAnswer() {
  byId("caveats").hidden = !run.caveats.length || Boolean(run.conflict);
  fill(
    byId("caveat-list"),
    run.caveats.map((line) => html("li", {}, line)),
  );
  byId("relax").onclick = relax;
  byId("reset").onclick = reset;
  watch(["limits"], drawAnswer);
}
