"""Finds each `--set` that changes nothing, and says why.

The data that were set are made once more, apart from the model, with their value noted before and
after each change. So nothing that a replaced formula does or reads gets into the model.
"""

import math
from collections.abc import Container, Iterator
from dataclasses import replace

from codemr_lang.building.blocks.vary import Variation
from codemr_lang.building.declarations.entries import Entry
from codemr_lang.building.expander import Expander
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names.symbols import Indices, Scope, Symbol
from codemr_lang.building.outline import Outline
from codemr_lang.building.overrides.apply import Change, Overrides, whole_entry
from codemr_lang.building.warnings.no_effect import meant, written_out
from codemr_lang.diagnostics import Diagnostic, ModelError, warning
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Members, written
from codemr_lang.model.model import Key, label
from codemr_lang.phrases import listed, number
from codemr_lang.syntax import ast
from codemr_lang.syntax.names import uses
from codemr_lang.tolerances import LAST_DIGITS

_NOTHING = "This changes nothing"


def idle_overrides(
    overrides: Overrides, plan: Outline, scope: Scope, unread: Container[str]
) -> tuple[dict[int, Diagnostic], list[Diagnostic]]:
    """The warning for each one that changes nothing, by its position; and warnings for those that
    do only a part of what they say. `unread` has the names that can sway no result."""
    idle: dict[int, Diagnostic] = {}
    partly: list[Diagnostic] = []
    if not overrides.given:
        return idle, partly
    trial = _Trial(overrides, plan)
    for name, changes in overrides.given.items():
        symbol, again = scope.symbols[name], trial.scope.symbols[name]
        replaced = _replaced(scope, symbol, changes)
        known = trial.finished and not again.failed
        undone = known and name not in trial.differs
        for change in changes:
            strays = list(trial.strays(change, again)) if known else []
            if later := replaced.get(change.position):
                why = f"a later `--set` replaces it: `{later.span.text}`.", "Remove one of the two."
            elif name in unread:
                why = f"the model never uses `{name}`.", "Check the name."
            elif known and change.position not in trial.effective:
                why = strays[0] if strays else _as_before(change, trial.scope, again)
            elif undone:
                why = f"with the other changes, `{name}` ends as it was.", "Check them together."
            else:
                message = "Part of this changes nothing, as {}"
                partly += [warning(change.span, message.format(m), h) for m, h in strays[:1]]
                continue
            idle[change.position] = warning(change.span, f"{_NOTHING}, as {why[0]}", why[1])
    return idle, partly


def _replaced(scope: Scope, symbol: Symbol, changes: list[Change]) -> dict[int, Change]:
    """For each change whose values are all set anew before any is read, a change that does so."""
    found: dict[int, Change] = {}
    later: dict[Key, Change] = {}
    whole: Change | None = None
    for change in reversed(changes):
        if whole:
            found[change.position] = whole
            continue
        keys = change.keys(symbol, scope)
        if keys and all(key in later for key in keys):
            found[change.position] = later[keys[0]]
        elif change.reads_former:
            later = {}
        elif change.key is None:
            whole = change
        else:
            later |= dict.fromkeys(keys, change)
    return found


class _AllEffective(Exception):
    """Ends the trial early, as it usually does after a few entries."""


