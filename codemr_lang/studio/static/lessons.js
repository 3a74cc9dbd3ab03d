// The examples, the lessons of the guide, and the pages of the manual that they link to.

import { withCode } from "./dom.js";

/** Return a new element. Its children are elements or plain text. */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const button = (label, onclick, className = "") =>
  make("button", { type: "button", onclick, className }, label);
const row = (...children) => make("div", { className: "row" }, ...children);
const notice = () => make("p", { className: "notice", role: "status" });
const block = (properties) => make("pre", { tabIndex: 0, ...properties });

/** Do something that takes time, and tell its outcome or its refusal. One try goes on at a time. */
async function attempt(told, waiting, work) {
  if (told.dataset.state === "waiting") return;
  const tell = (state, text) => {
    told.dataset.state = state;
    told.replaceChildren(...withCode(text));
    if (text) told.scrollIntoView({ block: "nearest" });
  };
  tell("waiting", waiting);
  try {
    const { passed = false, text = "" } = (await work()) ?? {};
    tell(passed ? "passed" : "told", text);
  } catch (error) {
    tell("told", error.message);
  }
}

export function createLessons(element, { ask, openText, currentText, run }) {
  const memory = { place: "", docked: null, passed: {} };
  let remembering = Promise.resolve();
  /** The places that links were followed from, each with how far it was scrolled. */
  const trail = [];
  let contents = [];
  let latest = 0;

  const menu = make("select", { ariaLabel: "Lesson or example", onchange: () => go(menu.value) });
  const back = button("Back", () => {
    const { place, top } = trail.pop();
    show(place, true).then(() => article.scrollTo(0, top));
  });
  const article = make("article", { tabIndex: -1, onclick: follow });
  const trouble = notice();
  const docker = make("input", { type: "checkbox", onchange: () => dock(docker.checked) });
  const keep = make("label", { className: "quiet" }, docker, " Keep in view");
  element.classList.add("lessons");
  element.append(make("nav", { ariaLabel: "Lessons" }, back, menu, keep), trouble, article);

  function remember() {
    remembering = remembering
      .then(() => ask("lessons.remember", { memory }))
      .catch((error) => trouble.replaceChildren(error.message));
    return remembering;
  }

  /** Say whether the lesson gets a column of its own while another tab is in front. */
  function dock(docked) {
    memory.docked = docker.checked = element.classList.toggle("docked", docked);
    remember();
  }

  function go(place, focus = false) {
    trail.length = 0;
    return show(place, focus);
  }

  function follow(event) {
    const link = event.target.closest("[data-place]");
    if (!link) return;
    event.preventDefault();
    trail.push({ place: memory.place, top: article.scrollTop });
    show(link.dataset.place, true);
  }

  async function show(wanted, focus) {
    const turn = ++latest;
    try {
      const page = await ask("lessons.read", { place: wanted });
      if (turn === latest) draw(page, focus);
      trouble.textContent = "";
    } catch (error) {
      trouble.textContent = error.message;
    }
  }

  function draw({ place, title, parts }, focus) {
    memory.place = place;
    remember();
    const next = title && contents[contents.findIndex((entry) => entry.place === place) + 1];
    article.replaceChildren(
      title
        ? make("h2", {}, title)
        : make("p", { className: "quiet" }, "From the manual. Its commands need a terminal."),
      ...parts.map((part, at) => PARTS[part.kind](part, { place, part: at })),
      next ? row(button(`Next: ${next.title}`, () => go(next.place, true))) : "",
    );
    back.hidden = !trail.length;
    drawMenu();
    article.scrollTo(0, 0);
    const anchor = CSS.escape(place.split("#")[1] ?? "");
    article.querySelector(`[data-anchor="${anchor}"]`)?.scrollIntoView();
    if (focus) article.focus({ preventScroll: true });
  }

  function drawMenu() {
    const option = ({ place, title, checks }) => {
      const done = checks && Object.keys(memory.passed[place] ?? {}).length >= checks;
      return new Option(done ? `${title} ✓` : title, place);
    };
    const chapters = [...new Set(contents.map((entry) => entry.chapter))];
    menu.replaceChildren(
      make("option", { value: "", hidden: true, disabled: true }, "Choose a lesson or an example"),
      ...chapters.map((label) =>
        make("optgroup", { label }, ...contents.filter((e) => e.chapter === label).map(option)),
      ),
    );
    menu.value = contents.some((entry) => entry.place === memory.place) ? memory.place : "";
  }

  async function runInView() {
    const pressed = document.activeElement;
    await run();
    pressed.scrollIntoView({ block: "center" }); // the lesson has moved to its own column
  }

  /** Put a part's model into the editor, and run it if that is asked. A changed one of the same
   *  name keeps its file. */
  async function open(request) {
    const { name, text, changed } = await ask("lessons.model", request);
    if (currentText() !== text) await openText(name, text);
    if (memory.docked === null && !request.place.startsWith("examples#")) dock(true);
    if (request.run) await runInView();
    const own = changed.join(" and ");
    return { text: own && `The model reads your own ${own}, which is not as it is here.` };
  }

  function model({ name, html, data }, request) {
    const told = notice();
    return make(
      "div",
      { className: "model" },
      row(
        button(`Open ${name}`, () => attempt(told, "", () => open(request))),
        make("span", { className: "quiet" }, data.length ? `with ${data.join(", ")}` : ""),
      ),
      told,
      html && block({ innerHTML: html }),
    );
  }

  /** Return a console block's command as a button, with the lines that the guide shows of it. */
  function command({ kind, name, line, prints }, request) {
    const told = notice();
    const lines = prints.replace(/^\.\.\.\n|\.\.\.\n$/g, "");
    const shown = block({ textContent: lines, hidden: !lines });
    const showAll = async () => {
      shown.textContent = (await ask("lessons.output", request)).printed.trim();
      shown.hidden = false;
      return { text: `This is for ${name} as the lesson gives it, without changes of yours.` };
    };
    const runIt = () => attempt(told, "", () => open({ ...request, run: true }));
    const head =
      kind === "run"
        ? row(button(`Run ${name}`, runIt, "primary"), lines && "Expect:")
        : row(
            button("Show in full", () => attempt(told, "Working…", showAll)),
            make("code", {}, line),
          );
    return make("div", { className: "command" }, head, told, shown);
  }

  function exercise({ html, checks, answer }, request) {
    return make(
      "section",
      { className: "exercise", ariaLabel: "Exercise" },
      make("div", { innerHTML: html }),
      row(button("Run my model", runInView)),
      ...checks.map((check, at) => question(check, { ...request, check: at })),
      make("details", {}, make("summary", {}, "Answer"), make("div", { innerHTML: answer })),
    );
  }

  function question({ kind, ask: words, choices }, request) {
    const { place, check } = request;
    const before = memory.passed[place]?.[check];
    const told = notice();
    if (before) {
      told.dataset.state = "passed";
      told.textContent = "You have done this.";
    }
    const submit = make("button", {}, kind === "model" ? "Check my model" : "Check");
    const field = make("input", { name: "answer", autocomplete: "off", value: before ?? "" });
    const choice = (value) => {
      const radio = { type: "radio", name: "answer", value, checked: value === before };
      return make("label", {}, make("input", radio), value);
    };
    const controls = {
      number: [row(make("label", {}, `${words} `, field), submit)],
      choice: [make("fieldset", {}, make("legend", {}, words), ...choices.map(choice)), submit],
      model: [row(words, submit)],
    };
    const form = make("form", {}, ...controls[kind], told);
    const judge = async () => {
      const answer = kind === "model" ? currentText() : (new FormData(form).get("answer") ?? "");
      const verdict = await ask("lessons.check", { ...request, answer });
      if (verdict.passed) {
        memory.passed[place] = { ...memory.passed[place], [check]: kind === "model" || answer };
        await remember();
        drawMenu();
      }
      return verdict;
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      attempt(told, "Checking…", judge);
    };
    return form;
  }

  // The HTML is the server's rendering of the manual, which lets no markup through.
  const prose = ({ html }) => make("div", { innerHTML: html });
  const PARTS = { prose, model, run: command, command, exercise };

  ask("lessons.contents").then(
    async (found) => {
      contents = found.contents;
      Object.assign(memory, found.memory);
      if (memory.docked) dock(true);
      await show(memory.place || contents[0].place);
      if (!article.hasChildNodes()) await show(contents[0].place);
    },
    (error) => trouble.append(error.message),
  );
}
