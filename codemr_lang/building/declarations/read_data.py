"""Carries out a model's `read`, by turning its options and sets into a query for `data/`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from codemr_lang.building.formulas.base import Formulas
from codemr_lang.building.names import sets
from codemr_lang.building.names.symbols import Indices, Scope, Symbol
from codemr_lang.building.trees import reachable, words_in
from codemr_lang.data import dates
from codemr_lang.data.columns import read_numbers
from codemr_lang.data.domains import Domain
from codemr_lang.data.grid import Finding, cleaned, shown
from codemr_lang.data.members import Listing, locate, read_members
from codemr_lang.data.query import Filter, Query, Word
from codemr_lang.data.table import DataTable
from codemr_lang.data.values import Data, read_values
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, fault
from codemr_lang.model.expression import Sum
from codemr_lang.model.members import Axis, Key, Member, Members, member
from codemr_lang.syntax import ast


def read_set(formulas: Formulas, symbol: Symbol, node: ast.Read) -> Callable[[Indices], Members]:
    for word, option, hint in (
        ("default", node.default, "Remove it."),
        ("as", node.members, "Remove it."),
        ("keys", node.keys and node.keys[0], "Name the columns of its members after `column`."),
        ("row", node.row, 'For members along a row, give their cells: `range "C3:F3"`.'),
    ):
        if option:
            raise fault(option.span, f"A set has no `{word}`.", hint)

    def members(at: Indices) -> Members:
        path, query = _word(formulas, node.path, at), _query(formulas, node, at)
        with _each_cause_once(formulas.scope, node, query):
            listing = read_members(formulas.scope.sources.file(path), query)
        for column in listing.columns:
            _learn_dates(formulas.scope, listing.table, column)
        if not symbol.arity:
            formulas.scope.listings[symbol.name] = listing
        return listing.members

    return members


def _learn_dates(scope: Scope, table: DataTable, column: int) -> None:
    """Note a column's dates. Rows that `where` leaves out also help to tell day from month."""

    def origin(cell: str) -> Span:
        span = table.grid.diagnostic(table.row_with(column, cell), column, "").span
        assert span is not None
        return span

    scope.once(("dates", table, column), lambda: scope.dates.learn(table.distinct(column), origin))


def read_data(formulas: Formulas, symbol: Symbol, node: ast.Read) -> dict[Key, Member]:
    for name in node.walk():
        if isinstance(name, ast.Name) and name.id in formulas.indices:
            message = f"`{name.id}` is an index, but `read` takes all entries at once."
            raise fault(name.span, message, "Name the columns of members with `keys`.")
    path, query = _word(formulas, node.path, {}), _query(formulas, node, {})
    choices = _choices(formulas, node.members) if node.members else None
    default = _default(formulas, node.default, choices) if node.default else None
    with _each_cause_once(formulas.scope, node, query):
        file = formulas.scope.sources.file(path)
        domains = list(_domains(formulas, symbol, path))
        data = Data(symbol.name, domains, symbol.keys or {}, default, choices)
        return read_values(file, query, data)


def read_columns(
    formulas: Formulas, node: ast.Read, more: list[ast.Name], at: Indices
) -> list[list[float]]:
    """Return the numbers in the column of a `read`, and then in the columns of `more` names."""
    path, query = _word(formulas, node.path, at), _query(formulas, node, at)
    titles = *query.columns, *(Word(name.id, name.span) for name in more)
    with _each_cause_once(formulas.scope, node, query):
        return read_numbers(formulas.scope.sources.file(path), replace(query, columns=titles))


def _query(formulas: Formulas, node: ast.Read, at: Indices) -> Query:
    def word(option: ast.Text | ast.Name | None) -> Word | None:
        return _word(formulas, option, at) if option else None

    return Query(
        node.span,
        sheet=word(node.sheet),
        range=word(node.range),
        row=word(node.row),
        keys=tuple(_word(formulas, key, at) for key in node.keys),
        columns=tuple(_word(formulas, column, at) for column in node.columns),
        where=tuple(_filter(formulas, test, at) for test in node.where),
        decimal=word(node.decimal),
        skip_others=node.skip_others,
        words=node.members is not None,
    )


def _word(formulas: Formulas, node: ast.Text | ast.Name, at: Indices) -> Word:
    if isinstance(node, ast.Text):
        return Word(node.value, node.span)
    if formulas.is_word(node) and node.span.text not in formulas.scope.broken:
        hint = f'Put a text in quotes: "{node.span.text}".'
        raise fault(node.span, f"`{node.span.text}` is not declared.", hint)
    return Word(shown(_given(formulas, node, formulas.value(node)(at))), node.span)


