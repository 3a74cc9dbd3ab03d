// The text being edited: a native textarea over its coloured picture, with undo and redo.

import { html } from "./dom.js";
import { createHistory, difference, spliced } from "./editor-history.js";
import { createLayer } from "./editor-layer.js";

const TYPING = /^(insertText|insertCompositionText|deleteContent)/;
const MARGIN = 40; // pixels kept in view around a place that is shown

/** Make the text. `onEdit` hears of each change, and gets the kind of input if a key made it. */
export function createText(onEdit) {
  const area = html("textarea", {
    "aria-label": "Model",
    "aria-autocomplete": "list",
    spellcheck: "false",
    autocapitalize: "off",
    autocomplete: "off",
    autocorrect: "off",
  });
  const element = html("div", { class: "editor-text", tabindex: -1 });
  const layer = createLayer(element);
  element.append(html("div", { class: "editor-sheet" }, layer.element, area));
  const selection = () => [area.selectionStart, area.selectionEnd];
  let history = createHistory();
  let last = { text: "", selection: [0, 0] };

  function changed(kind) {
    last = { text: area.value, selection: selection() };
    layer.follow(last.text);
    area.scrollTop = 0; // only the sheet scrolls, so that the two layers stay together
    onEdit(kind);
  }

  function recorded(kind) {
    if (area.value === last.text) return;
    history.record(last, { text: area.value, selection: selection() }, TYPING.test(kind) && kind);
    changed(kind);
  }

  /** Scroll a place into view. */
  function reveal(offset) {
    const [place, view] = [layer.rectangle(offset), element.getBoundingClientRect()];
    element.scrollTop +=
      Math.min(0, place.top - MARGIN - view.top) + Math.max(0, place.bottom + MARGIN - view.bottom);
  }

  /** Put a new text in place as one step. Without a `caret`, that stays in its line. */
  function replace(text, caret = null) {
    last.selection = selection();
    const line = layer.lineNumber(area.selectionStart);
    const { start } = difference(last.text, text);
    area.value = text;
    const endOfLine = area.value.split("\n", line).join("\n").length;
    caret ??= last.selection[0] <= start ? last.selection[0] : endOfLine;
    area.setSelectionRange(caret, caret);
    recorded("");
  }

  function travel(state) {
    if (!state) return;
    area.value = state.text;
    area.setSelectionRange(state.selection[0], state.selection[1]);
    changed("");
    reveal(area.selectionStart);
  }

  const text = {
    element,
    area,
    layer,
    replace,
    value: () => last.text,
    undo: () => travel(history.undo(last.text)),
    redo: () => travel(history.redo(last.text)),
    /** Start on another text, with no history. */
    reset(value) {
      area.value = value;
      area.setSelectionRange(0, 0);
      history = createHistory();
      last = { text: area.value, selection: [0, 0] };
      layer.follow("");
      layer.follow(last.text);
      layer.mark([]);
      element.scrollTop = 0;
    },
    /** Make edits, which come in the order of the text, as one step. The caret follows the last. */
    edit(edits) {
      const value = edits.reduceRight((old, e) => spliced(old, e.start, e.end, e.text), last.text);
      replace(value, value.length - (last.text.length - edits.at(-1).end));
      reveal(area.selectionStart);
    },
    /** Start a new line with the indent of this one. */
    breakLine() {
      const start = area.selectionStart;
      const indent = /^[ \t]*/.exec(last.text.slice(layer.lineStart(start), start))[0];
      last.selection = selection();
      // Unlike a new value, this does not make the browser lay out the whole text again.
      document.execCommand("insertText", false, `\n${indent}`);
      reveal(area.selectionStart);
    },
    select(start, end) {
      area.focus({ preventScroll: true });
      area.setSelectionRange(start, end);
      reveal(start);
    },
  };

  area.addEventListener("beforeinput", (event) => {
    last.selection = selection();
    const instead = { historyUndo: text.undo, historyRedo: text.redo }[event.inputType];
    if (instead && event.cancelable) {
      event.preventDefault();
      instead();
    }
  });
  area.addEventListener("input", (event) => recorded(event.inputType));
  area.addEventListener("compositionstart", () => history.endStep());
  area.addEventListener("scroll", () => area.scrollTo(0, 0));
  layer.follow("");
  return text;
}
