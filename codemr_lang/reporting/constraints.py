"""Which constraints bind in a design, and one constraint in full."""

from collections.abc import Iterator

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Constraint
from codemr_lang.phrases import counted, listed, number
from codemr_lang.reporting.document import Block, Heading, Table, Text


def active(binding: list[Constraint], silent: int, most: int | None, where: str) -> Iterator[Block]:
    """List the constraints that bind, with at `most` so many entries of each. `silent` counts
    those that are active and say nothing. `where` ends the heading."""
    yield Heading(f"Active constraints{where}")
    by_name: dict[str, list[str]] = {}
    for constraint in binding:
        by_name.setdefault(constraint.declaration.name, []).append(constraint.label)
    entries = (
        listed(labels, most=len(labels))
        if most is None or len(labels) <= max(most, 1)
        else f"{name} ({len(labels):,} entries)"
        for name, labels in by_name.items()
    )
    if most is None:
        yield from map(Text, entries)
    elif by_name:
        yield Text("; ".join(entries))
    if silent:
        what = counted(silent, "that says", "that say")
        yield Text(f"Left out: {what} nothing, such as 0 <= 0 on what is not in use.", "aside")
    elif not binding:
        yield Text("None: every inequality has room.")


def in_full(design: Evaluation, constraints: list[Constraint]) -> Table:
    tight = {id(constraint) for constraint in design.active()}
    rows = []
    for c in constraints:
        off = c.when is not None and design.of(c.when) < 0.5
        state = "switched off" if off else "active" if id(c) in tight else ""
        sides = number(design.of(c.left)), c.relation, number(design.of(c.right))
        rows.append([c.label, *sides, state])
    return Table([""] * 5, rows, "lrlrl")
