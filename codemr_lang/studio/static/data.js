// Workbooks and CSV files: taking them in, showing their tables, and offering `read` lines.

import { ask } from "./api.js";
import { byId, described, fill, html, paragraph, quiet, table, withCode } from "./dom.js";
import { button, choose, notify, showTab, told } from "./shell.js";

const GIVEN = /^\s*given\s*:?\s*(#.*)?$/i;
const AFTER_GIVEN =
  /^\s*((find|satisfy|subject to|minimi[sz]e|explore)\s*:?\s*(#.*)?|(level|group)\s[^=]*)$/i;
const nameIn = (line) => /^\s*(?:set\s+)?([\p{L}\p{N}_]*)/u.exec(line)[1];
const isRemark = (line) => /^\s*(#.*)?$/.test(line);

/** Return a model's text with these lines at the end of Given. The last is the one that was asked
 *  for. Those before it declare its sets, and are left out where the model has such a name. */
function withLines(text, wanted) {
  const lines = text.split("\n");
  const sets = lines.filter((line) => /^\s*set\s/.test(line)).map(nameIn);
  const isNew = (line, at) =>
    !lines.some((old) => old.trim() === line) &&
    (at === wanted.length - 1 || !sets.includes(nameIn(line)));
  const added = wanted.filter(isNew).map((line) => `  ${line}`);
  let end = lines.findIndex((line) => AFTER_GIVEN.test(line));
  if (end < 0) end = lines.length;
  while (end > 0 && isRemark(lines[end - 1])) end -= 1;
  const heading = lines.slice(0, end).some((line) => GIVEN.test(line))
    ? []
    : [...(end ? [""] : []), "Given"];
  return added.length ? lines.toSpliced(end, 0, ...heading, ...added).join("\n") : text;
}

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Is it a folder?`));
    reader.readAsDataURL(file);
  });

export function createData({ editor, openModel, onChanged }) {
  const menu = byId("data-files");
  const view = byId("data-view");

  function offer({ lines, note }) {
    const insert = ({ target }) => {
      const text = withLines(editor.text(), lines);
      fill(target, text === editor.text() ? "In the model" : "Inserted");
      editor.setText(text);
    };
    const isOfSets = lines.at(-1).startsWith("set ");
    const shown = isOfSets ? lines : lines.slice(-1);
    const label = { "aria-label": `Insert ${nameIn(lines.at(-1))}` };
    return html(
      "li",
      {},
      html("div", {}, html("code", {}, shown.join("\n")), note && quiet(note)),
      button("Insert", insert, label),
    );
  }

  function tableView({ area, size: [height, width], columns, rows, offers, fault }) {
    const cells = (row) => row.map((cell) => html("td", {}, cell));
    const body = rows.map((row) => html("tr", {}, cells(row)));
    const part = width > columns.length ? `, of which the first ${columns.length} are shown` : "";
    return [
      quiet(`Cells ${area}. Rows: ${height.toLocaleString("en")}. Columns: ${width}${part}.`),
      html("div", { class: "scrolls", tabindex: 0 }, table(columns, body)),
      html("ul", { class: "offers" }, offers.map(offer)),
      fault && quiet(withCode(`Not all of it can be read with a plain line. ${fault}`)),
    ];
  }

  /** Show a sheet. Each of several is folded, under its title and its columns. */
  function sheetView({ title, tables, more, fault }, _, sheets) {
    const content = [
      fault && paragraph(withCode(fault)),
      tables.map(tableView),
      more > 0 && quiet(`Tables that are not shown: ${more}.`),
    ];
    if (!title) return content;
    const columns = tables.flatMap((each) => each.columns).filter(Boolean);
    const summary = html("summary", {}, described(title, columns.join(", ") || "No table"));
    return html("details", { open: sheets.length > 1 ? null : "" }, summary, content);
  }

  async function show(name) {
    fill(view, quiet(`Reading ${name}…`));
    const { sheets } = await ask("tables", { name });
    if (menu.value !== name) return;
    const help = "Insert puts a line under Given, with the sets that it needs.";
    fill(view, paragraph(help), sheets.map(sheetView));
  }

  async function list(chosen = menu.value) {
    const { data, upload } = await ask("files");
    const prompt = new Option(data.length ? "Choose a file" : "No data files yet", "");
    fill(menu, prompt, ...data.map((name) => new Option(name, name)));
    menu.value = data.includes(chosen) ? chosen : "";
    byId("picker").accept = upload.endings.join(",");
    fill(byId("data-most"), `${upload.most / 1e6} MB`);
    return upload;
  }

  async function take(file) {
    const { most, words } = await list();
    if (file.size > most) throw new Error(`${file.name} is too large. ${words}`);
    const request = { name: file.name, data: await base64(file) };
    let done = await ask("upload", request);
    if (done.conflict) {
      const keep = await choose(
        `The folder has another ${file.name}`,
        paragraph("If you replace it, the old one is kept beside it, as a copy."),
        { both: "Keep both", new: "Replace it" },
      );
      if (!keep) return;
      done = await ask("upload", { ...request, keep });
      if (done.copy) onChanged(done.name);
    }
    const isModel = /\.msn$/i.test(done.name);
    if (isModel) await openModel(done.name);
    if (done.copy) notify(`The old ${done.name} is kept as ${done.copy}.`);
    if (isModel) return;
    editor.recheck();
    showTab("data");
    await list(done.name);
    await show(done.name);
  }

  async function takeAll(files) {
    notify();
    for (const file of [...files]) await told(take)(file);
  }

  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("drop").hidden = false;
  });
  byId("drop").ondragleave = () => byId("drop").toggleAttribute("hidden", true);
  addEventListener("drop", (event) => {
    byId("drop").hidden = true;
    if (!hasFiles(event)) return;
    event.preventDefault();
    takeAll(event.dataTransfer.files);
  });
  byId("add-data").onclick = () => byId("picker").click();
  byId("picker").onchange = async ({ target }) => {
    await takeAll(target.files);
    target.value = "";
  };
  menu.onchange = told(() => (menu.value ? show(menu.value) : fill(view)));
  byId("tab-data").addEventListener("click", () => told(list)());
  return { list };
}
