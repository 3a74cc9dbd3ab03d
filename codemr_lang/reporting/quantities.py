"""The values of variables, definitions and data, in tables by their indices."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from codemr_lang.building.contents import Given
from codemr_lang.model.members import Key, Member, label, written
from codemr_lang.phrases import counted, listed, number, readable
from codemr_lang.reporting.document import (
    Block,
    Cell,
    Heading,
    Number,
    Table,
    Text,
    amount,
    share,
)
from codemr_lang.results.definitions import Amount, Quantity, shares

_FEW = 12
"""So many entries are listed with their zeros."""
_ACROSS = 6
"""So many numbers fit in a line, beside their members."""


@dataclass(frozen=True)
class Listing:
    """Lists one variable or definition. With `zeros`, rows of nothing but 0 are listed too."""

    quantity: Quantity
    zeros: bool

    @property
    def name(self) -> str:
        return self.quantity.declaration.name

    @cached_property
    def _across(self) -> list[Member]:
        return _across(self.quantity.values) if self.quantity.indices[1:] else []

    @cached_property
    def _rows(self) -> dict[Key, dict[Member, float]]:
        rows: dict[Key, dict[Member, float]] = {}
        for key, value in self.quantity.values.items():
            row, column = (key[:-1], key[-1]) if self._across else (key, "")
            rows.setdefault(row, {})[column] = value
        return rows

    @cached_property
    def _in_use(self) -> list[Key]:
        return [key for key, row in self._rows.items() if any(row.values())]

    @cached_property
    def _largest_first(self) -> list[Key]:
        return sorted(self._in_use, key=lambda key: -sum(map(abs, self._rows[key].values())))

    def show(self, most: int | None) -> Iterator[Block]:
        """List the `most` largest rows, and of a binary only where it is 1. Without `most`, list
        all in full."""
        declaration, indices, values, binary = self.quantity
        title = f"{self.name}[{', '.join(indices)}]"
        title += f" ({declaration.description})" if declaration.description else ""
        used = [key for key, value in values.items() if value]
        if not used and not self.zeros:
            yield Text(f"{title}: all 0")
        elif binary and most is not None:
            which = [written(key if key[1:] else key[0]) for key in used]
            fits = len(which) <= (max(most, 6) if len(indices) == 1 else most)
            where = f": {listed(which, most=len(which))}" if fits else ""
            yield Text(f"{title}: 1 for {len(used):,} of {len(values):,}{where}")
        elif most == 0:
            low, high = (readable(pick(values[key] for key in used)) for pick in (min, max))
            span = low if low == high else f"{low} to {high}"
            yield Text(f"{title}: {len(used):,} of {len(values):,} in use, at {span}")
        else:
            yield from self._table(title, most)

    def _table(self, title: str, most: int | None) -> Iterator[Block]:
        keys, room = self._in_use, len(self._rows) if most is None else most
        if keys[room:]:
            title += f": the largest {room} of {len(keys):,} rows"
            keys = self._largest_first[:room]
        elif self.zeros or (len(self.quantity.values) <= _FEW and len(self._rows) <= room):
            keys = list(self._rows)
        elif len(keys) < len(self._rows):
            title += ": all others are 0"
        yield Text(title)
        columns, lead = self._across or [""], len(keys[0])
        rows = [
            [
                *map(str, key),
                *(_cell(self._rows[key].get(c), most) for c in columns),
            ]
            for key in keys
        ]
        header = [*self.quantity.indices[:lead], *map(str, columns)]
        # The title names the indices already, so only columns of members need a header.
        header = header if self._across else [""] * len(header)
        yield Table(header, rows, "l" * lead + "r" * len(columns), keys=lead, nested=True)


def _across(keys: Collection[Key]) -> list[Member]:
    """Return the members of the last index, if they make good columns: few, and mostly filled."""
    last, rows = dict.fromkeys(key[-1] for key in keys), {key[:-1] for key in keys}
    good = 1 < len(last) <= _ACROSS and 2 * len(keys) > len(last) * len(rows)
    return list(last) if good else []


def data(given: Given) -> Iterator[Block]:
    """List a set or a table of data in full, with all the digits that it was given."""
    declaration, indices, values = given
    title = declaration.name + f"[{', '.join(indices)}]" * bool(indices)
    title += f" ({declaration.description})" if declaration.description else ""
    is_set = declaration.kind == "set"

    def text(key: Key) -> str:
        value = values.get(key, "")
        if is_set:
            return f"{{{', '.join(map(written, value))}}}"
        return number(value, 12) if isinstance(value, int | float) else written(value)

    if not (indices and values):
        yield Text(f"{title} = {text(())}" if values else f"{title} has no entries.")
        return
    yield Text(title)
    if across := _across(values) if indices[1:] and not is_set else []:
        header, keys = [*indices[:-1], *map(str, across)], len(indices) - 1
        leads = dict.fromkeys(key[:-1] for key in values)
        rows = [[*map(str, lead), *(text((*lead, m)) for m in across)] for lead in leads]
    else:
        header, keys = [""] * (len(indices) + 1), len(indices)
        rows = [[*map(str, key), text(key)] for key in values]
    align = ("l" * keys).ljust(len(header), "w" if is_set else "r")
    yield Table(header, rows, align, keys, nested=True)


def listings(every: list[Listing], most: int | None) -> Iterator[Block]:
    """The single numbers together, and then each name with an index."""
    rows = [
        [one.name, _cell(one.quantity.values[()], most), one.quantity.declaration.description]
        for one in every
        if not one.quantity.indices
    ]
    room = None if most is None else max(2 * most, _FEW)
    if rows:
        yield Table(["", "", ""], rows[:room], "lrw")
    if room and rows[room:]:
        yield Text(f"And {listed((row[0] for row in rows[room:]), most=6)}.", "aside")
    for one in every:
        if one.quantity.indices:
            yield from one.show(most)


def _cell(value: float | None, most: int | None) -> Cell:
    """Whoever asks for everything gets more digits too."""
    return amount(value) if most is not None or value is None else Number(value, number(value))


def parts(found: dict[str, list[Amount]]) -> Iterator[Block]:
    rows = [
        ["" if n else goal, part.name, amount(part.value), share(fraction), part.description]
        for goal, own in found.items()
        for n, (part, fraction) in enumerate(zip(own, shares(own), strict=True))
    ]
    if rows:
        yield Heading("What the goals are made of")
        yield Table([""] * 5, rows, "llrrw", keys=2)


def flat(quantities: list[Quantity], most: int) -> Iterator[Block]:
    """A line for each entry. The zeros of a long variable are left out."""
    rows, hidden = [], 0
    for declaration, _, values, _ in quantities:
        shown = [key for key, value in values.items() if value or len(values) <= _FEW]
        hidden += len(values) - len(shown)
        rows += [
            [label(declaration.name, key), amount(values[key]), declaration.description * (not n)]
            for n, key in enumerate(shown)
        ]
    yield Table(["", "", ""], rows[:most], "lrw")
    if rows[most:]:
        yield Text(f"{len(rows) - most:,} more: see `msn show`.", "aside")
    elif hidden:
        yield Text(f"{counted(hidden, 'other entry is', 'other entries are')} 0.", "aside")
