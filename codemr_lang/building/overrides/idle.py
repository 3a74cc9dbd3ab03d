"""Finds each `--set` that changes nothing, and says why.

The entries that were set are worked out again, before and after each change. That adds to the
scope, so it comes last, once the model has taken all that it needs from there.
"""

import math
from collections.abc import Container
from dataclasses import replace
from functools import cached_property

from codemr_lang.building.declarations import entries
from codemr_lang.building.declarations.entries import Entry
from codemr_lang.building.expander import Expander
from codemr_lang.building.names.symbols import Scope, Symbol
from codemr_lang.building.outline import Outline
from codemr_lang.building.overrides.apply import Change, Overrides
from codemr_lang.building.trees import words_in
from codemr_lang.building.warnings.no_effect import hint_for_missing, written_out
from codemr_lang.diagnostics import Diagnostic, ModelError, warning
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Key, label, written
from codemr_lang.phrases import listed, number
from codemr_lang.syntax import ast
from codemr_lang.tolerances import LAST_DIGITS

Reason = tuple[str, str]
"""The end of the sentence "This changes nothing, as ...", and a hint."""


def idle_overrides(
    overrides: Overrides, plan: Outline, expander: Expander, unread: Container[str]
) -> tuple[dict[int, Diagnostic], list[Diagnostic]]:
    """Return the warning for each change that has no effect, by its position, and the warnings for
    those that do only a part of what they say. `unread` has the names that sway no result."""
    idle: dict[int, Diagnostic] = {}
    partly: list[Diagnostic] = []
    scope, sources = expander.scope, expander.scope.sources
    # A file that only a replaced statement reads is not to be saved with the run.
    scope.sources = replace(sources, files=dict(sources.files))
    scope.sources.parsed = sources.parsed
    histories = {name: _History(overrides, expander, name) for name in overrides.given}
    for name, changes in overrides.given.items():
        history = histories[name]
        comparable = not _follows_varied_data(history.written, changes, plan)
        for change in changes:
            in_vain = history.listed_in_vain(change)
            if later := history.replaced.get(change.position):
                why = f"a later `--set` replaces it: `{later.span.text}`.", "Remove one of the two."
            elif name in unread:
                why = f"the model never uses `{name}`.", "Check the name."
            elif comparable and history.keeps_values(change):
                why = in_vain or _as_before(change, history.keys[change.position], history.symbol)
            elif comparable and history.ends_as_written():
                why = f"with the other changes, `{name}` ends as it was.", "Check them together."
            else:
                if in_vain:
                    message = f"Part of this changes nothing, as {in_vain[0]}"
                    partly.append(warning(change.span, message, in_vain[1]))
                continue
            message = f"This changes nothing, as {why[0]}"
            idle[change.position] = warning(change.span, message, why[1])
    return idle, partly


def _follows_varied_data(old: entries.Data, changes: list[Change], plan: Outline) -> bool:
    """Tell whether a new formula may move otherwise under `vary` or in a future, even if its value
    is the same."""
    if isinstance(old, ast.Set) or all(change.statement == old for change in changes):
        return False
    varied = [ast.name_of(variation.data).id for variation in plan.variations]
    varied += [c.head.name.id for f in plan.futures for c in f.changes if isinstance(c, ast.Change)]
    moving = plan.readers_of(varied)
    new = set(words_in(*(change.statement.value for change in changes))) - {old.head.name.id}
    return not moving.isdisjoint([*words_in(old.value), *new])


def _replaced(scope: Scope, symbol: Symbol, changes: list[Change]) -> dict[int, Change]:
    """Find each change whose values are all set anew before any is read, and what sets them."""
    found: dict[int, Change] = {}
    later: dict[Key, Change] = {}
    for count, change in reversed(list(enumerate(changes))):
        keys = change.keys(symbol, scope)
        if keys and all(key in later for key in keys):
            found[change.position] = later[keys[0]]
        elif change.reads_former:
            later = {}
        elif change.key is None:
            return found | {earlier.position: change for earlier in changes[:count]}
        else:
            later |= dict.fromkeys(keys, change)
    return found


