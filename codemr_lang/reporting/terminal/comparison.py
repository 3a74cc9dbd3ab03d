"""Two designs side by side, in about two screens."""

from collections.abc import Iterator, Sequence

from rich.console import Console

from codemr_lang.model.model import Member
from codemr_lang.phrases import counted, digits_apart, listed, number
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.results.comparison import Change, Comparison, Entries, Members, Side

_MOST_ROWS = 8
_MOST_NAMES = 6
_COLUMNS = ["First", "Second", "Change", "%"]


def report(console: Console, found: Comparison) -> None:
    titles = dict.fromkeys((found.first.model, found.second.model))
    console.print(" and ".join(titles), style="bold", markup=False)
    rows = [*_side("First", found.first), *_side("Second", found.second)]
    table(console, ["", ""], rows, "lw")
    _given(console, found)
    if found.goals:
        heading(console, "Goals")
        parts, rows = {entries.name: entries.changes for entries in found.parts}, []
        for goal in found.goals:
            rows.append([goal.name, *_cells(goal), goal.verdict])
            rows += ([f"  {part.name}", *_cells(part), ""] for part in parts.get(goal.name, ()))
        table(console, ["Goal", *_COLUMNS, "Second is"], rows, "lrrrrl")
    for network in found.networks:
        heading(console, f"Sites and links of {network.name}")
        rows = [*_members(network.sites, "Sites"), *_members(network.links, "Links")]
        table(console, ["", ""], rows, "lw")
        if network.flows:
            console.print()
            _largest(console, "Flows that change most", network.flows)
    if found.choices:
        heading(console, "Yes-or-no choices")
        _cut(console, [row for c in found.choices for row in _switched(c)], "row")
    if found.variables:
        heading(console, "Amounts")
        _amounts(console, found)
    relinked = any(n.links.added or n.links.removed or n.flows for n in found.networks)
    if not (found.choices or found.variables or relinked):
        console.print()
        say(console, "The two designs make the same choices.")


def _side(title: str, side: Side) -> Iterator[list[str]]:
    chosen = f", {side.chosen}" * bool(side.chosen)
    unproven = " It is not proven best." * (side.status != "optimal")
    yield [title, f"Design {side.design} of {side.run}{chosen}.{unproven}"]
    yield from (["", sentence] for sentence in side.overrides)


def _given(console: Console, found: Comparison) -> None:
    heading(console, "Data")
    rows = [[entries.name, _summary(entries)] for entries in found.data]
    rows += [row for members in found.sets for row in _members(members, members.name, False)]
    if rows:
        _cut(console, rows, "change")
    else:
        say(console, "The data are the same.")
    if found.formulas:
        say(console, f"The models differ in {listed(found.formulas)}.")
    if found.limits:
        limits = (f"{c.name.removeprefix('limit ')} {_from_to(c)}" for c in found.limits)
        say(console, f"The limits differ: {listed(limits)}.")
    if found.settings:
        say(console, "The models differ under Minimize or Explore, or in what they vary.")


def _cut(console: Console, rows: list[list[str]], noun: str) -> None:
    table(console, ["", ""], rows[:_MOST_ROWS], "lw")
    if rest := rows[_MOST_ROWS:]:
        say(console, f"{counted(len(rest), f'more {noun}')}: see --json.", "dim")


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
    digits = digits_apart(side for side in sides if isinstance(side, float | int))

    def shown(value: Member | None) -> str:
        return number(value, digits) if isinstance(value, float | int) else value or "none"

    return [shown(side) for side in sides]


def _cells(change: Change) -> list[str]:
    values, amount = _values(change), change.amount
    if values[0] == values[1] or change.first is None or change.second is None:
        return [*values, "", ""]
    share = f"{_signed(100 * amount / abs(float(change.first)), 3)}%" if change.first else ""
    return [*values, _signed(amount, 6), share]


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


def _largest(console: Console, title: str, changes: Sequence[Change]) -> None:
    rows = [[change.name, *_cells(change)] for change in changes[:_MOST_ROWS]]
    table(console, [title, *_COLUMNS], rows, "lrrrr")
    if rest := changes[_MOST_ROWS:]:
        say(console, f"{counted(len(rest), 'more change')}: see --json.", "dim")


def _amounts(console: Console, found: Comparison) -> None:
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
        _largest(console, "Largest changes", [change for _, change in ranked])
    if flows := [v for v in found.variables if v.name in shown]:
        counts = (f"{v.name} ({len(v.changes):,} of {v.count:,})" for v in flows)
        say(console, f"Of the flows, entries differ in {listed(counts)}. --json lists them.")