class _Trial:
    """The overridden data, made once more. `effective` has the position of each change that gives
    some entry another value, and `differs` the names that do not end as the model writes them."""

    def __init__(self, overrides: Overrides, plan: Outline) -> None:
        self.overrides = overrides
        self.effective: set[int] = set()
        self.differs: set[str] = set()
        self.sets: dict[int, tuple[Members, Members]] = {}  # before and after each change
        # A file that only a replaced statement reads is not to be saved with the run.
        self.sources = replace(overrides.sources, files=dict(overrides.sources.files))
        self.sources.parsed = dict(overrides.sources.parsed)
        part = _needed(overrides, plan)
        expander = Expander(part, self.sources, self._hook)
        Variation(expander, part)  # refuses the spreads
        self.scope, self.finished = expander.scope, True
        try:
            expander.expand()
        except _AllEffective:
            pass
        except ModelError:  # a replaced statement may be too large
            self.finished = False

    def _hook(self, formulas: Formulas, symbol: Symbol, entry: Entry) -> Entry:
        if symbol.name not in self.overrides.given:
            return entry
        first, layers, final = self.overrides.layers(formulas, symbol, entry)
        if replacement := self.overrides.replacements.get(symbol.name):
            layers = [(replacement, first), *layers]
            first = self._as_written(formulas, symbol)
        scope = formulas.scope
        dead = _replaced(scope, symbol, self.overrides.given[symbol.name])
        steps: dict[Key, list[tuple[Change, Entry]]] = {key: [] for key in symbol.keys or ()}
        for change, made in layers:
            if change.position not in dead:
                for key in change.keys(symbol, scope):
                    steps[key].append((change, made))

        everything = len(self.overrides.sources.overrides) + len(self.overrides.given)

        def noted(at: Indices, key: Key) -> object:
            value = final(at, key)
            if steps[key]:
                before = original = _attempt(first, at, key)
                for change, made in steps[key]:
                    after = value if change is steps[key][-1][0] else _attempt(made, at, key)
                    if isinstance(before, dict) and isinstance(after, dict) and not key:
                        self.sets[change.position] = before, after
                    if not _same(before, after):
                        self.effective.add(change.position)
                    before = after
                if not _same(original, value):
                    self.differs.add(symbol.name)
                if len(self.effective) + len(self.differs) == everything:
                    raise _AllEffective
            return value

        return noted

    def _as_written(self, formulas: Formulas, symbol: Symbol) -> Entry:
        statement = self.overrides.written[symbol.name]
        try:
            return whole_entry(formulas, symbol, statement, self.sources)
        except ModelError:
            return lambda at, key: None

    def strays(self, change: Change, symbol: Symbol) -> Iterator[tuple[str, str]]:
        """The reason and a hint, if `Set except {...}` or `union` lists members in vain."""
        node = change.statement.value
        if (
            change.position not in self.sets
            or not isinstance(node, ast.Combined)
            or node.left != symbol.statement.head.name
        ):
            return
        (before, after), items = self.sets[change.position], written_out(self.scope, node.right)
        # Counting spares a date that is only spelled in another way.
        if node.operator == "except" and len(before) - len(after) < len(items):
            lacking = [item for item in items if item not in before]
            names = listed((f"`{written(item)}`" for item in lacking), "or", most=4)
            yield from (
                (f"{symbol.name} has no {names}.", meant(item, before)) for item in lacking[:1]
            )
        elif node.operator == "union" and items and len(before) == len(after):
            names = listed((f"`{written(item)}`" for item in items), most=4)
            yield f"{symbol.name} has {names} already.", ""


def _needed(overrides: Overrides, plan: Outline) -> Outline:
    """The part of the model that the overridden data read, before or after. Every set belongs to
    it, since a word is a member if any set has it."""
    reads = dict(plan.reads)
    for name, statement in overrides.written.items():
        former = (use.name.id for use in uses(statement, plan.functions) if not use.bound)
        later = (
            use.name.id
            for change in overrides.changes.get(name, ())
            for use in uses(change.statement, plan.functions)
        )
        reads[name] = reads[name] | {n: None for n in (*former, *later) if n in plan.statements}
    pending = [*overrides.given, *(n for n, d in plan.declarations.items() if d.kind == "set")]
    needed = set(pending)
    while pending:
        new = reads[pending.pop()].keys() - needed
        needed |= new
        pending += new
    statements = {name: node for name, node in plan.statements.items() if name in needed}
    part = Outline(declarations=plan.declarations, statements=statements)
    part.reads = reads
    return part


def _attempt(entry: Entry, at: Indices, key: Key) -> object:
    """None for a value that cannot be worked out, which may be why it was replaced."""
    try:
        return entry(at, key)
    except ModelError:
        return None


def _same(a: object, b: object) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return list(a) == list(b)  # the order of a set counts too
    if isinstance(a, Sum) and isinstance(b, Sum):
        return a.identity() == b.identity()
    if isinstance(a, float | int) and isinstance(b, float | int):
        return math.isclose(a, b, rel_tol=LAST_DIGITS)
    return a is not None and a == b


def _as_before(change: Change, scope: Scope, symbol: Symbol) -> tuple[str, str]:
    """The reason and a hint, for a change that gives each entry the value that it had."""
    keys = change.keys(symbol, scope)
    chooses = any(isinstance(node, ast.Choice | ast.Each) for node in change.statement.value.walk())
    hint = "Check its condition." if chooses else ""
    if not keys:
        return f"`{symbol.name}` has no entries.", ""
    name = label(symbol.name, keys[0]) if len(keys) == 1 else symbol.name
    if isinstance(change.statement, ast.Set):
        return f"`{name}` keeps the same members.", hint
    values = {symbol.values[key] for key in keys}
    if len(values) == 1 and isinstance(value := values.pop(), float | int):
        where = " in all these entries" * (len(keys) > 1)
        return f"`{name}` is {number(value)} already{where}.", hint
    return f"`{name}` keeps its value{'s' * (len(keys) > 1)}.", hint
