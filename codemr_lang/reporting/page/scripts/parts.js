// The goals of the shown designs by their named parts, and what the page has no room for.

/** A part that only one design has, such as "the rest", is 0 in the other. */
function partRows(goal, some) {
  const own = some.map((design) => partsOf(design).get(goal.name));
  const names = new Map(own.flatMap((parts) => parts ?? []).map(([name, about]) => [name, about]));
  const partRow = ([name, description]) => {
    const found = own.map((parts) => parts?.find(([other]) => other === name));
    const values = found.map((part, at) => part?.[2] ?? (own[at] ? 0 : null));
    const cells = values.flatMap((value, at) => [
      valueText(value),
      html("td", { class: "quiet" }, found[at]?.[3]),
    ]);
    return valueRow(name, description, cells, values);
  };
  const totals = some.flatMap((design) => [number(goal.values[design.at]), ""]);
  return (
    names.size > 0 && [
      row(described(goal.name, goal.description), totals, { class: "total" }),
      [...names].map(partRow),
    ]
  );
}

function partsCard() {
  const some = shownDesigns().filter(definitionsOf);
  const rows = goals.map((goal) => partRows(goal, some)).filter(Boolean);
  const headings = ["Goals by their parts", ...designNames(some).flatMap((name) => [name, "Share"])];
  return rows.length > 0 && html("div", { id: "parts", class: "card scrolls" }, table(headings, rows));
}

function undefinedNotes() {
  if (!defined) return [];
  const bare = shownDesigns().filter((design) => !definitionsOf(design));
  const start = "To keep this page small, it leaves out";
  const { omitted } = defined;
  return [
    bare.map(({ id }) =>
      quiet(
        `${start} the definitions and the goals' parts of design ${id}. `,
        withCode(`For them, use \`msn show RUN ${id}\`, with the run's folder in place of RUN.`),
      ),
    ),
    omitted.length > 0 &&
      quiet(
        `${start} the ${omitted.length > 1 ? "definitions" : "definition"} ${omitted.join(", ")}. `,
        withCode("`msn show` has every definition."),
      ),
  ];
}
