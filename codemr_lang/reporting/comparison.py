"""Two designs side by side, in about two screens."""

from collections.abc import Iterator, Sequence

from codemr_lang.model.members import Member
from codemr_lang.phrases import digits_apart, listed, number
from codemr_lang.reporting.document import (
    Block,
    Heading,
    Table,
    Text,
    Title,
    more,
    pairs,
)
from codemr_lang.results.comparison import Change, Comparison, Entries, Members, Side

_MOST_ROWS = 8
_MOST_NAMES = 6
_COLUMNS = ["First", "Second", "Change", "%"]


def report(found: Comparison) -> Iterator[Block]:
    titles = dict.fromkeys((found.first.model, found.second.model))
    yield Title(" and ".join(titles))
    rows = [*_side("First", found.first), *_side("Second", found.second)]
    yield pairs(rows)
    yield from _given(found)
    if found.goals:
        yield Heading("Goals")
        parts, rows = {entries.name: entries.changes for entries in found.parts}, []
        for goal in found.goals:
            rows.append([goal.name, *_cells(goal), goal.verdict])
            rows += ([f"  {part.name}", *_cells(part), ""] for part in parts.get(goal.name, ()))
        yield Table(["Goal", *_COLUMNS, "Second is"], rows, "lrrrrl")
    for network in found.networks:
        yield Heading(f"Sites and links of {network.name}")
        rows = [*_members(network.sites, "Sites"), *_members(network.links, "Links")]
        yield pairs(rows)
        if network.flows:
            yield from _largest("Flows that change most", network.flows)
    if found.choices:
        yield Heading("Yes-or-no choices")
        yield from _cut([row for c in found.choices for row in _switched(c)], "row")
    if found.variables:
        yield Heading("Amounts")
        yield from _amounts(found)
    relinked = any(n.links.added or n.links.removed or n.flows for n in found.networks)
    if not (found.choices or found.variables or relinked):
        yield Heading("")
        yield Text("The two designs make the same choices.")


def _side(title: str, side: Side) -> Iterator[list[str]]:
    chosen = f", {side.chosen}" * bool(side.chosen)
    yield [title, f"Design {side.design} of {side.run}{chosen}."]
    yield from (["", f"Caveat: {caveat['text']}"] for caveat in side.caveats)
    yield from (["", sentence] for sentence in side.overrides)


def _given(found: Comparison) -> Iterator[Block]:
    yield Heading("Data")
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
