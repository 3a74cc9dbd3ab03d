"""Which constraints bind in a design, and one constraint in full."""

from rich.console import Console

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Constraint
from codemr_lang.phrases import counted, listed, number
from codemr_lang.reporting.terminal.layout import heading, say, table


def active(console: Console, binding: list[Constraint], silent: int, most: int | None) -> None:
    """At most so many entries of each. `silent` counts those that are active and say nothing."""
    heading(console, "Active constraints")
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
        for entry in entries:
            say(console, entry)
    elif by_name:
        say(console, "; ".join(entries))
    if silent:
        what = counted(silent, "that says", "that say")
        say(console, f"Left out: {what} nothing, such as 0 <= 0 on what is not in use.", "dim")
    elif not binding:
        say(console, "None: every inequality has room.")


def in_full(console: Console, design: Evaluation, constraints: list[Constraint]) -> None:
    tight = {id(constraint) for constraint in design.active()}
    rows = []
    for c in constraints:
        off = c.when is not None and design.of(c.when) < 0.5
        state = "switched off" if off else "active" if id(c) in tight else ""
        sides = number(design.of(c.left)), c.relation, number(design.of(c.right))
        rows.append([c.label, *sides, state])
    table(console, [""] * 5, rows, "lrlrl")
