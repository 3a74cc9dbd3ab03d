// Pointing at a cell marks it in every plot and lists its scenarios. A click holds it.

const pointing = { at: null, held: null };

function point(changes) {
  Object.assign(pointing, changes);
  drawCell();
}

function cellContents(cell) {
  const { scenarios, designs: inside } = cells[cell];
  const release = html(
    "button",
    { class: "small", onclick: () => point({ at: null, held: null }) },
    "Close",
  );
  const listed = scenarios.length
    ? `${counted(scenarios.length, "scenario")}: ${ranges(scenarios, 20)}`
    : "no scenario";
  const title = html("p", {}, html("strong", {}, `Cell ${cell}`), ` holds ${listed}`);
  const good = inside.filter((design) => hasLimits() && isSatisficing(design));
  const ordered = [...new Set([...good, ...inside])];
  return [
    html(
      "div",
      { class: "heading" },
      title,
      cell === pointing.held ? release : quiet("Click to hold"),
    ),
    designButtons(ordered, 8, (design) => (good.includes(design) ? " ✓ satisficing" : "")),
  ];
}

function drawCell() {
  const cell = pointing.at ?? pointing.held;
  const panel = byId("cell");
  for (const mark of document.querySelectorAll(".pointer"))
    trace(mark, [lattice.outer[cell] ?? ""]);
  panel.classList.toggle("pointed", cell !== null);
  panel.classList.toggle("held", cell !== null && cell === pointing.held);
  const hint =
    "Point at a cell to list its scenarios, or give a plot the focus and use the arrow keys.";
  fill(panel, cell === null ? quiet(hint) : cellContents(cell));
}

function followPointer(plot) {
  const cellAt = ({ target }) => (target.dataset.cell ? Number(target.dataset.cell) : null);
  const moves = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: run.map.columns,
    ArrowDown: -run.map.columns,
  };
  plot.onpointerover = (event) => point({ at: cellAt(event) });
  plot.onpointerleave = () => point({ at: null });
  plot.onclick = (event) => point({ held: cellAt(event) === pointing.held ? null : cellAt(event) });
  plot.onkeydown = (event) => {
    if (event.key === "Escape") point({ at: null, held: null });
    if (!(event.key in moves)) return;
    event.preventDefault();
    const next = pointing.held === null ? 0 : pointing.held + moves[event.key];
    if (next in cells) point({ at: null, held: next });
  };
}
