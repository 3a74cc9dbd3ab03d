// The editor. All that it knows of the language comes from studio/language.py.

import { fill, html, withCode } from "./dom.js";
import { createFaults } from "./editor-faults.js";
import { createFormulation } from "./editor-formulation.js";
import { createCompletion, createHover } from "./editor-popups.js";
import { createText } from "./editor-text.js";
import { button } from "./shell.js";

const PAUSE = 150; // milliseconds without a key before a check starts
const SLOW = 700; // milliseconds after a key, from which the last check is shown as outdated
const KEYS = [
  ["Ctrl+Space", "Complete a word. Tab takes the marked one, and Esc closes the list."],
  ["Ctrl+I", "Describe the name at the cursor."],
  ["F8, Shift+F8", "Go to the next fault, or to the one before."],
  ["Ctrl+.", "Make the quick fix of this line."],
  ["Shift+Alt+F", "Format the model."],
  ["Ctrl+Z, Ctrl+Y", "Undo, redo."],
  ["Tab", "Leave the editor."],
];

/** Name a key with those held down, as in `Ctrl+Shift+z`. Command counts as Ctrl. */
function chord({ ctrlKey, metaKey, shiftKey, altKey, key, code }) {
  // Option on a Mac, and a keyboard of another script, give a letter's key some other sign.
  const foreign = key.charCodeAt(0) > 127 && code.startsWith("Key");
  const name = foreign ? code.slice(3) : key;
  const held = [(ctrlKey || metaKey) && "Ctrl", shiftKey && "Shift", altKey && "Alt"];
  return [...held.filter(Boolean), name.length > 1 ? name : name.toLowerCase()].join("+");
}

/** Make an editor. `onChange` hears of each change of the text, except by `open`. */
export function createEditor(element, { ask, onChange, onFormulation }) {
  const text = createText(edited);
  const faults = createFaults(text);
  const formulation = createFormulation();
  const hover = createHover(text, askAbout, faults.at);
  const completion = createCompletion(text, askAbout);
  const notice = html("p", { class: "editor-notice", role: "alert" });
  let [name, lineEnd, version] = ["model.msn", "\n", 0];
  let [pause, slow, checks, colouring] = [0, 0, 0, false];

  const say = (words) => fill(notice, words && withCode(words));
  const request = () => ({ name, text: text.value().toWellFormed() });

  /** Ask about the text. There is no answer if that fails, or if the text changes meanwhile. */
  async function askAbout(action, more = {}) {
    const asked = version;
    try {
      const answer = await ask(`editor.${action}`, { ...request(), ...more });
      return asked === version ? answer : null;
    } catch (error) {
      if (asked === version) say(error.message);
      return null;
    }
  }

  /** Fetch the colours. One request runs at a time, however fast the typing. */
  async function colour() {
    if (colouring) return;
    colouring = true;
    const asked = version;
    const letters = await askAbout("colours");
    colouring = false;
    if (letters !== null) text.layer.colour(letters);
    if (asked !== version) colour();
  }

  async function check() {
    const [mine, asked] = [++checks, version];
    const isLatest = () => mine === checks && asked === version;
    const found = await askAbout("faults");
    if (!isLatest()) return;
    clearTimeout(slow);
    if (found) faults.show(found);
    else faults.outdate("Not checked");
    const hasErrors = found?.some((fault) => fault.severity === "error");
    const blocks = found && !hasErrors && (await askAbout("formulation"));
    if (!isLatest()) return;
    if (blocks) formulation.show(blocks);
    else formulation.outdate(hasErrors ? "the model has errors" : "the model is not checked");
    onFormulation(formulation.element);
  }

  function refresh(delay) {
    version++;
    say("");
    hover.close();
    colour();
    clearTimeout(pause);
    clearTimeout(slow);
    pause = setTimeout(check, delay);
    slow = setTimeout(() => {
      faults.outdate("Checking…");
      formulation.outdate("the model is being checked");
    }, SLOW);
  }

  function edited(kind) {
    refresh(PAUSE);
    completion.follow(kind);
    onChange(editor.text());
  }

  async function format() {
    const laidOut = await askAbout("format");
    if (laidOut === text.value()) say("The model is formatted already.");
    else if (laidOut !== null) text.replace(laidOut);
  }

  const goToFault = (step) => (faults.go(step) ? hover.open() : say("There is no fault to go to."));
  const commands = {
    Enter: text.breakLine,
    "Ctrl+ ": completion.open,
    "Ctrl+i": hover.open,
    F8: () => goToFault(1),
    "Shift+F8": () => goToFault(-1),
    "Ctrl+.": () => faults.mendHere() || say("This line has no quick fix."),
    "Shift+Alt+f": format,
    "Ctrl+z": text.undo,
    "Ctrl+y": text.redo,
    "Ctrl+Shift+z": text.redo,
  };
  text.area.addEventListener("keydown", (event) => {
    // These keys belong to an input method. Safari tells of its last one only by the code.
    if (event.isComposing || event.keyCode === 229) return;
    const key = chord(event);
    hover.close();
    if (completion.takes(key)) event.preventDefault();
    else if (key in commands) {
      event.preventDefault();
      commands[key]();
    }
  });
  // A data file may have changed while another window was in front.
  addEventListener("focus", check);

  const keys = html(
    "dl",
    { class: "editor-keys", hidden: "" },
    KEYS.map(([key, what]) => [html("dt", {}, key), html("dd", {}, what)]),
  );
  const keysButton = button("Keys", () => {
    keys.hidden = !keys.hidden;
    keysButton.ariaExpanded = String(!keys.hidden);
  });
  keysButton.ariaExpanded = "false";
  const tools = [button("Undo", text.undo), button("Redo", text.redo), button("Format", format)];
  const bar = html("div", { class: "editor-bar" }, faults.summary, tools, keysButton);
  element.append(
    text.element,
    bar,
    keys,
    notice,
    faults.element,
    hover.element,
    completion.element,
  );

  const editor = {
    /** Return the text, with the line ends that it was opened with. */
    text: () => text.value().replaceAll("\n", lineEnd),
    /** Replace the whole text, as a step that can be undone. */
    setText: (value) => text.replace(value),
    open(newName, value) {
      [name, lineEnd] = [newName, value.includes("\r\n") ? "\r\n" : "\n"];
      // The same text under a new name keeps its cursor and its history.
      if (value !== editor.text()) text.reset(value);
      completion.close();
      faults.clear();
      faults.outdate("Checking…");
      formulation.clear();
      onFormulation(formulation.element);
      refresh(0);
    },
    focus: () => text.area.focus({ preventScroll: true }),
    format,
    recheck: check,
  };
  return editor;
}
