// The word formulation, set as a textbook sets it.

import { fill, html } from "./dom.js";

/** @type {("h2" | "h3" | "h4")[]} */
const HEADINGS = ["h2", "h3", "h4"];
const TAGS = { name: "i", sub: "sub", sup: "sup" };

/** Set a part of a formula, as editor/typesetting.py gives it. */
function typeset(part) {
  if (typeof part === "string") return html("span", {}, part);
  const [shape, ...parts] = part;
  const inside = parts.map((one) => (shape === "name" ? one : typeset(one)));
  return html(TAGS[shape] ?? "span", { class: shape }, inside);
}

function draw({ text, depth, formulas }) {
  if (!formulas) return html(HEADINGS[depth], {}, text);
  const formula = ({ plain, parts }) =>
    html("div", { class: "formula", role: "math", "aria-label": plain }, parts.map(typeset));
  return html("div", { class: "item" }, text && html("p", {}, text), formulas.map(formula));
}

export function createFormulation() {
  const notice = html("p", { class: "formulation-notice" });
  const body = html("div", { class: "formulation-body" });
  const element = html("article", { class: "formulation" }, notice, body);
  let shown = "";
  return {
    element,
    show(blocks) {
      element.classList.remove("outdated");
      notice.hidden = true;
      if (shown !== JSON.stringify(blocks)) fill(body, blocks.map(draw));
      shown = JSON.stringify(blocks);
    },
    /** Keep the last formulation, and say why it is not that of the text. */
    outdate(reason) {
      element.classList.toggle("outdated", Boolean(shown));
      notice.hidden = false;
      notice.textContent = shown
        ? `Out of date: ${reason}. This is the last version without errors.`
        : "The word formulation appears here once the model is checked and has no errors.";
    },
    clear() {
      shown = "";
      fill(body);
      this.outdate();
    },
  };
}
