"""Designs side by side, in about two screens: what changes between two, or a column for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePath

from codemr_lang.model.members import Member
from codemr_lang.phrases import counted, digits_apart, listed, number
from codemr_lang.reporting.document import (
    Block,
    Cell,
    Heading,
    Table,
    Text,
    Title,
    column_with_gaps,
    more,
    pairs,
)
from codemr_lang.results.compared_futures import ComparedFutures, Row
from codemr_lang.results.comparison import Change, Comparison, Entries, Members, Side
from codemr_lang.results.lineup import Lineup

_MOST_ROWS = 8
_MOST_DECISIONS = 16
_MOST_NAMES = 6
_COLUMNS = ["First", "Second", "Change", "%"]


def report(found: Comparison) -> Iterator[Block]:
    titles = dict.fromkeys((found.first.model, found.second.model))
    yield Title(" and ".join(titles))
    rows = [*_side("First", found.first), *_side("Second", found.second)]
    yield pairs(rows)
    futures, labels = found.futures, _COLUMNS[:2]
    yield from _beforehand(futures, labels)
    yield Heading("Data")
    yield from _given(found)
    if found.goals:
        yield Heading("Goals")
        parts, rows = {entries.name: entries.changes for entries in found.parts}, []
        for goal in found.goals:
            unlike = futures and goal.name in futures.unlike
            cells = [*_values(goal), "", ""] if unlike else _cells(goal)
            rows.append([goal.name, *cells, goal.verdict])
            rows += ([f"  {part.name}", *_cells(part), ""] for part in parts.get(goal.name, ()))
        yield Table(["Goal", *_COLUMNS, "Second is"], rows, "lrrrrl")
    yield from _over_futures(futures, labels)
    yield from _decisions(found)


def lineup_report(found: Lineup) -> Iterator[Block]:
    labels, futures = _labels(found.designs), found.futures
    yield Title(listed(dict.fromkeys(side.model for side in found.designs)))
    yield pairs(row for own in zip(labels, found.designs, strict=True) for row in _side(*own))
    yield from _beforehand(futures, labels)
    if len({side.run for side in found.designs}) > 1 or any(p.data for p in found.against_first):
        for label, pair in zip(labels[1:], found.against_first, strict=True):
            yield Heading(f"Data of {label}, against {labels[0]}")
            yield from _given(pair)
    if found.goals:
        yield Heading("Goals")
        rows = []
        for goal in found.goals:
            best = "all" if len(goal.best) == len(labels) else listed(labels[n] for n in goal.best)
            rows.append([*_row(goal), best])
        yield Table(["Goal", *labels, "Best"], rows, f"l{'r' * len(labels)}w")
    yield from _over_futures(futures, labels)
    first = {row.name for row in futures.beforehand} if futures else set()
    if others := [row for row in found.variables if row.name not in first]:
        yield Heading("Other decisions that differ, in the plan" if futures else "What differs")
        yield from _decision_table(_in_turns(others), labels)
    elif not found.variables:
        yield Heading("")
        yield Text(f"The designs make the same choices{' in the plan' * bool(futures)}.")


def _labels(sides: Sequence[Side]) -> list[str]:
    """Return a short heading for each design, such as `base:3`."""
    labels = [f"{PurePath(side.run).name or side.run}:{side.design}" for side in sides]
    unique = len(set(labels)) == len(labels)
    return labels if unique else [f"({n}) {label}" for n, label in enumerate(labels, 1)]


def _row(row: Row, indent: str = "") -> list[Cell]:
    return [indent + row.name, *column_with_gaps(row.values)]


def _in_turns(rows: Sequence[Row]) -> list[Row]:
    """Variables have units of their own, so they take turns to show their widest differences."""
    by_name: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: -row.width):
        by_name.setdefault(row.name.partition("[")[0], []).append(row)
    chosen = [row for turn in zip_longest(*by_name.values()) for row in turn if row]
    shown = set(map(id, chosen[:_MOST_DECISIONS]))
    return sorted(rows, key=lambda row: id(row) not in shown)


def _decision_table(rows: Sequence[Row], labels: Sequence[str]) -> Iterator[Block]:
    shown = [_row(row) for row in rows[:_MOST_DECISIONS]]
    yield Table(["Decision", *labels], shown, "l" + "r" * len(labels))
    yield from more(len(rows) - len(shown), "decision", "--json")


def _beforehand(futures: ComparedFutures | None, labels: Sequence[str]) -> Iterator[Block]:
    if futures and futures.beforehand:
        yield Heading("Decided beforehand")
        if differing := [row for row in futures.beforehand if row.differs]:
            yield from _decision_table(_in_turns(differing), labels)
        if same := len(futures.beforehand) - len(differing):
            which = counted(same, "other is", "others are") if differing else "These decisions are"
            yield Text(f"{which} the same.")


def _over_futures(futures: ComparedFutures | None, labels: Sequence[str]) -> Iterator[Block]:
    """Warn of goals that mean different things, and then show what can be compared."""
    if not futures:
        return
    if futures.unlike:
        plain = [label for label, count in zip(labels, futures.counts, strict=True) if not count]
        why = "the futures, their chances or the functions over them differ"
        why = f"there are no futures in {listed(plain)}" if plain else why
        yield Text(
            f"Caveat: The values of {listed(futures.unlike)} do not measure the same thing, as "
            f"{why}. So none is called better. To judge a design by another run's futures, run "
            "that model with --from RUN:ID, and --keep for the beforehand variables.",
            "caveat",
        )
    if futures.spread:
        yield Heading("Over the futures")
        rows: list[list[Cell]] = []
        for name, own in futures.spread.items():
            rows += [name, *[""] * len(labels)], *(_row(row, "  ") for row in own)
        yield Table(["Quantity", *labels], rows, "w" + "r" * len(labels))


def _decisions(found: Comparison) -> Iterator[Block]:
    """With futures, these are the plan's, without those made beforehand."""
    relinked = any(n.links.added or n.links.removed or n.flows for n in found.networks)
    same, where = not (found.choices or found.variables or relinked), ""
    if found.futures:
        first = {row.name.partition("[")[0] for row in found.futures.beforehand}
        choices = [choice for choice in found.choices if choice.name not in first]
        variables = [variable for variable in found.variables if variable.name not in first]
        found, where = replace(found, choices=choices, variables=variables), " in the plan"
    for network in found.networks:
        yield Heading(f"Sites and links of {network.name}{where}")
        rows = [*_members(network.sites, "Sites"), *_members(network.links, "Links")]
        yield pairs(rows)
        if network.flows:
            yield from _largest("Flows that change most", network.flows)
    if found.choices:
        yield Heading(f"Yes-or-no choices{where}")
        yield from _cut([row for c in found.choices for row in _switched(c)], "row")
    if found.variables:
        yield Heading(f"Amounts{where}")
        yield from _amounts(found)
    if same:
        yield Heading("")
        yield Text(f"The two designs make the same choices{where}.")


