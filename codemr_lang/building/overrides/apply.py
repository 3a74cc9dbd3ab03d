"""Handles `--set name=value`, which gives a model other data without editing it."""

import csv
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from codemr_lang.building.declarations import entries
from codemr_lang.building.declarations.entries import Entry
from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Indices, Scope, Symbol
from codemr_lang.building.outline import Outline
from codemr_lang.building.overrides import relative
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, ModelError, Source, Span, UsageError, fault, warning
from codemr_lang.model.members import Key, label, member
from codemr_lang.phrases import counted, suggestion
from codemr_lang.shell import quoted
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse
from codemr_lang.syntax.text import normal

OPTION = "--set"
_FILE = re.compile(r'[^"]+\.(xls[xm]|[ct]sv|txt)', re.IGNORECASE)
_FORM = re.compile(r"\s*([^\s\[=]+)\s*(?:\[(.*?)\])?\s*=(.*)", re.DOTALL)


def as_label(text: str) -> str:
    """Return `coal[S1, "M2"]`, however it is spaced and quoted, as results write it."""
    name, _, subscripts = text.removesuffix("]").partition("[")
    return label(name.strip(), _members(subscripts))


def as_labels(names: str | Iterable[str]) -> list[str]:
    """Return the labels in a text such as `Cost, coal[S1, M2]`, or in a list of such texts."""
    texts = [names] if isinstance(names, str) else names
    found = (name.strip() for text in texts for name in re.findall(r"(?:\[.*?\]|[^,])+", text))
    return list(dict.fromkeys(as_label(name) for name in found if name))


def _members(subscripts: str) -> Key:
    """Read the members in `S1, "New York"`, quoted or not."""
    [cells] = csv.reader([subscripts.replace("\n", " ")], skipinitialspace=True)
    return tuple(member(normal(cell.strip())) for cell in cells)


class Change(NamedTuple):
    """One `--set`. It gives the entries that `key` picks, or all, the value in `statement`."""

    position: int
    span: Span
    key: Key | None
    statement: entries.Data
    reads_former: bool

    @property
    def replaces_all(self) -> bool:
        return self.key is None and not self.reads_former

    def keys(self, symbol: Symbol, scope: Scope) -> list[Key]:
        if self.key is None:
            return list(symbol.keys or ())
        return _entries(symbol, symbol.spelled(self.key, scope.dates, self.span), self.span)


class Overrides:
    """All `--set` options of a model. One that replaces a whole name gets a new statement in the
    outline. The others, the `changes`, are laid over the entries as they are made, in their order.
    `given` has both kinds for each name, and `written` the model's own statement."""

    def __init__(self, sources: Sources, outline: Outline) -> None:
        self.changes: dict[str, list[Change]] = {}
        self.given: dict[str, list[Change]] = {}
        self.written: dict[str, entries.Data] = {}
        self.makers: dict[Symbol, dict[int | None, Entry]] = {}
        """What makes the entries under each change, by its position; under None, as written."""
        try:
            for position, text in enumerate(sources.overrides):
                self._add(position, text, outline)
            for name, changes in self.changes.items():
                _require_own_value(name, changes, outline)
        except ModelError as error:
            raise UsageError(error.diagnostics) from None

    def _add(self, position: int, text: str, outline: Outline) -> None:
        whole = Span(Source(OPTION, text), 0, len(text))
        if not (found := _FORM.fullmatch(text)):
            hint = "Write `price=1350` or `demand[C1]=500`."
            raise fault(whole, "This is not `name=value`.", hint)
        name = normal(found[1])
        old = outline.statements.get(name)
        if not isinstance(old, ast.Definition | ast.Set):
            if name in outline.broken:
                return
            if isinstance(old, ast.Variable):
                hint = (
                    "To fix it, add a constraint to the model. "
                    "To take it from an earlier design, use --from and --keep."
                )
                raise fault(whole, f"`{name}` is a variable, and only data can be set.", hint)
            if name[-1] in "+-*/" and name[:-1] in outline.statements:
                hint = f"Write `{name[:-1]}={name}{found[3].strip()}`."
                raise fault(whole, f"There is no `{name[-1]}=`.", hint)
            data = (n for n, d in outline.declarations.items() if d.kind in ("definition", "set"))
            message = f"The model has no data `{name}`."
            raise fault(whole, message, suggestion(name, data, "Only data and sets can be set."))
        document = parse(
            Source(OPTION, f"{'set ' * isinstance(old, ast.Set)}{name} = {found[3]}"),
            outline.statements,
        )
        if document.diagnostics:
            raise ModelError(_with_quotes(document.diagnostics, name, found[3].strip()))
        if found[3].lstrip().startswith("+"):
            hint = f"To add to its value, write `{text[: found.start(3)]}{name}{found[3].strip()}`."
            message = f"This replaces the value of `{name}`, and does not add to it."
            outline.diagnostics.append(warning(whole, message, hint))
        new, *more = document.statements
        if more or not isinstance(new, ast.Definition | ast.Set):
            raise fault(whole, "This is not a single value.")
        key = None if found[2] is None else _members(found[2])
        statement = replace(old, value=new.value)
        change = Change(position, whole, key, statement, relative.is_relative(statement, key))
        self.written.setdefault(name, old)
        self.given.setdefault(name, []).append(change)
        if change.replaces_all:
            outline.statements[name] = statement
            self.changes.pop(name, None)
        else:
            self.changes.setdefault(name, []).append(change)

    def apply(self, formulas: Formulas, symbol: Symbol, entry: Entry) -> Entry:
        """Return what makes the symbol's entries once its changes are laid over them."""
        if symbol.name not in self.given:
            return entry
        changes = self.changes.get(symbol.name, [])
        # The same ones on each try, since the expander tries again once it has filled them.
        formers = formulas.scope.once(
            ("former values", symbol), lambda: [replace(symbol, values={}) for _ in changes]
        )
        scaled = next((f for f, c in zip(formers, changes, strict=True) if c.key is None), None)
        written = symbol.statement
        if scaled and isinstance(written, entries.Data) and relative.mentions(written):
            # A recurrence runs on its former values, or each step would be changed once more.
            entry = entries.data(replace(formulas, former=scaled), symbol, written)
        whole = [c.position for c in self.given[symbol.name] if c.replaces_all]
        makers = self.makers[symbol] = {whole[-1] if whole else None: entry}
        single: dict[Key, Entry] = {}
        for change, former in zip(changes, formers, strict=True):
            inside, statement = formulas, change.statement
            if change.reads_former:
                before = _overlaid(entry, dict(single))
                former.entry = partial(_entry_at, before, symbol)
                inside, statement = relative.reading(formulas, former, statement)
            if change.key is None:
                made = entries.data(inside, symbol, statement)
            else:
                keys, made = change.keys(symbol, formulas.scope), _single(inside, statement)
            made = _after(before, former, made) if change.reads_former else made
            makers[change.position] = made
            if change.key is None:
                entry, single = made, {}
            else:
                single |= dict.fromkeys(keys, made)
        return _overlaid(entry, single)


