// The picture of the text, with its colours, marks and line numbers. A clear textarea lies over it.
// Only the lines in sight get these, so that a long model types as fast as the textarea allows.

import { fill, html } from "./dom.js";
import { difference, spliced } from "./editor-history.js";

const BEYOND = 40; // lines out of sight that are coloured too, ready for scrolling

/** Return how many of the numbers below `count` pass a test that only the first ones pass. */
function leading(count, passes) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Cut a line into runs of one colour and one mark. */
function pieces(words, colours, marks) {
  const found = [];
  for (let start = 0, end = 1; start < words.length; end++) {
    const [colour, mark] = [colours[start], marks[start]];
    if (end < words.length && colours[end] === colour && marks[end] === mark) continue;
    const look = { "data-colour": colour.trim() || null, "data-mark": mark.trim() || null };
    found.push(html("span", look, words.slice(start, end)));
    start = end;
  }
  return found;
}

/** Make the layer, which scrolls in `view`. */
export function createLayer(view) {
  const element = html("div", { class: "editor-layer", "aria-hidden": "true" });
  // Colours and marks have one letter for each unit of the text.
  let [text, colours, marks] = ["", "", " "];
  let [lines, rows, starts] = [[], [], []];
  const looks = new WeakMap();

  function paintLine(at) {
    const [row, start, end] = [rows[at], starts[at], starts[at] + lines[at].length];
    const [ownColours, ownMarks] = [colours.slice(start, end), marks.slice(start, end + 1)];
    const look = `${at}${ownColours}${ownMarks}`;
    if (looks.get(row) === look) return;
    looks.set(row, look);
    row.dataset.number = at + 1;
    row.dataset.mark = ownMarks.includes("e") ? "e" : ownMarks.trim().charAt(0);
    fill(row, pieces(lines[at], ownColours, ownMarks));
  }

  function paint() {
    const above = (y) => leading(rows.length, (at) => rows[at].offsetTop < y);
    const first = Math.max(0, above(view.scrollTop) - BEYOND);
    const last = Math.min(rows.length, above(view.scrollTop + view.clientHeight) + BEYOND);
    for (let at = first; at < last; at++) paintLine(at);
  }

  function setLines(changed) {
    const { start, end, newEnd } = difference(lines, changed);
    const added = changed.slice(start, newEnd).map((line) => html("div", {}, line));
    for (const row of rows.slice(start, end)) row.remove();
    for (const row of added) element.insertBefore(row, rows[end] ?? null);
    [lines, rows, starts] = [changed, rows.slice(0, start).concat(added, rows.slice(end)), [0]];
    for (const line of lines) starts.push(starts.at(-1) + line.length + 1);
  }

  const lineNumber = (offset) => leading(lines.length, (at) => starts[at] <= offset);

  view.addEventListener("scroll", paint);
  new ResizeObserver(paint).observe(view);
  return {
    element,
    lineNumber,
    lineStart: (offset) => starts[lineNumber(offset) - 1],
    /** Show a changed text at once. Its colours and marks move with it until new ones come. */
    follow(changed) {
      const { start, end, newEnd } = difference(text, changed);
      const colour = (newEnd - start < 3 && colours[start - 1]) || " ";
      colours = spliced(colours, start, end, colour.repeat(newEnd - start));
      marks = spliced(marks, start, end, " ".repeat(newEnd - start));
      text = changed;
      setLines(text.split("\n"));
      paint();
    },
    colour(letters) {
      colours = letters;
      paint();
    },
    /** Mark faults. One that ends at 0 is about the whole model, and has no place. */
    mark(faults) {
      marks = " ".repeat(text.length + 1);
      for (const { start, end, severity } of faults.toReversed().filter((fault) => fault.end)) {
        const length = Math.max(1, end - start);
        marks = spliced(marks, start, start + length, severity[0].repeat(length));
      }
      paint();
    },
    /** Return the rectangle of the character at an offset, in the window. */
    rectangle(offset) {
      const at = lineNumber(offset) - 1;
      let column = Math.min(offset - starts[at], lines[at].length - 1);
      paintLine(at);
      for (const { firstChild: words } of rows[at].children) {
        if (column < words.length) {
          const range = new Range();
          range.setStart(words, column);
          range.setEnd(words, column + 1);
          return range.getBoundingClientRect();
        }
        column -= words.length;
      }
      return rows[at].getBoundingClientRect();
    },
    /** Return the run of one colour under a point of the window, if there is one. */
    pieceAt(x, y) {
      const under = document.elementsFromPoint(x, y);
      return under.find((piece) => piece.parentNode?.parentNode === element);
    },
    offsetOf(piece) {
      let offset = starts[rows.indexOf(piece.parentNode)];
      for (let p = piece.previousSibling; p; p = p.previousSibling) offset += p.textContent.length;
      return offset;
    },
  };
}
