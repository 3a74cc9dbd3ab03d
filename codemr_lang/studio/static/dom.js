// Making elements. Text only ever enters as text nodes, so a model's words are never markup.

/** Replace an element's children. They may be nested in lists, and false ones are skipped. */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (child) element.append(child);
  return element;
}

/**
 * Make an element. An attribute named `on...` is a listener.
 * @type {<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, ...rest) => HTMLElementTagNameMap[Tag]}
 */
export const html = (tag, attributes = {}, ...children) => {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
};

/** Mark as code what a message has put between backticks. */
export const withCode = (text) =>
  text.split(/`([^`]+)`/).map((words, at) => (at % 2 ? html("code", {}, words) : words));
