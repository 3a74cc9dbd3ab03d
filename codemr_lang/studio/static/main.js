// Puts the parts of the studio together.

import { ask } from "./api.js";
import { createEditor } from "./editor.js";
import { createLessons } from "./lessons.js";

const byId = (id) => document.getElementById(id);
const editor = createEditor(byId("editor"), {
  ask,
  onChange() {},
  onFormulation: (element) => byId("formulation").replaceChildren(element),
});
editor.open("model.msn", "");
createLessons(byId("lessons"), {
  ask,
  openText: async (name, text) => editor.open(name, text),
  currentText: () => editor.text(),
  run() {},
});
for (const tab of document.querySelectorAll("[role=tab]")) {
  tab.addEventListener("click", () => {
    for (const other of document.querySelectorAll("[role=tab]")) {
      other.ariaSelected = String(other === tab);
      byId(other.getAttribute("aria-controls")).hidden = other !== tab;
    }
  });
}
document.body.dataset.ready = "";
