// The picture of the text, with its colours, marks and line numbers. A clear textarea lies over it.

import { html } from "./dom.js";
import { difference, spliced } from "./editor-history.js";

/** Make the layer. Colours and marks are strings with one letter for each unit of the text. */
export function createLayer() {
  const element = html("div", { class: "editor-layer", "aria-hidden": "true" });
  let [text, colours, marks] = ["", "", ""];
  let drawn = [];

  function draw() {
    let start = 0;
    const lines = text.split("\n").map((line) => {
      const [from, to] = [start, start + line.length];
      start = to + 1;
      return `${line}\n${colours.slice(from, to)}\n${marks.slice(from, to + 1)}`;
    });
    const changed = difference(drawn, lines);
    let old = element.children[changed.start];
    for (let at = changed.start; at < Math.max(changed.end, changed.newEnd); at++) {
      const [kept, wanted] = [at < changed.end, at < changed.newEnd];
      const next = kept ? old.nextElementSibling : old;
      if (!kept) element.insertBefore(drawLine(lines[at]), old ?? null);
      else if (!wanted) old.remove();
      else if (drawn[at] !== lines[at]) old.replaceWith(drawLine(lines[at]));
      old = next;
    }
    drawn = lines;
  }

  const lineStart = (offset) => (offset ? text.lastIndexOf("\n", offset - 1) + 1 : 0);
  const lineNumber = (offset) => text.slice(0, offset).split("\n").length;

  return {
    element,
    lineStart,
    lineNumber,
    /** Show a changed text at once. Its colours and marks move with it until new ones come. */
    follow(changed) {
      const { start, end, newEnd } = difference(text, changed);
      const colour = (newEnd - start < 3 && colours[start - 1]) || " ";
      colours = spliced(colours, start, end, colour.repeat(newEnd - start));
      marks = spliced(marks, start, end, " ".repeat(newEnd - start));
      text = changed;
      draw();
    },
    colour(letters) {
      colours = letters;
      draw();
    },
    mark(faults) {
      marks = " ".repeat(text.length + 1);
      for (const { start, end, severity } of faults.toReversed().filter((fault) => fault.end)) {
        const length = Math.max(1, end - start);
        marks = spliced(marks, start, start + length, severity[0].repeat(length));
      }
      draw();
    },
    /** Return the rectangle of the character at an offset, in the window. */
    rectangle(offset) {
      let column = offset - lineStart(offset);
      const line = element.children[lineNumber(offset) - 1];
      for (const piece of line.children) {
        const length = piece.textContent.length;
        if (column < length || (length && piece === line.lastChild)) {
          const range = new Range();
          range.setStart(piece.firstChild, Math.min(column, length));
          range.setEnd(piece.firstChild, Math.min(column + 1, length));
          return range.getBoundingClientRect();
        }
        column -= length;
      }
      return line.getBoundingClientRect();
    },
    /** Return the run of one colour under a point of the window, if there is one. */
    pieceAt(x, y) {
      const under = document.elementsFromPoint(x, y);
      return under.find((piece) => piece.parentNode?.parentNode === element);
    },
    offsetOf(piece) {
      const number = [...element.children].indexOf(piece.parentNode);
      let offset = drawn.slice(0, number).reduce((sum, line) => sum + line.indexOf("\n") + 1, 0);
      for (let p = piece.previousSibling; p; p = p.previousSibling) offset += p.textContent.length;
      return offset;
    },
  };
}

function drawLine(line) {
  const [text, colours, marks] = line.split("\n");
  const element = html("div", { "data-mark": marks.includes("e") ? "e" : marks.trim()[0] });
  for (let start = 0, end = 1; start < text.length; end++) {
    if (end < text.length && colours[end] === colours[start] && marks[end] === marks[start])
      continue;
    const look = {
      "data-colour": colours[start].trim() || null,
      "data-mark": marks[start].trim() || null,
    };
    element.append(html("span", look, text.slice(start, end)));
    start = end;
  }
  return element;
}
