// What the parts of the studio share: tabs, notices, questions to the user and downloads.

import { byId, fill, html, withCode } from "./dom.js";

export const button = (words, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, words);

const tabs = [...document.querySelectorAll("button[role=tab]")].map((tab) => byId(tab.id));

/** Bring a panel of the right half to the front. */
export function showTab(name) {
  for (const tab of tabs) {
    const panel = tab.getAttribute("aria-controls");
    tab.ariaSelected = String(panel === name);
    tab.tabIndex = panel === name ? 0 : -1;
    byId(panel).hidden = panel !== name;
  }
  sessionStorage.setItem("tab", name);
}

for (const [at, tab] of tabs.entries()) {
  tab.onclick = () => showTab(tab.getAttribute("aria-controls"));
  tab.onkeydown = ({ key }) => {
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[key];
    if (to === undefined) return;
    tabs.at(to).click();
    tabs.at(to).focus();
  };
}

/** Put a message under the header, until it is closed. Without words, take it away. */
export function notify(words = "", ...buttons) {
  const close = button("Close", () => notify());
  fill(byId("notice"), words && [html("p", {}, withCode(words)), buttons, close]);
}

/** Wrap what a button does, so that a refusal is shown in words. */
export const told =
  (work) =>
  async (...given) => {
    try {
      return await work(...given);
    } catch (error) {
      notify(error.message);
    }
  };

/** Ask in a dialog, and return the value of the button that was pressed, or "" for Cancel.
 *  `choices` has each button's words by its value. Enter in a field presses the first. */
export function choose(title, content, choices = {}) {
  const buttons = Object.entries(choices).map(([value, words], at) =>
    html("button", { value, class: at ? null : "primary" }, words),
  );
  const cancel = html("button", { value: "", formnovalidate: "" }, "Cancel");
  const row = html("div", { class: "buttons" }, buttons, cancel);
  const form = html("form", { method: "dialog" }, html("h2", {}, title), content, row);
  const dialog = html("dialog", { "aria-label": title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}

/** Make a list for `choose`, of rows that each start with a button for its name. */
export const choiceList = (names, beside) =>
  html(
    "ul",
    { class: "choices" },
    names.map((name) => html("li", {}, html("button", { value: name }, name), beside(name))),
  );

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
