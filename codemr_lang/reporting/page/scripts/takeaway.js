// The limits as an Explore block, the designs as CSV, and a drawing as SVG.

const written = (name) => (Object.hasOwn(run.written, name) ? run.written[name] : name);

const writtenLimit = ({ name, relation, value, critical, robust }) =>
  [written(name), relation, literal(value), critical && "critical", robust && "robust"]
    .filter(Boolean)
    .join(" ");

const limitsInForce = () => active(state.limits).filter((limit) => Number.isFinite(limit.value));

function exploreBlock() {
  const limits = limitsInForce();
  const lines = limits.map((limit) => `limit ${writtenLimit(limit)}`);
  // A model may only relax a limit that it has, and that is not critical.
  const steps = run.relaxations
    .filter(({ name }) => limits.some((limit) => limit.name === name && !limit.critical))
    .map(({ name, to }) => written(name) + (to === null ? "" : ` to ${literal(to)}`));
  if (steps.length) lines.push(`relax ${steps.join(", ")}`);
  if (run.mapSize) lines.push(`map ${run.mapSize.join(" by ")}`);
  return `${["Explore", ...lines, ...run.assumptions].join("\n  ")}\n`;
}

/** A spreadsheet takes text that starts with one of these signs for a formula. */
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function designsCsv(some) {
  const own = [
    ...measures.map((measure) => measure.name),
    ...run.variables.map((variable) => variable.label),
  ];
  const origin = front ? ["in a dent"] : ["dominated by", "scenarios"];
  const standing = ["design", "satisficing", "proven best", ...origin];
  const header = [...standing.map((name) => (own.includes(name) ? `#${name}` : name)), ...own];
  const record = (design) => [
    design.id,
    hasLimits() ? isSatisficing(design) : null,
    isProven(design),
    // Scenarios are not written as ranges: a spreadsheet reads 1-4 as a date.
    ...(front ? [isInDent(design)] : [design.beatenBy, design.scenarios.join(" ")]),
    ...measures.map((measure) => measure.values[design.at]),
    ...(variablesOf(design) ?? run.variables.map(() => null)),
  ];
  // By the byte-order mark, Excel knows UTF-8.
  return `\ufeff${[header, ...some.map(record)].map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("")}`;
}

function download(stem, ending, type, text) {
  const name = `${run.title} ${stem}`.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: `${name.slice(-100)}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** With captions above it, so that the file can stand alone. */
function saveDrawing(stem, picture, captions) {
  const { width, height } = picture.viewBox.baseVal;
  const lines = captions.filter(Boolean);
  const top = 16 + 14 * lines.length;
  const copy = picture.cloneNode(true);
  copy.querySelector(".pointer")?.remove();
  copy.removeAttribute("style");
  for (const [name, value] of Object.entries({ x: 10, y: top, width, height }))
    copy.setAttribute(name, value);
  const caption = (text, at) =>
    lettering(10, 19 + 14 * at, at ? 10 : 12, text, {
      "text-anchor": "start",
      "font-weight": at ? null : "bold",
    });
  const size = {
    width: 20 + Math.max(width, ...lines.map((line) => 5.5 * line.length)),
    height: top + height + 10,
  };
  const sheet = drawing(
    size.width,
    size.height,
    size,
    svg("rect", { ...size, fill: "white" }),
    lines.map(caption),
    copy,
  );
  download(stem, "svg", "image/svg+xml", new XMLSerializer().serializeToString(sheet));
}

/** `captions` is called at the click, as it may tell of the limits; so is a `picture` that changes. */
function saveButton(stem, picture, captions) {
  const onclick = () =>
    saveDrawing(stem, picture instanceof Function ? picture() : picture, captions());
  return html("button", { class: "small", "aria-label": `Save ${stem} as SVG`, onclick }, "SVG");
}

async function copyBlock() {
  getSelection().selectAllChildren(byId("explore"));
  try {
    await navigator.clipboard.writeText(exploreBlock());
    fill(byId("copied"), "Copied.");
  } catch {
    fill(byId("copied"), "Selected: press Ctrl+C or ⌘C to copy.");
  }
}

function startTakeaway() {
  byId("copy").onclick = copyBlock;
  byId("save-all").onclick = () => download("designs", "csv", "text/csv", designsCsv(designs));
  byId("save-satisficing").onclick = () =>
    download("satisficing", "csv", "text/csv", designsCsv(state.found));
  watch(["limits"], () => {
    fill(byId("explore"), exploreBlock());
    fill(byId("copied"));
    byId("save-satisficing").disabled = !hasLimits() || !state.found.length;
  });
}