def _with_quotes(faults: list[Diagnostic], name: str, value: str) -> list[Diagnostic]:
    """Reword the fault if the value is a file's name, whose quotes a shell tends to take away."""
    if not _FILE.fullmatch(value):
        return faults
    setting = quoted(f'{name}="{value}"')
    hint = f"Put it in quotes, and other quotes round the whole: --set {setting}."
    return [replace(faults[0], message="A file's name needs quotes.", hint=hint)]


def _single(formulas: Formulas, statement: entries.Data) -> Entry:
    make = sets.members if isinstance(statement, ast.Set) else entries.finite
    formula = make(formulas, statement.value)
    return lambda at, key: formula(at)


def _overlaid(entry: Entry, single: dict[Key, Entry]) -> Entry:
    return lambda at, key: single.get(key, entry)(at, key)


def _entry_at(entry: Entry, symbol: Symbol, key: Key) -> object:
    return entry(symbol.indices_at(key), key)


def _after(before: Entry, former: Symbol, entry: Entry) -> Entry:
    """Make the entry's former value before its new one. The expander fetches any other."""

    def make(at: Indices, key: Key) -> object:
        former.values[key] = before(at, key)
        return entry(at, key)

    return make


def _entries(symbol: Symbol, key: Key, span: Span) -> list[Key]:
    """Return the keys that the subscripts of a `--set` pick."""
    every = f"Write `{relative.EVERY}` for every member of a set"
    if len(key) != symbol.arity:
        filled = label(symbol.name, (*key, *relative.EVERY * (symbol.arity - len(key))))
        hint = f"{every}, as in `{filled}`." if len(key) < symbol.arity else ""
        raise fault(span, f"`{symbol.name}` takes {counted(symbol.arity, 'subscript')}.", hint)
    fixed = {}
    for place, (axis, value) in enumerate(zip(symbol.axes, key, strict=True)):
        if value in axis.members:
            fixed[place] = value
        elif value != relative.EVERY:
            raise fault(span, *axis.not_a_member(value, f"{every}." * (symbol.arity > 1)))
    if key in (symbol.keys or ()):
        return [key]
    keys = [k for k in symbol.keys or () if all(k[place] == fixed[place] for place in fixed)]
    if not keys:
        raise fault(span, f"The model leaves {label(symbol.name, key)} out.")
    return keys


def _require_own_value(name: str, changes: list[Change], outline: Outline) -> None:
    whole = next((change for change in changes if change.key is None), None)
    if whole and (other := relative.way_back(name, outline)):
        message = (
            f"`{name}` and `{other}` build on each other, so this change would feed on itself."
        )
        raise fault(whole.span, message, "Change the data that they start from.")
