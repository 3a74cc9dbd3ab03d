// Shows the parts that this run has something for, and starts them.

const has = {
  designs: designs.length > 0,
  measures: designs.length > 0 && measures.length > 0,
  choice: designs.length > 0 && run.scenarios.length > 1,
  axes: measures.length > 1,
  map: Boolean(run.map),
  weights: run.map?.weights.length > 0,
  tradeoffs: designs.length > 1 && goals.length > 1,
};

function startFrame() {
  for (const [name, colour] of Object.entries(colours))
    document.documentElement.style.setProperty(`--${name}`, colour);
  for (const part of document.querySelectorAll("[data-needs]"))
    part.hidden = !has[part.dataset.needs];
  // Buttons, since a link to `#id` leaves the page when a notebook shows it in a frame.
  const link = (section) =>
    html(
      "button",
      { class: "plain", onclick: () => section.scrollIntoView() },
      section.dataset.name,
    );
  fill(byId("contents"), [...document.querySelectorAll("[data-name]:not([hidden])")].map(link));
  const scenarios =
    run.scenarios.length > 1
      ? counted(run.scenarios.length, "scenario")
      : `Scenario ${run.scenarios[0]}`;
  fill(
    byId("extent"),
    [scenarios, counted(designs.length, "distinct design"), counted(goals.length, "goal")].join(
      " · ",
    ),
  );
  const versions = Object.entries(run.versions).map((pair) => pair.join(" "));
  fill(
    byId("origin"),
    `${document.title}. Solver: ${run.solver}. Versions: ${versions.join(", ")}.`,
  );
}

startFrame();
startAnswer();
if (has.measures) startMaps();
if (has.choice && has.axes) startParallel();
if (has.choice) startTable();
if (has.tradeoffs) startTradeoffs();
startChosen();
startTakeaway();
restore();
