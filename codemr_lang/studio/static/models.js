// The model in the editor: opening it, saving it, and keeping its unsaved text safe.

import { ask } from "./api.js";
import { aside, byId, fill, html, paragraph, quiet } from "./dom.js";
import { button, choiceList, choose, download, notify } from "./shell.js";

export function createModels(editor, onOpened) {
  /** `saved` is the text on disk, and `version` names the file that the editing started from. */
  let model = { name: "", saved: "", version: null };
  /** The text of a model that is new and has not been edited. Nobody will miss that. */
  let untouched = null;
  let isKept = true;
  let queue = Promise.resolve();

  /** Do these one after another, so that a late draft never follows a save.
   *  @returns {Promise<any>} */
  function inTurn(work) {
    const done = queue.then(work);
    queue = done.catch(() => {});
    return done;
  }

  const isEdited = () => editor.text() !== model.saved;
  const draft = () => ({ name: model.name, text: editor.text(), version: model.version });

  function drawName() {
    fill(byId("name"), model.name);
    fill(byId("saved"), isEdited() ? "Not saved" : "Saved");
    byId("saved").classList.toggle("unsaved", isEdited());
    document.title = `${isEdited() ? "• " : ""}${model.name} · msn studio`;
  }

  async function keepDraft() {
    if (isKept) return;
    const sent = draft();
    await (isEdited() ? ask("keep-draft", sent) : ask("drop-draft", { name: sent.name }));
    isKept = sent.text === editor.text();
    if (isKept) sessionStorage.removeItem("draft");
  }

  function changed() {
    if (!model.name) return;
    isKept = false;
    drawName();
    try {
      sessionStorage.setItem("draft", JSON.stringify(draft())); // for a reload before it is sent
    } catch {
      sessionStorage.removeItem("draft");
    }
    inTurn(keepDraft).catch((error) => {
      const copy = button("Download my text", () => download(model.name, editor.text()));
      notify(`Your latest changes are only in this tab. ${error.message}`, copy);
    });
  }

  /** Put a model into the editor. The text that leaves stays in the folder as a draft. */
  async function enter(found) {
    await keepDraft();
    if (untouched === editor.text() && found.name !== model.name)
      await ask("drop-draft", { name: model.name });
    const { name, text, saved, version, notice } = found;
    model = { name, saved, version };
    untouched = null;
    editor.open(name, text);
    sessionStorage.setItem("model", name);
    notify(notice);
    drawName();
    onOpened();
  }

  const open = (name) =>
    inTurn(async () => {
      await keepDraft();
      await enter(await ask("open", { name }));
    });

  /** Open a text that has no file yet, by default the starter. */
  async function openText(name, text) {
    await inTurn(keepDraft);
    const found = await ask("new", { name, text });
    if (!("text" in found)) return open(found.name);
    await inTurn(() => enter(found));
    untouched = found.text;
    changed();
    await queue;
  }

  async function askName(title, verb, value) {
    const field = html("input", { value, required: "", spellcheck: "false" });
    const chosen = choose(title, html("label", {}, "Name", field), { ok: verb });
    field.select();
    return (await chosen) && field.value.trim();
  }

  const whichToKeep = (name) =>
    choose(
      name === model.name ? `${name} has changed on disk` : `${name} exists already`,
      paragraph("Which text shall have this name? The other is kept beside it, as a copy."),
      { mine: "The one in the editor", disk: "The one on disk" },
    );

  async function save(name = model.name, keep = null) {
    const result = await inTurn(async () => {
      const { text, version, name: from } = draft();
      const done = await ask("save", { name, from, text, version, keep });
      if (done.conflict) return done;
      model = { name: done.name, saved: text, version: done.version };
      untouched = null;
      if (done.name !== from) editor.open(done.name, editor.text());
      sessionStorage.setItem("model", done.name);
      return done;
    });
    if (result.conflict) {
      const chosen = await whichToKeep(name);
      return chosen && save(name, chosen);
    }
    changed();
    onOpened();
    if (result.copy && keep === "disk") await open(result.name);
    const other = keep === "disk" ? "Your text" : "The text that was on disk";
    notify(result.copy && `${other} is kept as ${result.copy}.`);
  }

  async function saveAs() {
    const name = await askName("Save as", "Save", model.name);
    if (name) await save(name);
  }

  async function create() {
    const name = await askName("New model", "Create", "model");
    if (!name) return;
    await openText(name);
    editor.focus();
  }

  async function discard(name) {
    const words = paragraph(`The unsaved text of ${name} will be gone. A saved file stays.`);
    if (!(await choose("Discard the unsaved text?", words, { yes: "Discard" }))) return;
    await inTurn(() => ask("drop-draft", { name }));
    if (name !== model.name) return;
    const { models, first } = await ask("files");
    const next = [name, first, ...models].find((each) => models.includes(each));
    await (next ? open(next) : openText("first.msn"));
  }

  async function browse() {
    await inTurn(keepDraft);
    const { folder, models, unsaved } = await ask("files");
    const discarding = (name) =>
      html("button", { value: `/${name}`, "aria-label": `Discard unsaved ${name}` }, "Discard");
    const list = choiceList(
      models,
      (name) => unsaved.includes(name) && [aside("Not saved"), discarding(name)],
    );
    const chosen = await choose("Open a model", [quiet(`In ${folder}`), list]);
    if (chosen.startsWith("/")) await discard(chosen.slice(1));
    else if (chosen) await open(chosen);
    if (chosen) editor.focus();
  }

  /** Follow a file that another program has changed, unless there are edits here. */
  const refresh = () =>
    inTurn(async () => {
      if (!model.name || isEdited()) return;
      const found = await ask("open", { name: model.name });
      if (!isEdited() && found.version !== model.version) await enter(found);
    });

  /** Open what was open before. Return whether there was any model. */
  async function start() {
    const unsent = JSON.parse(sessionStorage.getItem("draft"));
    const { models, first, folder } = await ask("files");
    // The same port may since have served another folder.
    const isSame = sessionStorage.getItem("folder") === folder;
    sessionStorage.setItem("folder", folder);
    if (unsent && isSame) await ask("keep-draft", unsent);
    sessionStorage.removeItem("draft");
    const before = isSame && (unsent?.name ?? models.find((n) => n === sessionStorage.model));
    const name = before || first;
    try {
      await (name ? open(name) : openText("first.msn"));
    } catch (error) {
      await openText("first.msn");
      notify(error.message);
    }
    return Boolean(name);
  }

  addEventListener("focus", () => refresh().catch(() => {}));
  addEventListener("beforeunload", (event) => isKept || event.preventDefault());
  const name = () => model.name;
  return { name, start, changed, open, openText, create, browse, save, saveAs };
}
