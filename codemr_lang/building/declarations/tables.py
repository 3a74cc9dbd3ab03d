"""Reads tables written in the model, such as `{M1: 450, M2: 338}` or `[450, 338]`, at any depth."""

from collections.abc import Iterator
from itertools import accumulate

from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Symbol
from codemr_lang.diagnostics import Diagnostic, ModelError
from codemr_lang.model.members import Key, Member, label, written
from codemr_lang.phrases import counted, listed
from codemr_lang.syntax import ast


def cells(formulas: Formulas, symbol: Symbol, table: ast.Expr) -> dict[Key, ast.Expr]:
    """Return the expression of each entry of a table. A missing or surplus one is a fault."""
    found: dict[Key, ast.Expr] = {}
    faults: list[Diagnostic] = []
    needed = {key[:n] for key in symbol.keys or () for n in range(1, symbol.arity + 1)}
    starts = accumulate((part.width for part in symbol.parts), initial=0)
    axis_at = dict(zip(starts, symbol.parts, strict=False))

    def below(above: Key, member: Member | Key) -> Key:
        return above + member if isinstance(member, tuple) else (*above, member)

    def items(node: ast.Collection, above: Key) -> Iterator[tuple[Member | Key, ast.Expr]]:
        axis = axis_at[len(above)]
        if not node.braces and not any(item.key for item in node.items):
            if len(node.items) == len(axis.members):
                yield from zip(axis.members, (item.value for item in node.items), strict=True)
            else:
                message = (
                    f"This list has {counted(len(node.items), 'value')}, but "
                    f"{axis.name} has {counted(len(axis.members), 'member')}."
                )
                hint = f"Give one for each of {listed(map(written, axis.members))}."
                faults.append(Diagnostic(node.span, message, hint))
            return
        seen: set[Member] = set()
        before = len(faults)
        sets.learn_dates(formulas.scope, [item.key for item in node.items if item.key])
        for item in node.items:
            if item.key is None:
                hint = "Write `{member: value, ...}`, or `[value, ...]` in the order of the set."
                faults.append(Diagnostic(item.span, "This value has no member before it.", hint))
                return
            member = sets.written_member(Expressions(formulas.scope), item.key)({})
            member = formulas.scope.dates.among(member, axis.members, item.key.span)
            if member not in axis.members:
                faults.append(Diagnostic(item.key.span, *axis.not_a_member(member)))
            elif member in seen:
                message = f"`{written(member)}` is in this table twice."
                faults.append(Diagnostic(item.key.span, message, "Remove one of them."))
            else:
                seen.add(member)
                yield member, item.value
        missing = [
            key for m in axis.members if m not in seen and (key := below(above, m)) in needed
        ]
        if missing and len(faults) == before:
            message = (
                f"This table has no value for {listed(label(symbol.name, k) for k in missing)}."
            )
            hint = "Every member needs one. Write 0 where you mean 0."
            faults.append(Diagnostic(node.span, message, hint))

    def walk(node: ast.Expr, above: Key) -> None:
        if len(above) == symbol.arity:
            found[above] = node
        elif isinstance(node, ast.Collection):
            for member, value in items(node, above):
                walk(value, below(above, member))
        else:
            message = f"This needs a value for each member of {axis_at[len(above)].name}."
            hint = "Nest one table for each index: `{S1: {M1: 690, M2: 550}, ...}`."
            faults.append(Diagnostic(node.span, message, hint))

    walk(table, ())
    if faults:
        raise ModelError(faults[:5])
    return found
