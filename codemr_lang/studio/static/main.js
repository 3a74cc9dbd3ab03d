// Puts the parts of the studio together.

import { ask } from "./api.js";
import { createData } from "./data.js";
import { byId } from "./dom.js";
import { createEditor } from "./editor.js";
import { createLessons } from "./lessons.js";
import { createModels } from "./models.js";
import { createResults } from "./results.js";
import { showTab, told } from "./shell.js";

const editor = createEditor(byId("editor"), {
  ask,
  onChange() {
    models.changed();
    results.drawStale();
  },
  onFormulation: (element) => byId("formulation").replaceChildren(element),
});
const models = createModels(editor, () => results.drawStale());
const results = createResults({ name: models.name, text: () => editor.text() });
const data = createData({ editor, openModel: models.open, onChanged: results.dataChanged });
createLessons(byId("lessons"), {
  ask,
  openText: models.openText,
  currentText: () => editor.text(),
  run: told(results.run),
});

function widen() {
  byId("wide").ariaPressed = String(document.body.classList.toggle("wide"));
}

const BUTTONS = {
  new: models.create,
  open: models.browse,
  save: models.save,
  "save-as": models.saveAs,
  run: results.run,
  stop: results.stop,
  wide: widen,
};
for (const [id, work] of Object.entries(BUTTONS)) byId(id).onclick = () => told(work)();

addEventListener(
  "keydown",
  (event) => {
    const id = (event.ctrlKey || event.metaKey) && { s: "save", Enter: "run" }[event.key];
    if (!id || event.altKey || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    event.stopPropagation();
    byId(id).click();
  },
  { capture: true },
);

await told(async () => {
  const hadModel = await models.start();
  showTab(sessionStorage.getItem("tab") ?? (hadModel ? "formulation" : "lessons"));
  await Promise.all([results.resume(), data.list()]);
  byId("halves").inert = byId("tools").inert = false;
  editor.focus();
})();
document.body.dataset.ready = "";
