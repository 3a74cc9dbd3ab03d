"""Warns of a lag such as `t - 1` that misses the periods, and so quietly reads as 0."""

from collections.abc import Iterable, Mapping

from codemr_lang.building.names.symbols import Formula, Index, Indices, Scope, Symbol
from codemr_lang.building.trees import flat
from codemr_lang.diagnostics import Diagnostic, Span, warning
from codemr_lang.model.members import Key, label, member
from codemr_lang.syntax import ast


def lag_in(nodes: Iterable[ast.Expr], indices: Mapping[str, Index]) -> ast.Expr | None:
    """Find the first node, or part of a tuple, that moves an index as `t - 1` and `prev(t)` do."""
    for node in flat(nodes):
        match node:
            case ast.Chain(operands=(ast.Name(id=index), *_), operators=("+" | "-", *_)):
                if index in indices:
                    return node
            case ast.Call(function=ast.Name(id=name)) if name.lower() in ("prev", "next"):
                return node
    return None


def _hint(lag: ast.Expr) -> str:
    if not isinstance(lag, ast.Chain):
        return "Check which set gives the order. To name it yourself, write `prev(t, Periods)`."
    step, side = ("prev", "before") if lag.operators[0] == "-" else ("next", "after")
    return (
        f"On numbers, `{lag.span.text}` is plain arithmetic. "
        f"For the member {side}, write `{step}({lag.operands[0].span.text})`."
    )


def _until_met(scope: Scope, span: Span, met: bool, never_met: Diagnostic) -> None:
    """Keep a warning from the first miss on, and withdraw it for good at the first hit."""
    standing: dict[Span, Diagnostic | None] = scope.once("never met", dict)
    if met:
        if said := standing.get(span):
            scope.diagnostics.remove(said)
        standing[span] = None
    elif span not in standing:
        standing[span] = never_met
        scope.diagnostics.append(never_met)


def watched_test(scope: Scope, span: Span, sought: ast.Expr, test: Formula) -> Formula:
    """Wrap a test such as `(p, t - 1) in Active` or `t = 2025-01-14`, to warn if it never holds."""
    hint = "Check the date." if isinstance(sought, ast.Text) else _hint(sought)
    never_met = warning(span, f"`{sought.span.text}` never finds a member here.", hint)

    def watched(at: Indices) -> object:
        _until_met(scope, span, bool(found := test(at)), never_met)
        return found

    return watched


def watched_key(
    scope: Scope, symbol: Symbol, span: Span, lag: ast.Expr, place: int, key_of: Formula
) -> Formula:
    """Wrap the key of `stock[p, t - 1]`, to warn if it never exists or falls between periods."""
    message = f"`{lag.span.text}` never finds an entry of `{symbol.name}`, so this is always 0."
    never_met = warning(span, message, _hint(lag))

    def is_gap(value: object) -> bool:
        if not isinstance(value, float) or value in symbol.axes[place].members:
            return False
        numbers = [m for m in symbol.axes[place].members if not isinstance(m, str)]
        inside = bool(numbers) and min(numbers) < value < max(numbers)
        # A period in which nothing is active is no gap.
        homes = (s.members for s in scope.written_sets() if s.members.keys() >= set(numbers))
        return inside and not any(value in members for members in homes)

    def watched(at: Indices) -> Key:
        key: Key = key_of(at)
        if not symbol.keys:
            return key
        met = key in symbol.keys
        if not met and scope.once(("gap", span, key[place]), lambda: is_gap(key[place])):
            entry = label(symbol.name, tuple(member(p) if isinstance(p, float) else p for p in key))
            scope.warn_once(span, f"{entry} lies between two periods, and reads as 0.", _hint(lag))
            met = True  # one warning is enough
        _until_met(scope, span, met, never_met)
        return key

    return watched
