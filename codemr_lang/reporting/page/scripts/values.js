// The variables and definitions of the shown designs: a fold for each name, and a filter.

const MOST_ROWS = 400;
const FEW_ROWS = 40; // so many in all are shown unfolded

/** Folds that the reader has opened or closed stay so when another design is chosen. */
const folds = new Map();

/** `content` is called when the fold first opens. */
function fold(key, summary, open, content) {
  const body = html("div");
  const element = html("details", {}, html("summary", {}, summary), body);
  const draw = () => element.open && !body.firstChild && fill(body, content());
  element.open = folds.get(key) ?? open;
  element.firstChild.onclick = () => folds.set(key, !element.open);
  element.ontoggle = draw;
  draw();
  return element;
}

/** Those that pass the filter, each with its `values` in the designs. */
function wanted(items, some, valuesOf) {
  const words = byId("filter").value.toLowerCase().split(/[\s,]+/);
  const zeros = byId("zeros").checked;
  return items.flatMap((item, at) => {
    const values = some.map((design) => valuesOf(design)[at]);
    if (!zeros && values.every((value) => value === 0)) return [];
    const text = `${item.label} ${item.description}`.toLowerCase();
    return words.every((word) => text.includes(word)) ? [{ ...item, values }] : [];
  });
}

function gathered(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups];
}

function valuesTable(items, some, indexed) {
  const rows = items
    .slice(0, MOST_ROWS)
    .map(({ label, description, values }) =>
      valueRow(label, indexed ? "" : description, values.map(valueText), values),
    );
  const rest = items.length - rows.length;
  return [
    html("div", { class: "rows", tabindex: 0 }, table(["Name", ...designNames(some)], rows)),
    rest > 0 && quiet(`Use the filter to see the other ${number(rest)}.`),
  ];
}

/** The names without an index share one fold. */
function foldsCard(title, items, some, open) {
  const nameOf = ({ label }) => (label.includes("[") ? label.slice(0, label.indexOf("[")) : "");
  const foldOf = ([name, own]) =>
    fold(
      `${title} ${name}`,
      [
        name ? described(name, own[0].description) : "Single values",
        html("span", { class: "quiet tally" }, counted(own.length, "value")),
      ],
      open || own.length <= (name ? 3 : FEW_ROWS),
      () => valuesTable(own, some, Boolean(name)),
    );
  return html("div", { class: "card" }, html("h3", {}, title), gathered(items, nameOf).map(foldOf));
}

function drawValues() {
  const some = shownDesigns().filter(variablesOf);
  const variables = some.length ? wanted(run.variables, some, variablesOf) : [];
  const filtered = byId("filter").value.trim() !== "";
  const isOpen = (items) => filtered || items.length <= FEW_ROWS;
  const cards = gathered(variables, ({ group }) => group).map(([group, own]) =>
    foldsCard(group ? `Variables of ${group}` : "Variables", own, some, isOpen(variables)),
  );
  const evaluated = shownDesigns().filter(definitionsOf);
  const definitions = evaluated.length ? wanted(defined.names, evaluated, definitionsOf) : [];
  if (definitions.length)
    cards.push(foldsCard("Definitions", definitions, evaluated, isOpen(definitions)));
  const nothing = filtered ? "Nothing matches the filter." : "All variables are 0.";
  fill(byId("variables"), cards.length ? cards : some.length > 0 && quiet(nothing));
}

function startValues() {
  byId("zeros").onchange = drawValues;
  byId("filter").oninput = () => {
    folds.clear(); // or a match could hide in a fold that was closed
    drawValues();
  };
  watch(["choice"], () => state.chosen && drawValues());
}
