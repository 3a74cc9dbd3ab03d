// What the plots share: their cards, and how they follow the window and the limits.

import { byId, headingBar, html, quiet, subheading } from "./dom.js";
import { saveButton } from "./drawing.js";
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

/** Keep a plot of all designs drawn, and let a click choose one. Its legend is `${id}-legend`. */
export function startDesignPlot(id, stem, title, redraw) {
  const legend = byId(`${id}-legend`);
  const key = () => [...legend.children].map((item) => item.textContent).join(" · ");
  legend.after(saveButton(stem, () => [title, key()]));
  byId(id).onclick = ({ target }) =>
    target.dataset.design && choose(designs[target.dataset.design]);
  let timer;
  const atRest = () => {
    clearTimeout(timer);
    timer = setTimeout(redraw, 200);
  };
  // A plot of very many designs takes longer than a slider's step, so it waits for a rest.
  watch(["limits"], designs.length > 300 ? atRest : redraw);
  watch(["choice"], redraw);
  refitting(redraw);
}