def _filter(formulas: Formulas, node: ast.Filter, at: Indices) -> Filter:
    value = _given(formulas, node.value, formulas.member(node.value)(at))
    value = member(cleaned(value)) if isinstance(value, str) else value
    if not formulas.scope.dates.is_open(value) and len(dates.readings([value])) > 1:
        day = formulas.scope.dates.readings[0].get(value)  # its own set told day from month
        value = str(day).removesuffix(" 00:00:00") if day else value
    per_index = formulas.reads_index(node)
    column = Word(node.column.value, node.column.span)
    return Filter(column, node.relation, value, node.span, per_index)


def _given(formulas: Formulas, node: ast.Expr, value: Member | Sum) -> Member:
    """Return the value that an option has with all data as given, also under `vary`."""
    if not isinstance(value, Sum):
        return value
    if (nominal := formulas.scope.nominal(value)) is None:
        raise fault(node.span, "What is read cannot depend on a variable.")
    formulas.scope.frozen[node.span] = None
    return nominal


def _choices(formulas: Formulas, name: ast.Name) -> Axis:
    members = sets.members(formulas, name)({})
    if formulas.width(name) > 1:
        raise fault(name.span, "`as` takes a set of single members.")
    return Axis(name.id, members)


def _default(formulas: Formulas, node: ast.Expr, choices: Axis | None) -> Member:
    if choices is None:
        return formulas.constant(node, "A default")({})
    value = member(_given(formulas, node, formulas.member(node)({})))
    value = formulas.scope.dates.among(value, choices.members, node.span)
    if value not in choices.members:
        raise fault(node.span, *choices.not_a_member(value))
    return value


def _domains(formulas: Formulas, symbol: Symbol, path: Word) -> Iterator[Domain]:
    scope, loop, start = formulas.scope, symbol.statement.head.loop, 0
    written = {binder.members.span.text: binder.members for binder in loop.binders} if loop else {}
    for part in symbol.parts:
        drawn_from = (scope.listings.get(name) for name in _sets_in(scope, written[part.name]))
        own = [
            listing
            for listing in drawn_from
            if listing
            and len(listing.columns) == part.width
            and (part.members is listing.members or part.members.keys() <= listing.members.keys())
        ]
        others = [] if own else list(_other_sets(formulas, path))
        yield Domain(part, symbol.axes[start : start + part.width], own, others)
        start += part.width


def _sets_in(scope: Scope, node: ast.Expr) -> list[str]:
    """Return the sets that an expression is made from, directly or through others."""
    values = {
        s.name: s.statement.value
        for s in scope.symbols.values()
        if isinstance(s.statement, ast.Set)
    }
    words = reachable(dict.fromkeys(words_in(node)), lambda name: words_in(values.get(name)))
    return [word for word in words if word in values]


def _other_sets(formulas: Formulas, path: Word) -> Iterator[Listing]:
    """Find where the model's sets stand in this file. Their `where` is left out, as it may need the
    very data that is being read. Their own lines report their faults."""
    for symbol in formulas.scope.symbols.values():
        statement, unsorted = symbol.statement, formulas.scope.widths.unsorted
        node = unsorted(statement.value) if isinstance(statement, ast.Set) else None
        if isinstance(node, ast.Read) and not symbol.arity:
            with suppress(ModelError):
                if _word(formulas, node.path, {}).text == path.text:
                    query = _query(formulas, replace(node, where=()), {})
                    yield locate(formulas.scope.sources.file(path), query)


@contextmanager
def _each_cause_once(scope: Scope, node: ast.Read, query: Query) -> Iterator[None]:
    """Report each fault or warning about a file once, however many lines read that file."""
    said: set[object] = scope.once("said of data files", set)

    def new(diagnostics: list[Diagnostic]) -> Iterator[Diagnostic]:
        for found in diagnostics:
            cause = found.cause if isinstance(found, Finding) else found.message
            if isinstance(found, Finding) and found.span != node.span:
                found = replace(found, related=((node.path.span, "the file is read here"),))
            if cause not in said:
                said.add(cause)
                yield found

    try:
        yield
    except ModelError as error:
        raise ModelError(new(error.diagnostics)) from None
    finally:
        scope.diagnostics += new(query.notes)
