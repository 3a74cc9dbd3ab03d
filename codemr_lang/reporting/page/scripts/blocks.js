// Renders the blocks of reporting/document.py. Python has decided and worded all that they say.

import { designButton } from "./choice.js";
import { command, withCommands } from "./commands.js";
import { html, subheading, table } from "./dom.js";
import { SIGNS } from "./phrases.js";
import { designs } from "./run.js";

const designNamed = new Map(designs.map((design) => [String(design.id), design]));

function textBlock({ text, tone }) {
  if (tone === "source" || tone === "path") return html("pre", {}, text);
  const words = withCommands(text.replace(/(?<= )[<>]=(?= )/g, (sign) => SIGNS[sign]));
  return html(
    tone === "headline" ? "h2" : "p",
    { class: tone === "aside" ? "quiet" : tone },
    words,
  );
}

/** Make a table. A design that it names in a column "Design" can be chosen from there. */
function tableBlock({ columns, align, rows }) {
  const cell = (text, at) => {
    const design = columns[at] === "Design" && designNamed.get(text);
    const about = { class: align[at], "data-column": columns[at], scope: at ? null : "row" };
    return html(at ? "td" : "th", about, design ? designButton(design) : text);
  };
  const body = rows.map((texts) => html("tr", {}, texts.map(cell)));
  const element = table(columns, body);
  element.tHead.hidden = !columns.some(Boolean);
  for (const heading of element.tHead.rows[0].cells) heading.className = align[heading.cellIndex];
  return html("div", { class: "scrolls" }, element);
}

const RENDERERS = {
  heading: ({ text }) => subheading(text),
  text: textBlock,
  command: ({ text, order }) => command(text, order),
  table: tableBlock,
};

export const rendered = (blocks) => blocks.map((block) => RENDERERS[block.kind](block));

export const sectionCard = (blocks) => html("div", { class: "card blocks" }, rendered(blocks));
