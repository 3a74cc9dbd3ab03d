// What the plots share: their cards, and how they follow the window and the limits.

import { byId, fill, headingBar, html, quiet, subheading } from "./dom.js";
import { drawing, saveDrawing } from "./drawing.js";
import { designs, isSearched } from "./run.js";
import { choose, watch } from "./state.js";

export const PAPER_WIDTH = 660; // pixels across A4 or Letter, within the margins

let printing = false;
let windowWidth = innerWidth; // kept, since asking while a slider moves would lay the page out anew

export const isPrinting = () => printing;

/** Return the width for a plot that has a card to itself. */
export const plotRoom = () => (printing ? PAPER_WIDTH : windowWidth || PAPER_WIDTH) - 66;

/** Redraw whenever the window or the paper gives another width. */
export function refitting(redraw) {
  let width = innerWidth;
  addEventListener("resize", () => {
    windowWidth = innerWidth;
    if (width !== windowWidth) redraw(); // a phone also resizes when its address bar hides
    width = windowWidth;
  });
  for (const event of ["beforeprint", "afterprint"])
    addEventListener(event, () => {
      printing = event === "beforeprint";
      redraw();
    });
}

/** Make the button that saves the drawing of its card. `captions` is called at the click. */
export function saveButton(stem, captions) {
  const onclick = () => {
    const picture = button.closest(".saved").querySelector("svg[role]");
    saveDrawing(stem, picture, captions());
  };
  const label = `Save ${stem} as SVG`;
  const button = html("button", { class: "small", "aria-label": label, onclick }, "SVG");
  return button;
}

/** Make the card of a small plot. `tools` stand beside its name, and the lines `about` it below. */
export function plotCard(name, tools, about, ...parts) {
  const lines = about.map((line) => quiet(line));
  const top = html("div", {}, headingBar(subheading(name), tools), lines);
  return html("div", { class: "card plot saved" }, top, parts);
}

/** Pick designs evenly, since thousands of marks would be one blot. Searched ones are all kept. */
export function sampled(some, most) {
  const kept = some.slice(0, most).filter(isSearched);
  const rest = some.slice(kept.length);
  const length = Math.min(rest.length, most - kept.length);
  const spread = Array.from({ length }, (_, n) => rest[Math.floor((n * rest.length) / length)]);
  return [...kept, ...spread];
}

/** Keep a plot of all designs drawn, and let a click choose one. `draw` returns its parts. */
export function startDesignPlot(id, title, draw) {
  const legend = html("ul", { id: `${id}-legend`, class: "legend" });
  const key = () => [...legend.children].map((item) => item.textContent).join(" · ");
  const save = saveButton(title.toLowerCase(), () => [title, key()]);
  byId(id).after(headingBar(legend, save));
  byId(id).onclick = ({ target }) =>
    target.dataset.design && choose(designs[target.dataset.design]);
  const redraw = () => {
    const { width, height, what, marks, items } = draw();
    const label = `${what}. The table of designs has the same values.`;
    fill(byId(id), drawing(width, height, { role: "img", "aria-label": label }, marks));
    fill(legend, items);
  };
  let timer;
  const atRest = () => {
    clearTimeout(timer);
    timer = setTimeout(redraw, 200);
  };
  // A plot of very many designs takes longer than a slider's step, so it waits for a rest.
  watch(["limits"], designs.length > 300 ? atRest : redraw);
  watch(["choice"], redraw);
  refitting(redraw);
  return redraw;
}
