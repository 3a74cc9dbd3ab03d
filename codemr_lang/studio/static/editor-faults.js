// The faults of the text, listed in words under it.

import { fill, html, withCode } from "./dom.js";

const counted = (count, noun) => count && `${count} ${noun}${count > 1 ? "s" : ""}`;

/** Return a fault's hint, unless its button says the same. */
const hintOf = ({ hint, fix }) => (hint === `${fix}.` ? "" : hint);

export function createFaults(text) {
  const summary = html("span", { class: "editor-summary", role: "status" });
  const element = html("ul", { class: "editor-faults", "aria-label": "Faults" });
  let [faults, checked] = [[], null];
  // The offsets of a fault hold only for the text that was checked.
  const current = () => (checked === text.value() ? faults : []);

  function mend(fault) {
    if (!current().includes(fault)) return;
    text.area.focus({ preventScroll: true });
    text.edit(fault.edits);
  }

  function link({ start, end, text: words }, severity = "") {
    const place = [severity, end && `line ${text.layer.lineNumber(start)}`].filter(Boolean);
    const onclick = () => text.select(start, end);
    const label = html("b", {}, place.join(" in "), ": ");
    return html("button", { class: "editor-place", onclick }, label, withCode(words));
  }

  const item = (fault) =>
    html(
      "li",
      { class: fault.severity },
      link(fault, fault.severity),
      fault.related.map((note) => link(note)),
      hintOf(fault) && html("p", {}, withCode(hintOf(fault))),
      fault.fix &&
        html("button", { class: "editor-fix", onclick: () => mend(fault) }, withCode(fault.fix)),
    );

  return {
    element,
    summary,
    /** Show the faults of the text as it stands. */
    show(found) {
      const errors = found.filter((fault) => fault.severity === "error").length;
      const counts = [counted(errors, "error"), counted(found.length - errors, "warning")];
      summary.textContent = counts.filter(Boolean).join(", ") || "No faults";
      summary.dataset.state = found[0]?.severity ?? "good";
      element.classList.remove("outdated");
      text.layer.mark(found);
      // The same list stays in place, so that its buttons keep the focus.
      if (checked === text.value() && JSON.stringify(found) === JSON.stringify(faults)) return;
      [faults, checked] = [found, text.value()];
      fill(element, found.map(item));
    },
    /** Say that what is listed may no longer hold. */
    outdate(words) {
      summary.textContent = words;
      summary.dataset.state = "";
      element.classList.add("outdated");
    },
    clear() {
      [faults, checked] = [[], null];
      fill(element);
    },
    at: (offset) => current().filter((f) => f.end && f.start <= offset && offset <= f.end),
    /** Go to the next fault, or with a step of -1 to the one before. Tell whether there is one. */
    go(step) {
      const inOrder = current().toSorted((a, b) => step * (a.start - b.start));
      const fault =
        inOrder.find((f) => step * (f.start - text.area.selectionStart) > 0) ?? inOrder[0];
      if (!fault) return false;
      text.select(fault.start, fault.end);
      element.children[faults.indexOf(fault)].scrollIntoView({ block: "nearest" });
      return true;
    },
    /** Make the fix of the fault at the cursor, or else in its line. Tell whether there is one. */
    mendHere() {
      const [caret, line] = [text.area.selectionStart, text.layer.lineNumber];
      const near = current().filter(
        (f) => f.fix && line(f.start) <= line(caret) && line(caret) <= line(f.end),
      );
      const fault = near.find((f) => f.start <= caret && caret <= f.end) ?? near[0];
      if (fault) mend(fault);
      return Boolean(fault);
    },
  };
}
