// The commands that go on from a run: text to copy, or in `msn studio` buttons that ask it for them.

import { html, quiet, withCode } from "./dom.js";
import { labelOf } from "./orders.js";
import { state } from "./state.js";

/** The studio gives this name to the frame in which it shows the page. */
export const inStudio = window.name === "msn-studio" && window.parent !== window;

const send = (order) => parent.postMessage({ order }, "*");

/** Show a command of msn, so that one click selects it. `order` says the same to the studio. */
export const command = (text, order) =>
  inStudio
    ? html(
        "p",
        {},
        html("button", { class: "primary", onclick: () => send(order) }, labelOf(order)),
      )
    : [
        html("pre", { class: "command", tabindex: 0 }, text),
        quiet("Put the run's folder in place of RUN."),
      ];

/** Mark the code in a message. In the studio, a command that it names is one for the chosen design. */
export function withCommands(text) {
  return withCode(text).map((part) => {
    const question = inStudio && /^msn (show|stress|futures)$/.exec(part.textContent)?.[1];
    if (!question) return part;
    const onclick = () => send({ question, design: state.chosen?.id });
    return html("button", { class: "small", onclick }, labelOf({ question }));
  });
}
