// Making and saving drawings. They are styled by attributes alone, so a saved one looks the same.

import { build, html } from "./dom.js";
import { colours, run } from "./run.js";

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function drawing(width, height, attributes, ...children) {
  const style = { "font-family": "Helvetica, Arial, sans-serif", fill: colours.ink };
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, ...style, ...attributes }, children);
}

export const lettering = (x, y, size, text, attributes = {}) =>
  svg("text", { x, y, "font-size": size, "text-anchor": "middle", ...attributes }, text);

export const polyline = (points) => `M${points.map((p) => p.map((v) => v.toFixed(1))).join("L")}`;

export const pen = (stroke, width) => ({ fill: "none", stroke, "stroke-width": width });
export const path = (d, attributes, ...children) => svg("path", { d, ...attributes }, children);
export const tooltip = (text) => svg("title", {}, text);

/** How a limit is marked on an axis or a colour bar. */
export const LIMIT_MARK = pen(colours.red, 2.5);

export const legendItem = (mark, meaning) =>
  html("li", {}, drawing(22, 16, { width: 22, "aria-hidden": true }, mark), meaning);

export const strokeItem = (stroke, meaning) => legendItem(path("M0,8H22", stroke), meaning);

export function download(stem, ending, type, text) {
  const name = `${run.title} ${stem}`.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: `${name.slice(-100)}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Save a drawing as SVG, with captions above it so that the file can stand alone. */
export function saveDrawing(stem, picture, captions) {
  const { width, height } = picture.viewBox.baseVal;
  const lines = captions.filter(Boolean);
  const top = 16 + 14 * lines.length;
  const copy = picture.cloneNode(true);
  copy.querySelector(".pointer")?.remove();
  copy.removeAttribute("style");
  build(copy, { x: 10, y: top, width, height }, [...copy.children]);
  const caption = (text, at) =>
    lettering(10, 19 + 14 * at, at ? 10 : 12, text, {
      "text-anchor": "start",
      "font-weight": at ? null : "bold",
    });
  const size = {
    width: 20 + Math.max(width, ...lines.map((line) => 5.5 * line.length)),
    height: top + height + 10,
  };
  const paper = svg("rect", { ...size, fill: "white" });
  const sheet = drawing(size.width, size.height, size, paper, lines.map(caption), copy);
  download(stem, "svg", "image/svg+xml", new XMLSerializer().serializeToString(sheet));
}
