"""`--set name=value`: other values for a model's data, without editing it."""

import csv
import re
from dataclasses import replace

from codemr_lang.building import sets
from codemr_lang.building.entries import Entry
from codemr_lang.building.formulas import Formulas
from codemr_lang.building.outline import Outline
from codemr_lang.building.symbols import Symbol
from codemr_lang.diagnostics import ModelError, Source, Span, UsageError, fault
from codemr_lang.model.members import member
from codemr_lang.model.model import Key, label
from codemr_lang.phrases import counted, suggestion
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse
from codemr_lang.syntax.text import normal

OPTION = "--set"
_FORM = re.compile(r"\s*([^\s\[=]+)\s*(?:\[(.*?)\])?\s*=(.*)", re.DOTALL)


def as_label(text: str) -> str:
    """`coal[S1, "M2"]`, however it is spaced and quoted, as results write it."""
    name, _, subscripts = text.removesuffix("]").partition("[")
    return label(name.strip(), _members(subscripts))


def _members(subscripts: str) -> Key:
    """The members in `S1, "New York"`, quoted or not."""
    [cells] = csv.reader([subscripts.replace("\n", " ")], skipinitialspace=True)
    return tuple(member(normal(cell.strip())) for cell in cells)


class Overrides:
    """A whole name gets a new statement in the outline; single entries are replaced as made."""

    def __init__(self, texts: tuple[str, ...], outline: Outline) -> None:
        self.entries: dict[str, dict[Key, tuple[Span, ast.Expr]]] = {}
        for text in texts:
            try:
                self._add(text, outline)
            except ModelError as error:
                raise UsageError(error.diagnostics) from None

    def _add(self, text: str, outline: Outline) -> None:
        whole = Span(Source(OPTION, text), 0, len(text))
        if not (found := _FORM.fullmatch(text)):
            raise fault(
                whole, "This is not `name=value`.", "Write `price=1350` or `demand[C1]=500`."
            )
        name = normal(found[1])
        old = outline.statements.get(name)
        if not isinstance(old, ast.Definition | ast.Set):
            if name in outline.broken:
                return
            data = (n for n, d in outline.declarations.items() if d.kind in ("definition", "set"))
            message = f"The model has no data `{name}`."
            raise fault(whole, message, suggestion(name, data, "Only data and sets can be set."))
        document = parse(Source(OPTION, f"{'set ' * isinstance(old, ast.Set)}{name} = {found[3]}"))
        if document.diagnostics:
            raise ModelError(document.diagnostics)
        new, *more = document.statements
        if more or not isinstance(new, ast.Definition | ast.Set):
            raise fault(whole, "This is not a single value.")
        if found[2] is None:
            outline.statements[name] = replace(old, value=new.value)
            self.entries.pop(name, None)
        else:
            self.entries.setdefault(name, {})[_members(found[2])] = whole, new.value

    def apply(self, formulas: Formulas, symbol: Symbol, entry: Entry) -> Entry:
        given = self.entries.get(symbol.name)
        if not given:
            return entry
        for key, (span, _) in given.items():
            if len(key) != symbol.arity:
                raise fault(span, f"`{symbol.name}` takes {counted(symbol.arity, 'subscript')}.")
            for axis, value in zip(symbol.axes, key, strict=True):
                if value not in axis.members:
                    raise fault(span, *axis.stranger(value))
            if key not in (symbol.keys or ()):
                raise fault(span, f"The model leaves {label(symbol.name, key)} out.")
        make = sets.members if symbol.declaration.kind == "set" else Formulas.value
        values = {key: make(formulas, node) for key, (_, node) in given.items()}
        return lambda at, key: values[key](at) if key in values else entry(at, key)
