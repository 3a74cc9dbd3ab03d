// Making elements. Text only ever enters as text nodes, so a model's words are never markup.

const byId = (id) => document.getElementById(id);

/** Attributes named `on...` are listeners. Attributes and children that are absent are skipped. */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** A drawing is styled by attributes alone, so that it looks the same when it is saved. */
function drawing(width, height, attributes, ...children) {
  const style = { "font-family": "Helvetica, Arial, sans-serif", fill: colours.ink };
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, ...style, ...attributes }, children);
}

function lettering(x, y, size, text, attributes = {}) {
  return svg("text", { x, y, "font-size": size, "text-anchor": "middle", ...attributes }, text);
}

const polyline = (points) => `M${points.map((p) => p.map((v) => v.toFixed(1))).join("L")}`;

function legendItem(mark, meaning) {
  return html("li", {}, drawing(22, 16, { width: 22, "aria-hidden": true }, mark), meaning);
}

const strokeItem = (stroke, meaning) =>
  legendItem(svg("path", { d: "M0,8H22", ...stroke }), meaning);

const quiet = (...words) => html("p", { class: "quiet" }, words);

/** Messages put what a model or a command says between backticks. */
const withCode = (text) =>
  text.split(/`([^`]+)`/).map((words, at) => (at % 2 ? html("code", {}, words) : words));

const described = (name, description) => [name, " ", html("span", { class: "quiet" }, description)];

function table(headings, rows) {
  const head = html(
    "tr",
    {},
    headings.map((text) => html("th", { scope: "col" }, text)),
  );
  return html("table", {}, html("thead", {}, head), html("tbody", {}, rows));
}

function row(name, cells, attributes = {}) {
  const data = cells.map((cell) =>
    cell instanceof HTMLTableCellElement ? cell : html("td", {}, cell),
  );
  return html("tr", attributes, html("th", { scope: "row" }, name), data);
}

/** Runs `redraw`, and hands the focus to whichever new element has the old one's `data-key`. */
function keepingFocus(redraw) {
  const key = document.activeElement?.dataset.key;
  redraw();
  if (key) document.querySelector(`[data-key="${key}"]`)?.focus({ preventScroll: true });
}
