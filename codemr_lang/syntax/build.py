"""Turns Lark's tree of one statement into the syntax tree, with a method for each grammar rule."""

import math
from dataclasses import replace
from typing import Any, Literal

from lark import Token, Tree

from codemr_lang.diagnostics import Source, Span, fault
from codemr_lang.syntax import ast
from codemr_lang.syntax.lines import span_of
from codemr_lang.syntax.subheadings import block_of
from codemr_lang.syntax.superscripts import exponent
from codemr_lang.syntax.text import normal

SIGNS = {"PLUS": "+", "MINUS": "-", "TIMES": "*", "DIVIDE": "/", "POWER": "^", "ARROW": "->"}
SIGNS |= {"LE": "<=", "GE": ">=", "LT": "<", "GT": ">", "NE": "!=", "EQUAL": "="}

_READ_FIELDS = {"COLUMN": "columns", "AS": "members", "SKIP": "skip_others"}
_TWICE = {"where": "Join the tests with `and`.", "keys": 'List them: `keys "From", "To"`.'}
_TWICE |= {"columns": 'Keep one of them. For a set of pairs, write `column "From", "To"`.'}

Part = Token | ast.Node | None


def _unquoted(token: Token | None) -> str:
    return normal(token[1:-1]) if token else ""


class Builder:
    def __init__(self, source: Source, statement: Span, block: str = "") -> None:
        self.source = source
        self.above = block
        self.whole = statement

    def build(self, tree: Tree[Token]) -> list[ast.Statement]:
        """Return the statement, or one for each variable of `x, y >= 0`.

        It works from the leaves up, without recursion, in half the time of Lark's transformers.
        """
        trees = [tree]
        for parent in trees:
            trees += (child for child in parent.children if isinstance(child, Tree))
        built: dict[int, Any] = {}
        for parent in reversed(trees):
            parts = [built.pop(id(child), child) for child in parent.children]
            built[id(parent)] = getattr(self, parent.data)(*parts)
        found = built[id(tree)]
        return found if isinstance(found, list) else [found]

    def _span(self, *parts: Part) -> Span:
        present = [part for part in parts if part is not None]
        first, last = present[0], present[-1]
        start = first.start_pos if isinstance(first, Token) else first.span.start
        end = last.end_pos if isinstance(last, Token) else last.span.end
        return Span(self.source, start or 0, end or 0)

    def _whole_number(self, token: Token, what: str) -> int:
        value = self.number(token).value
        if value != int(value) or value < 1:
            raise fault(self._span(token), f"{what} must be a whole number, 1 or more.")
        return int(value)

    # Headings

    def title(self, _: Token, title: Token) -> ast.Title:
        return ast.Title(self.whole, _unquoted(title))

    def level(
        self, _: Token, number: Token, title: Token | None, responds: Token | None
    ) -> ast.Level:
        at = self._whole_number(number, "A level")
        return ast.Level(self.whole, at, _unquoted(title), bool(responds))

    def group(self, _: Token, name: ast.Name, title: Token | None) -> ast.Group:
        return ast.Group(self.whole, name, _unquoted(title))

    def block(self, word: Token) -> ast.Block:
        return ast.Block(self.whole, word.type.title())

    def subheading(self, words: Token) -> ast.Subheading:
        return ast.Subheading(self.whole, block_of(words) or self.above, str(words))

    # Declarations

    def head(self, name: ast.Name, loop: ast.Loop | None, description: Token | None) -> ast.Head:
        return ast.Head(name.span, name, loop, _unquoted(description))

    def loop(self, *parts: Any) -> ast.Loop:
        binders = tuple(part for part in parts if isinstance(part, ast.Binder))
        return ast.Loop(self._span(*parts), binders, parts[-1])

    def binder(self, *parts: Any) -> ast.Binder:
        return ast.Binder(self._span(*parts), parts[0] if len(parts) > 1 else None, parts[-1])

    def range(self, first: ast.Expr, _: Token, last: ast.Expr) -> ast.Range:
        return ast.Range(self._span(first, last), first, last)

    def set_(self, _: Token, head: ast.Head, value: ast.Expr) -> ast.Set:
        return ast.Set(self.whole, head, value)

    def definition(self, head: ast.Head, value: ast.Expr) -> ast.Definition:
        return ast.Definition(self.whole, head, value)

    def function(self, name: ast.Name, *parts: Any) -> ast.Function:
        _, parameters, _, description, value = parts
        return ast.Function(self.whole, self.head(name, None, description), parameters, value)

    def combined(self, left: ast.Expr, word: Any, right: ast.Expr) -> ast.Combined:
        return ast.Combined(self._span(left, right), left, word.type.lower(), right)

    def read(self, word: Token, path: Any, *options: tuple[Any, ...]) -> ast.Read:
        given: dict[str, Any] = {}
        for option, *parts in options:
            field = _READ_FIELDS.get(option.type, option.type.lower())
            if field in given:
                hint = _TWICE.get(field, "Keep one of them.")
                raise fault(self._span(option), f"`{option}` is given twice.", hint)
            nodes = tuple(part for part in parts if isinstance(part, ast.Node))
            several = field in ("columns", "keys", "where")
            given[field] = nodes if several else nodes[0] if nodes else True
        return ast.Read(self._span(word, options[-1][-1] if options else path), path, **given)

    def fit(self, word: Token, shape: Token, path: Any, *parts: Any) -> ast.Fit:
        options = [part for part in parts if isinstance(part, tuple)]
        for option, *_ in options:
            if option.type not in ("SHEET", "RANGE", "COLUMN", "WHERE", "DECIMAL"):
                hint = "It takes `sheet`, `range`, `column`, `where` and `decimal`."
                raise fault(self._span(option), f"`fit` has no `{option}`.", hint)
        table = self.read(word, path, *options)
        if len(table.columns) != 1:
            hint = 'Write `fit linear "trials.csv" column "Strength" from x, y`.'
            raise fault(table.span, "`fit` needs the one column that it is to predict.", hint)
        inputs = parts[len(options) + 1 :]
        return ast.Fit(self._span(word, parts[-1]), shape.type.lower(), table, inputs)

    def option(self, *parts: Any) -> tuple[Any, ...]:
        return parts

    def filter(self, column: ast.Text, sign: Token, value: ast.Expr) -> ast.Filter:
        return ast.Filter(self._span(column, value), column, SIGNS[sign.type], value)

    def network(self, _: Token, head: ast.Head, lanes: tuple[ast.Lane, ...]) -> ast.Network:
        return ast.Network(self.whole, head, lanes)

    def place(self, *parts: Any) -> ast.Place:
        _, members, _, first, second, flat = parts
        return ast.Place(self.whole, members, (first, second), bool(flat))

    def future(self, _: Token, head: ast.Head, __: Any, chance: Any, *changes: Any) -> ast.Future:
        return ast.Future(self.whole, head, chance, changes)

    def change(self, head: ast.Head, value: ast.Expr) -> ast.Change:
        return ast.Change(self._span(head, value), head, value)

    def lose(self, word: Token, part: ast.Expr, _: Any, during: ast.Expr | None) -> ast.Lose:
        return ast.Lose(self._span(word, part, during), part, during)

    def lane(self, *parts: Any) -> ast.Lane:
        tails, _, heads, _, when, _, carrying = parts
        return ast.Lane(self._span(*parts), tails, heads, when, carrying)

    def variables(
        self, heads: tuple[ast.Head, ...], domain: ast.Domain, ending: tuple[Any, ...]
    ) -> list[ast.Variable]:
        original, within = next((part for part in ending if isinstance(part, tuple)), (None, None))
        beforehand = any(isinstance(part, Token) for part in ending)
        return [
            ast.Variable(self.whole, head, domain, original, within, beforehand) for head in heads
        ]

    def band(self, _: Token, first: ast.Expr, sign: Token, *parts: Any) -> list[ast.Variable]:
        heads, _, last, integer, description, ending = parts
        if description:
            if any(head.description for head in heads):
                raise fault(self._span(description), "This is a second description.", "Remove one.")
            heads = [replace(head, description=_unquoted(description)) for head in heads]
        low, high = (first, last) if sign.type == "LE" else (last, first)
        span = self._span(first, sign, last, integer)
        domain = ast.Domain(span, "integer" if integer else "continuous", low, high)
        return self.variables(heads, domain, ending)

    def domain(self, *parts: Token | ast.Domain) -> ast.Domain:
        span = self._span(*parts)
        extent = next((part for part in parts if isinstance(part, ast.Domain)), None)
        if extent is not None:
            kind: Literal["integer", "continuous"] = "integer" if parts[1:] else "continuous"
            return ast.Domain(span, kind, extent.low, extent.high, extent.choices)
        if span.text.lower() == "integer":
            hint = "Write `integer in 0..20`, `integer >= 0` or `integer free`."
            raise fault(span, "This variable needs a range as well.", hint)
        return ast.Domain(span, "binary")

    def inside(self, word: Token, members: ast.Expr) -> ast.Domain:
        span = self._span(word, members)
        if isinstance(members, ast.Range):
            return ast.Domain(span, "continuous", members.first, members.last)
        if isinstance(members, ast.Collection) and not members.braces:
            hint = "Write `in 0..10` for all values between, or `in {0, 10}` for just these."
            raise fault(members.span, "Square brackets do not make a range.", hint)
        return ast.Domain(span, "continuous", choices=members)

    def bounded(self, *parts: Any) -> ast.Domain:
        sign, bound, other_sign, other = parts
        if other_sign and other_sign.type == sign.type:
            raise fault(self._span(other_sign), "This bound is given twice.", "Write `in 0..10`.")
        low, high = (bound, other) if sign.type == "GE" else (other, bound)
        return ast.Domain(self._span(*parts), "continuous", low, high)

    def free(self, word: Token) -> ast.Domain:
        return ast.Domain(self._span(word), "continuous")

    def shares(self, _: Token, original: ast.Expr, within: ast.Amount | None) -> tuple[Part, Part]:
        return original, within

    def within(self, _: Token, amount: ast.Amount) -> ast.Amount:
        return amount

    def amount(self, value: ast.Expr, percent: Token | None) -> ast.Amount:
        return ast.Amount(self._span(value, percent), value, percent is not None)

    def switch(self, word: Token, not_: Token | None, value: ast.Expr) -> ast.Switch:
        return ast.Switch(self._span(word, value), value, not_ is not None)

    def constraint(self, _: Token, head: ast.Head, *parts: Any) -> ast.Constraint:
        relation, within, marks = parts
        when = next((mark for mark in marks if isinstance(mark, ast.Switch)), None)
        robust = any(isinstance(mark, Token) for mark in marks)
        return ast.Constraint(self.whole, head, relation, within, when, robust)

    def goal(self, *parts: Any) -> ast.Goal:
        _, head, sense, value, _, target, _, scale = parts
        if target is None and sense.type == "MATCH":
            hint = "Add `target` and the value to match."
            raise fault(self._span(sense, value), "A `match` goal needs a target.", hint)
        ratio = isinstance(scale, ast.Name) and scale.span.text.lower() == "ratio"
        scale = None if ratio else scale
        return ast.Goal(self.whole, head, sense.type.lower(), value, target, scale, ratio)

    # Minimize and Explore

    def priority(self, _: Token, number: Token, *goals: ast.Name | ast.Subscript) -> ast.Priority:
        return ast.Priority(self.whole, self._whole_number(number, "A priority"), goals)

    def row(self, *parts: Any) -> ast.Row:
        return ast.Row(self._span(*parts), parts[1:-1])

    def weights(self, _: Token, *rows: ast.Row) -> ast.Weights:
        return ast.Weights(self.whole, rows)

    def spread(self, _: Token, kind: Token, size: ast.Expr) -> ast.Spread:
        return ast.Spread(self.whole, "lattice" if kind.type == "LATTICE" else "sample", size)

    def tolerance(self, _: Token, amount: ast.Amount) -> ast.Tolerance:
        return ast.Tolerance(self.whole, amount)

    def limit(self, _: Token, measure: Any, sign: Token, value: Any, *words: Token) -> ast.Limit:
        critical, robust = (any(w.type == mark for w in words) for mark in ("CRITICAL", "ROBUST"))
        return ast.Limit(self.whole, measure, SIGNS[sign.type], value, critical, robust)

    def relaxation(self, measure: Any, _: Token | None, to: ast.Expr | None) -> ast.Relaxation:
        return ast.Relaxation(self._span(measure, to), measure, to)

    def relax(self, _: Token, *steps: ast.Relaxation) -> ast.Relax:
        return ast.Relax(self.whole, steps)

    def map_(self, _: Token, rows: Token, __: Token, columns: Token) -> ast.Map:
        sides = (self._whole_number(side, "A map's side") for side in (rows, columns))
        return ast.Map(self.whole, *sides)

    def stress_part(self, word: Token, value: Any) -> tuple[Token, Any]:
        return word, value

    def stress(self, _: Token, network: ast.Name, *parts: tuple[Token, Any]) -> ast.Stress:
        given: dict[str, Any] = {"KEEP": (), "WAIVE": ()}
        for word, value in parts:
            if word.type in ("KEEP", "WAIVE"):
                value = given[word.type] + value
            elif word.type in given:
                raise fault(self._span(word), f"`{word}` is given twice.", "Remove one.")
            given[word.type] = value
        timing = given.get("OVER"), given.get("LASTING"), "STARTING" in given
        return ast.Stress(self.whole, network, given["KEEP"], given["WAIVE"], *timing)

    def variation(self, data: Any, _: Token, amount: ast.Amount) -> ast.Variation:
        return ast.Variation(self._span(data, amount), data, amount)

    def vary(self, _: Token, *variations: ast.Variation) -> ast.Vary:
        return ast.Vary(self.whole, variations)

    # Expressions

    def choice(self, then: ast.Expr, _: Token, test: ast.Expr, __: Token, other: Any) -> ast.Choice:
        return ast.Choice(self._span(then, other), then, test, other)

    def logic(self, *parts: Any) -> ast.Logic:
        return ast.Logic(self._span(parts[0], parts[-1]), parts[1].type.lower(), parts[::2])

    def not_(self, word: Token, operand: ast.Expr) -> ast.Logic:
        return ast.Logic(self._span(word, operand), "not", (operand,))

    def comparison(self, *parts: Any) -> ast.Comparison:
        signs = tuple(SIGNS[sign.type] for sign in parts[1::2])
        return ast.Comparison(self._span(parts[0], parts[-1]), parts[::2], signs)

    relation = comparison

    def membership(self, member: ast.Expr, not_: Token | None, _: Token, members: Any) -> ast.Expr:
        test = ast.Membership(self._span(member, members), member, members)
        return ast.Logic(test.span, "not", (test,)) if not_ else test

    def chain(self, *parts: Any) -> ast.Chain:
        signs = tuple(SIGNS[sign.type] for sign in parts[1::2])
        return ast.Chain(self._span(parts[0], parts[-1]), parts[::2], signs)

    def signed(self, sign: Token, operand: ast.Expr) -> ast.Expr:
        return ast.Negative(self._span(sign, operand), operand) if sign.type == "MINUS" else operand

    def power(self, base: ast.Expr, _: Token, exponent: ast.Expr) -> ast.Power:
        return ast.Power(self._span(base, exponent), base, exponent)

    def raised(self, base: ast.Expr, superscript: Token) -> ast.Power:
        size = self.number(superscript.update(value=exponent(superscript).lstrip("-")))
        signed = ast.Negative(size.span, size) if superscript[0] == "⁻" else size
        return ast.Power(self._span(base, superscript), base, signed)

    def number(self, token: Token) -> ast.Number:
        span = span_of(self.source, token)
        if math.isinf(value := float(token.replace("−", "-"))):
            raise fault(span, "This number is too large to compute with.")
        return ast.Number(span, value)

    def text(self, token: Token) -> ast.Text:
        value = _unquoted(token) if token.type == "STRING" else str(token)
        return ast.Text(span_of(self.source, token), value)

    label = text

    def tuple_(self, *parts: Any) -> ast.Tuple:
        return ast.Tuple(self._span(*parts), parts[1:-1])

    def name(self, token: Token) -> ast.Name:
        return ast.Name(span_of(self.source, token), normal(token))

    def bracketed(self, opening: Token, inner: ast.Expr, closing: Token) -> ast.Expr:
        return replace(inner, span=self._span(opening, closing))

    selection = bracketed

    def collection(self, opening: Token, items: Any, closing: Token) -> ast.Collection:
        return ast.Collection(self._span(opening, closing), opening == "{", items or ())

    def item(self, first: ast.Expr, second: ast.Expr | None) -> ast.Item:
        if second is None:
            return ast.Item(first.span, None, first)
        return ast.Item(first.span.to(second.span), first, second)

    def subscript(self, name: ast.Name, *parts: Any) -> ast.Subscript:
        return ast.Subscript(self._span(name, parts[-1]), name, parts[1:-1])

    def call(self, name: ast.Name, *parts: Any) -> ast.Call:
        return ast.Call(self._span(name, parts[-1]), name, parts[1:-1])

    def each(self, body: ast.Expr, _: Token, loop: ast.Loop) -> ast.Each:
        return ast.Each(self._span(body, loop), body, loop)

    def items(self, *items: ast.Node) -> tuple[ast.Node, ...]:
        return items

    lanes = names = marks = heads = ending = items
