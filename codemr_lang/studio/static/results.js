// Run and Stop, the progress, and then the run's report with the buttons that go on from it.

import { labelOf } from "../../reporting/page/scripts/orders.js";
import { ask } from "./api.js";
import { byId, fill, html, paragraph, quiet, table, withCode } from "./dom.js";
import { button, choiceList, choose, download, showTab, told } from "./shell.js";

const FILES = {
  "designs.xlsx": "Every design, in a workbook",
  "report.html": "This report, to open in any browser",
  "figures.zip": "The figures, as PNG and SVG",
  "scenarios.csv": "One row for each scenario",
  "results.json": "Everything, for programs",
  "tables.xlsx": "Tables for a paper, as sheets",
  "tables.tex": "Tables for a paper, in LaTeX",
  "tables.md": "Tables for a paper, in Markdown",
};

function diagnostic({ severity, file, line, message, hint }, model) {
  const place = line ? ` in ${file === model ? "" : `${file}, `}line ${line}` : "";
  const start = html("strong", {}, `${severity === "error" ? "Error" : "Warning"}${place}: `);
  return html("li", { class: severity }, start, withCode(`${message} ${hint}`));
}

export function createResults({ name, text }) {
  /** What the server last said of the solving. */
  let state = { revision: -1, running: false, reports: {} };
  /** The folder of the report that the user has turned to, if not the latest. */
  let picked = null;
  let isDetailClosed = false;
  let changedData = "";
  let watching = Promise.resolve();
  const drawn = new Map();
  const frame = byId("report");
  const shown = () => state.reports[picked ?? state.shown];

  /** Fill an element only when what it shows has changed, so that it keeps its focus. */
  function redraw(id, facts, content) {
    const key = JSON.stringify(facts);
    if (drawn.get(id) !== key) fill(byId(id), content());
    drawn.set(id, key);
  }

  function block(part) {
    if (part.kind === "command") return paragraph(orderButton(part.order));
    if (part.kind === "heading") return part.text && html("h3", {}, part.text);
    if (part.kind === "text") return html("p", { class: part.tone }, withCode(part.text));
    const cell = (words, at) => html("td", { class: part.align[at] }, words);
    const rows = part.rows.map((row) => html("tr", {}, row.map(cell)));
    const element = table(part.columns, rows);
    element.tHead.hidden = !part.columns.some(Boolean);
    for (const title of element.tHead.rows[0].cells) title.className = part.align[title.cellIndex];
    return html("div", { class: "scrolls" }, element);
  }

  const orderButton = (order) => button(labelOf(order), () => told(follow)(order));

  function drawProgress() {
    const { running, stopped, reported, progress, diagnostics = [] } = state;
    const { what = "Starting", done = 0, of = 0, detail = "" } = progress ?? {};
    if (!running && document.activeElement === byId("stop")) byId("run").focus();
    byId("stop").disabled = !running;
    byId("progress").hidden = !running;
    byId("progress").toggleAttribute("value", false);
    if (of) Object.assign(byId("progress"), { max: of, value: done });
    const failed = diagnostics.some(({ severity }) => severity === "error");
    const stop = reported ? "Stopped before all files were saved." : "Stopped.";
    const ending = stopped ? stop : failed ? "Not done: see the error." : "Done.";
    const words = running ? what : state.model ? ending : "";
    redraw("status", words, () => words);
    const count = of ? `${done.toLocaleString("en")} of ${of.toLocaleString("en")}` : "";
    fill(byId("detail"), running && [count, detail].filter(Boolean).join(": "));
  }

  function drawMessages() {
    const { diagnostics = [], notices = [], more = 0, model, stopped, reported } = state;
    const isCut = stopped && !reported;
    redraw("messages", [diagnostics, notices, more, isCut], () => [
      diagnostics.map((each) => diagnostic(each, model?.name)),
      more > 0 && html("li", {}, `Messages that are not shown: ${more}.`),
      notices.map((notice) => html("li", {}, withCode(notice))),
      isCut && html("li", {}, "Stopped. What was solved is kept: the same button goes on from it."),
    ]);
  }

  /** Say so if the results are not those of the text in the editor. */
  function drawStale() {
    let words = "";
    if (state.model && state.model.text !== text())
      words =
        state.model.name === name()
          ? "The model has changed since this run."
          : `These results are of ${state.model.name}, not of the model in the editor.`;
    else if (state.model && changedData) words = `${changedData} has changed since this run.`;
    redraw("stale", words, () => words && `${words} Press Run for new results.`);
  }

  function drawBar(report, details) {
    const reports = Object.values(state.reports);
    const turnTo = (run) => () => {
      [picked, isDetailClosed] = [run, true];
      draw();
      byId("result-bar").querySelector("[aria-pressed=true], button").focus();
    };
    const switcher = ({ run, title }) =>
      button(title, turnTo(run), { "aria-pressed": String(run === report.run) });
    redraw("result-bar", [reports.length, report?.page, Boolean(details)], () => {
      if (!report) return null;
      if (details) return button("Back to the report", turnTo(report.run));
      return [
        reports.length > 1 && html("span", { class: "switch" }, reports.map(switcher)),
        report.questions.map((question) => orderButton({ question })),
        button("Download…", told(chooseDownload)),
      ];
    });
  }

  function draw() {
    const report = shown();
    const details = !isDetailClosed && state.details;
    const words = details || (!state.reported && state.answer) || [];
    drawProgress();
    drawMessages();
    drawStale();
    drawBar(report, details);
    redraw("words", words, () => words.map(block));
    byId("no-run").hidden = Boolean(state.model);
    frame.hidden = !report || words.length > 0;
    if (report && drawn.get("report") !== report.page) {
      frame.contentWindow.location.replace(`/report/${report.page}`);
      drawn.set("report", report.page);
    }
  }

  function hear(news) {
    if (news.revision < state.revision) return;
    if (news.reported && !state.reported) picked = null;
    state = news;
    draw();
  }

  /** Show the state that an action gives, and then follow it until the solving ends. */
  async function watch(action, request) {
    hear(await ask(action, request));
    watching = watching.then(
      told(async () => {
        try {
          while (state.running) hear(await ask("progress", { revision: state.revision }));
        } finally {
          hear({ ...state, running: false, stopped: state.running || state.stopped });
        }
      }),
    );
  }

  /** Wait for the figures and the workbook of a run whose report is already there. */
  const saving = () => state.reported && watching;

  async function start(order) {
    showTab("results");
    await watch("start", { order });
    isDetailClosed = false;
    draw();
  }

  async function run() {
    if (state.model?.name !== name()) await saving();
    changedData = "";
    await start({ command: "run", name: name(), text: text() });
  }

  async function follow({ question, design, future, sites, limits }) {
    await saving();
    const { run, stamp } = shown();
    await start({ command: "follow", run, stamp, question, design, future, sites, limits });
  }

  async function chooseDownload() {
    await saving();
    const { run, stamp } = shown();
    const list = choiceList(await ask("downloads", { run, stamp }), (each) => quiet(FILES[each]));
    const name = await choose("Download", [quiet(`The run is in the folder ${run}.`), list]);
    if (!name) return;
    const data = atob(await ask("downloads", { run, stamp, name }));
    download(
      name,
      Uint8Array.from(data, (sign) => sign.charCodeAt(0)),
    );
  }

  addEventListener("message", ({ source, data }) => {
    if (source === frame.contentWindow && data?.order) told(follow)(data.order);
  });
  return {
    run,
    stop: () => watch("stop"),
    resume: () => watch("progress"),
    drawStale,
    dataChanged(file) {
      changedData = file;
      drawStale();
    },
  };
}
