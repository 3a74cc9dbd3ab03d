// What opens beside a word: the hover that describes it, and the list that completes it.

import { fill, html, withCode } from "./dom.js";

const REST = 350; // milliseconds for which the pointer rests on a word before it is described
const SHORTEST = 2; // letters of a word after which its completions open unasked

/** Show a popup under the character at an offset, or above it where there is no room. */
function place(popup, text, offset) {
  popup.hidden = false;
  popup.style.left = "0";
  const { left, top, bottom } = text.layer.rectangle(offset);
  const fits = bottom + popup.offsetHeight < innerHeight;
  popup.style.top = `${fits ? bottom + 2 : Math.max(0, top - popup.offsetHeight - 2)}px`;
  popup.style.left = `${Math.max(0, Math.min(left, innerWidth - popup.offsetWidth - 8))}px`;
}

/** Make the hover. `faultsAt` gives the faults at an offset, which it shows first. */
export function createHover(text, askAbout, faultsAt) {
  const element = html("div", { class: "editor-popup editor-hover", role: "status", hidden: "" });
  let [turn, timer, pointedAt] = [0, 0, null];

  function close() {
    turn++;
    clearTimeout(timer);
    element.hidden = true;
  }

  async function describe(offset, otherwise = "") {
    const mine = ++turn;
    const about = await askAbout("hover", { offset });
    if (!about || mine !== turn) return;
    const parts = [
      ...faultsAt(offset).map((f) => html("p", { class: f.severity }, withCode(f.text))),
      ...about.map(({ text, language }) => html(language === "msn" ? "pre" : "p", {}, text)),
    ];
    if (!parts.length && !otherwise) return;
    place(fill(element, parts.length ? parts : html("p", {}, otherwise)), text, offset);
  }

  text.area.addEventListener("mousemove", (event) => {
    const piece = event.buttons ? null : text.layer.pieceAt(event.clientX, event.clientY);
    if (piece === pointedAt) return;
    close();
    pointedAt = piece;
    if (!piece?.matches("[data-colour=n], [data-colour=f], [data-mark]")) return;
    const offset = text.layer.offsetOf(piece);
    timer = setTimeout(() => describe(offset), REST);
  });
  for (const kind of ["mouseleave", "mousedown", "blur"]) text.area.addEventListener(kind, close);
  text.element.addEventListener("wheel", close, { passive: true });
  return {
    element,
    close,
    open: () => describe(text.area.selectionStart, "Put the cursor on a name to see what it is."),
  };
}

/** Make the list of completions. */
export function createCompletion(text, askAbout) {
  const { area } = text;
  const element = html("ul", {
    id: "editor-completions",
    class: "editor-popup",
    role: "listbox",
    "aria-label": "Completions",
    hidden: "",
    onmousedown: (event) => event.preventDefault(), // the text keeps the focus
  });
  area.setAttribute("aria-controls", element.id);
  let [turn, offered, shown, chosen] = [0, [], [], 0];
  let asking = null;
  // Enter takes a word only from one who has turned to the list. For others it ends the line.
  let wanted = false;

  function begun() {
    const caret = area.selectionStart;
    const before = text.value().slice(Math.max(0, caret - 100), caret);
    return /(?:[\p{L}_][\p{L}\p{M}\p{N}_]*)?$/u.exec(before)[0];
  }

  function close() {
    turn++;
    wanted = false;
    element.hidden = true;
    area.removeAttribute("aria-activedescendant");
  }

  function take({ word }) {
    const end = area.selectionStart;
    text.edit([{ start: end - begun().length, end, text: word }]);
    close();
  }

  function choose(number) {
    chosen = (number + shown.length) % shown.length;
    for (const [at, item] of [...element.children].entries()) {
      item.ariaSelected = String(at === chosen);
    }
    element.classList.toggle("wanted", wanted);
    area.setAttribute("aria-activedescendant", element.children[chosen].id);
    element.children[chosen].scrollIntoView({ block: "nearest" });
  }

  function show() {
    const start = begun();
    const fitting = offered.filter(({ word }) =>
      word.toLowerCase().startsWith(start.toLowerCase()),
    );
    const exact = fitting.filter(({ word }) => word.startsWith(start));
    shown = [...new Set([...exact, ...fitting])].slice(0, 100);
    if (!shown.length || (!wanted && shown.some(({ word }) => word === start))) return close();
    const option = (item, at) =>
      html(
        "li",
        { id: `${element.id}-${at}`, role: "option", onclick: () => take(item) },
        html("code", {}, item.word),
        html("span", { class: "quiet" }, item.about),
      );
    place(fill(element, shown.map(option)), text, area.selectionStart - start.length);
    choose(0);
  }

  async function open(asked) {
    const mine = ++turn;
    await asking; // one request at a time, however fast the typing
    if (mine !== turn) return;
    asking = askAbout("completions", { offset: area.selectionStart });
    const answer = await asking;
    if (!answer || mine !== turn) return;
    [offered, wanted] = [answer, asked];
    show();
  }

  for (const kind of ["mousedown", "blur"]) area.addEventListener(kind, close);
  text.element.addEventListener("wheel", close, { passive: true });
  return {
    element,
    close,
    open: () => open(true),
    /** Follow a change of the text, made by this kind of input. */
    follow(kind) {
      const typed = kind === "insertText";
      if (!element.hidden && begun() && (typed || kind === "deleteContentBackward")) return show();
      close();
      if (typed && begun().length >= SHORTEST) open(false);
    },
    /** Act on a key, and tell whether it was meant for the list. */
    takes(key) {
      const step = { ArrowDown: 1, ArrowUp: -1 }[key];
      const accepts = key === "Tab" || (key === "Enter" && wanted);
      if (!element.hidden && (step || accepts)) {
        wanted = true;
        if (accepts) take(shown[chosen]);
        else choose(chosen + step);
        return true;
      }
      if (/Arrow|Page|Home|End|Escape/.test(key)) close();
      return false;
    },
  };
}
