// Making elements. Text only ever enters as text nodes, so a model's words are never markup.

/** @returns {any} The element of page.html with this id, which may be of any kind. */
export const byId = (id) => document.getElementById(id);

/** Give an element attributes and children. An attribute named `on...` is a listener. */
export function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

/** Replace an element's children. They may be nested in lists, and false ones are skipped. */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child || child === 0) element.append(child);
  return element;
}

/** @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, ...rest) => HTMLElementTagNameMap[Tag]} */
export const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const paragraph = (...words) => html("p", {}, words);
export const quiet = (...words) => html("p", { class: "quiet" }, words);
export const aside = (...words) => html("span", { class: "quiet" }, words);
export const subheading = (words) => html("h3", {}, words);
export const headingBar = (...parts) => html("div", { class: "heading" }, parts);
export const described = (name, description) => [name, " ", aside(description)];
export const smallButton = (words, onclick) => html("button", { class: "small", onclick }, words);

/** Mark as code what a message has put between backticks. */
export const withCode = (text) =>
  text.split(/`([^`]+)`/).map((words, at) => (at % 2 ? html("code", {}, words) : words));

export function table(headings, rows) {
  const cells = headings.map((text) => html("th", { scope: "col" }, text));
  return html("table", {}, html("thead", {}, html("tr", {}, cells)), html("tbody", {}, rows));
}

/** Make a table that scrolls under its headings. */
export const longTable = (headings, rows) =>
  html("div", { class: "rows", tabindex: 0 }, table(headings, rows));

export function row(name, cells, attributes = {}) {
  const asCell = (cell) => (cell instanceof HTMLTableCellElement ? cell : html("td", {}, cell));
  return html("tr", attributes, html("th", { scope: "row" }, name), cells.map(asCell));
}

/** The folds that the reader has opened or closed, which stay so for the next design. */
export const folds = new Map();

/** Make a part that opens at a click. `content` is called when it first opens. */
export function fold(key, summary, open, content) {
  const body = html("div");
  const handle = html("summary", { onclick: () => folds.set(key, !element.open) }, summary);
  const element = html("details", {}, handle, body);
  const draw = () => element.open && !body.firstChild && fill(body, content());
  element.open = folds.get(key) ?? open;
  element.ontoggle = draw;
  draw();
  return element;
}

/** Run `redraw`, and hand the focus to whichever new element has the old one's `data-key`. */
export function keepingFocus(redraw) {
  const key = document.activeElement?.getAttribute("data-key");
  redraw();
  const successor = key && document.querySelector(`[data-key="${key}"]`);
  if (successor instanceof HTMLElement || successor instanceof SVGElement)
    successor.focus({ preventScroll: true });
}