def _side(title: str, side: Side) -> Iterator[list[str]]:
    chosen = f", {side.chosen}" * bool(side.chosen)
    yield [title, f"Design {side.design} of {side.run}{chosen}."]
    yield from (["", f"Caveat: {caveat['text']}"] for caveat in side.caveats)
    yield from (["", sentence] for sentence in side.overrides)


def _given(found: Comparison) -> Iterator[Block]:
    rows = [[entries.name, _summary(entries)] for entries in found.data]
    rows += [row for members in found.sets for row in _members(members, members.name, False)]
    if rows:
        yield from _cut(rows, "change")
    else:
        yield Text("The data are the same.")
    if found.formulas:
        yield Text(f"The models differ in {listed(found.formulas)}.")
    if found.limits:
        limits = (f"{c.name.removeprefix('limit ')} {_from_to(c)}" for c in found.limits)
        yield Text(f"The limits differ: {listed(limits)}.")
    if found.settings:
        yield Text("The models differ under Minimize or Explore, or in what they vary.")


def _cut(rows: list[list[str]], noun: str) -> Iterator[Block]:
    yield pairs(rows[:_MOST_ROWS])
    yield from more(len(rows) - _MOST_ROWS, noun, "--json")


def _summary(entries: Entries) -> str:
    changes = entries.changes
    if entries.factor is not None:
        return f"all {entries.count:,} entries times {number(entries.factor, 12)}"
    if changes[0].name == entries.name:
        return _from_to(changes[0])
    examples = listed(f"{change.name} {_from_to(change)}" for change in changes[:2])
    if not changes[2:]:
        return examples
    return f"{len(changes):,} of {entries.count:,} entries differ, such as {examples}"


def _from_to(change: Change) -> str:
    return "from {} to {}".format(*_values(change))


def _values(change: Change) -> list[str]:
    sides = change.first, change.second
    digits = digits_apart((side for side in sides if isinstance(side, float | int)), 4)

    def shown(value: Member | None) -> str:
        return number(value, digits) if isinstance(value, float | int) else value or "none"

    return [shown(side) for side in sides]


def _cells(change: Change) -> list[str]:
    values, amount = _values(change), change.amount
    if values[0] == values[1] or change.first is None or change.second is None:
        return [*values, "", ""]
    share = f"{_signed(100 * amount / abs(float(change.first)), 3)}%" if change.first else ""
    return [*values, _signed(amount, 4), share]


def _signed(value: float, digits: int) -> str:
    return "+" * (value > 0) + number(value, digits)


def _members(members: Members, title: str, count: bool = True) -> Iterator[list[str]]:
    if count:
        first, second = (members.shared + len(own) for own in (members.removed, members.added))
        same = not (members.added or members.removed)
        yield [title, f"the same {first:,}" if same else f"from {first:,} to {second:,}"]
    for verb, names in ("added", members.added), ("dropped", members.removed):
        if names:
            yield [f"{' ' if count else title} {verb}", listed(names, most=_MOST_NAMES)]


def _switched(choice: Members) -> Iterator[list[str]]:
    for state, labels in ("now 1", choice.added), ("now 0", choice.removed):
        if labels:
            entries = (label.removeprefix(choice.name) or label for label in labels)
            yield [f"{choice.name} {state}", listed(entries, most=4)]


def _largest(title: str, changes: Sequence[Change]) -> Iterator[Block]:
    rows = [[change.name, *_cells(change)] for change in changes[:_MOST_ROWS]]
    yield Table([title, *_COLUMNS], rows, "lrrrr")
    yield from more(len(changes) - _MOST_ROWS, "change", "--json")


def _amounts(found: Comparison) -> Iterator[Block]:
    """Variables have units of their own, so they take turns to show their largest changes."""
    shown = {name for network in found.networks if network.flows for name in network.carrying}
    ranked = [
        (rank, change)
        for v in found.variables
        if v.name not in shown
        for rank, change in enumerate(v.changes)
    ]
    if ranked:
        ranked.sort(key=lambda pair: pair[0])
        yield from _largest("Largest changes", [change for _, change in ranked])
    if flows := [v for v in found.variables if v.name in shown]:
        counts = (f"{v.name} ({len(v.changes):,} of {v.count:,})" for v in flows)
        yield Text(f"Of the flows, entries differ in {listed(counts)}. --json lists them.")
