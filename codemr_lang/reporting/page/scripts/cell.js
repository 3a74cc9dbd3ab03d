// Pointing at a cell marks it in every plot and lists its scenarios. A click holds it.

import { designButtons } from "./choice.js";
import { byId, fill, headingBar, html, paragraph, quiet, smallButton } from "./dom.js";
import { lattice, trace } from "./hexagons.js";
import { counted, ranges } from "./phrases.js";
import { cells, run, searched } from "./run.js";
import { hasLimits, isSatisficing } from "./state.js";

const pointing = { at: null, held: null };

function point(changes) {
  Object.assign(pointing, changes);
  drawCell();
}

function cellContents(cell) {
  const { scenarios, designs: inside } = cells[cell];
  const release = smallButton("Close", () => point({ at: null, held: null }));
  const listed = scenarios.length
    ? `${counted(scenarios.length, "scenario")}: ${ranges(scenarios, 20)}`
    : "no scenario";
  const title = paragraph(html("strong", {}, `Cell ${cell}`), ` holds ${listed}`);
  const good = inside.filter((design) => hasLimits() && isSatisficing(design));
  const placed = searched.filter((design) => run.map.searched.cellOf[design.at] === cell);
  const ordered = [...new Set([...placed, ...good, ...inside])];
  const noteOf = (design) =>
    placed.includes(design) ? " (searched)" : good.includes(design) ? " ✓ satisficing" : "";
  return [
    headingBar(title, cell === pointing.held ? release : quiet("Click to hold")),
    designButtons(ordered, 8, noteOf),
  ];
}

export function drawCell() {
  const cell = pointing.at ?? pointing.held;
  const panel = byId("cell");
  for (const mark of document.querySelectorAll(".pointer"))
    trace(mark, [lattice.outer[cell] ?? ""]);
  panel.classList.toggle("pointed", cell !== null);
  panel.classList.toggle("held", cell !== null && cell === pointing.held);
  const hint = "Point at a cell to list its scenarios, or focus a plot and use the arrow keys.";
  fill(panel, cell === null ? quiet(hint) : cellContents(cell));
}

export function followPointer(plot) {
  const cellAt = ({ target }) => (target.dataset.cell ? Number(target.dataset.cell) : null);
  const { columns } = run.map;
  const moves = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: columns, ArrowDown: -columns };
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