class _History:
    """The values of one name before and after each of its changes that is not replaced."""

    def __init__(self, overrides: Overrides, expander: Expander, name: str) -> None:
        symbol, changes = expander.scope.symbols[name], overrides.given[name]
        self.expander, self.symbol, self.makers = expander, symbol, overrides.makers[symbol]
        self.replaced = _replaced(expander.scope, symbol, changes)
        self.keys = {
            change.position: dict.fromkeys(change.keys(symbol, expander.scope))
            for change in changes
            if change.position not in self.replaced
        }
        self.written = overrides.written[name]

    @cached_property
    def _as_written(self) -> Entry:
        formulas = self.expander.inside[self.symbol]
        return self.makers.get(None) or entries.data(formulas, self.symbol, self.written)

    def _before(self, position: float, key: Key) -> object:
        """Return an entry's value before the change at this position. None stands for one that
        cannot be worked out, which may be why it was replaced."""
        earlier = [n for n, keys in self.keys.items() if n < position and key in keys]
        try:
            maker = self.makers[earlier[-1]] if earlier else self._as_written
            return self.expander.made(self.symbol, maker, key)
        except ModelError:
            return None

    def keeps_values(self, change: Change) -> bool:
        n = change.position
        return all(_same(self._before(n, key), self._before(n + 1, key)) for key in self.keys[n])

    def ends_as_written(self) -> bool:
        changed = (key for keys in self.keys.values() for key in keys)
        return all(_same(self._before(0, key), self.symbol.values[key]) for key in changed)

    def listed_in_vain(self, change: Change) -> Reason | None:
        """Tell of a member in `Set except {...}` or `Set union {...}` that makes no difference."""
        node, name = change.statement.value, self.symbol.statement.head.name
        if not isinstance(node, ast.Combined) or node.left != name or self.symbol.arity:
            return None
        before, after = (self._before(change.position + step, ()) for step in (0, 1))
        if not (isinstance(before, dict) and isinstance(after, dict)):
            return None
        items = written_out(self.expander.scope, node.right)
        lacking = [item for item in items if item not in before]
        # The count tells if a date was removed under another spelling.
        if node.operator == "except" and lacking and len(before) - len(after) < len(items):
            names = listed((f"`{written(item)}`" for item in lacking), "or", most=4)
            return f"{name.id} has no {names}.", hint_for_missing(lacking[0], before)
        if node.operator == "union" and items and len(before) == len(after):
            names = listed((f"`{written(item)}`" for item in items), most=4)
            return f"{name.id} has {names} already.", ""
        return None


def _same(a: object, b: object) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return list(a) == list(b)  # the order of a set counts too
    if isinstance(a, Sum) and isinstance(b, Sum):
        return a.identity() == b.identity()
    if isinstance(a, float | int) and isinstance(b, float | int):
        return math.isclose(a, b, rel_tol=LAST_DIGITS)
    return a is not None and a == b


def _as_before(change: Change, keys: dict[Key, None], symbol: Symbol) -> Reason:
    """Explain a change that gives each of these entries the value that it had."""
    chooses = any(isinstance(node, ast.Choice | ast.Each) for node in change.statement.value.walk())
    hint = "Check its condition." if chooses else ""
    if not keys:
        return f"`{symbol.name}` has no entries.", ""
    name = label(symbol.name, *keys) if len(keys) == 1 else symbol.name
    if isinstance(change.statement, ast.Set):
        return f"`{name}` keeps the same members.", hint
    values = {symbol.values[key] for key in keys}
    if len(values) == 1 and isinstance(value := values.pop(), float | int):
        where = " in all these entries" * (len(keys) > 1)
        return f"`{name}` is {number(value)} already{where}.", hint
    return f"`{name}` keeps its value{'s' * (len(keys) > 1)}.", hint
