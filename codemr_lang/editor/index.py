"""What each name in a file refers to, found without evaluating anything."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from lark import Token

from codemr_lang.building.outline import outline
from codemr_lang.diagnostics import Source, Span
from codemr_lang.editor.words import binders, is_call
from codemr_lang.gc_pause import no_collection
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import OF_AN_ORDER, RESERVED, is_word
from codemr_lang.syntax.lines import span_of, tokenize
from codemr_lang.syntax.names import Use, uses
from codemr_lang.syntax.parser import parse
from codemr_lang.syntax.text import normal

_OF_A_SET = ("count", "sorted", *OF_AN_ORDER)


@dataclass(frozen=True)
class Target:
    """What a name refers to, as declared at `origin`. An index or a parameter has a `scope`."""

    kind: Literal["name", "index", "parameter", "group", "future"]
    name: str
    origin: Span
    scope: Span | None = None
    members: str = ""


class Mention(NamedTuple):
    span: Span
    target: Target


class Index:
    """A parsed file, in which each name can be followed to its declaration."""

    @no_collection()
    def __init__(self, source: Source) -> None:
        self.source = source
        self.document = parse(source)
        self.outline = outline(self.document.statements)
        self.names = {n: Target("name", n, d.span) for n, d in self.outline.declarations.items()}
        self.groups: dict[str, Target] = {}
        self.futures: dict[str, Target] = {}
        self.functions = self.outline.functions
        for statement, tokens in zip(self.document.statements, self.document.tokens, strict=True):
            if isinstance(statement, ast.Broken) and (name := statement.name):
                if name.id not in self.names and is_call(tokens, 0) and "=" in tokens:
                    self.functions.add(name.id)
                self.names.setdefault(name.id, Target("name", name.id, name.span))
            elif isinstance(statement, ast.Group):
                name = statement.name
                self.groups.setdefault(name.id, Target("group", name.id, name.span))
            elif isinstance(statement, ast.Future):
                name = statement.head.name
                self.futures.setdefault(name.id, Target("future", name.id, name.span))

    @cached_property
    def mentions(self) -> list[Mention]:
        """Every mention of a name in the file, in the order of the text."""
        found = (m for number in range(len(self.document.statements)) for m in self._in(number))
        return sorted(dict.fromkeys(found), key=lambda mention: mention.span.start)

    def at(self, offset: int) -> Mention | None:
        statements = self.document.statements
        first = bisect_left(statements, offset, key=lambda s: s.span.end)
        end = bisect_right(statements, offset, key=lambda s: s.span.start)
        near = (mention for number in range(first, end) for mention in self._in(number))
        return next((m for m in near if m.span.start <= offset <= m.span.end), None)

    def spans_of(self, target: Target) -> list[Span]:
        return [mention.span for mention in self.mentions if mention.target == target]

    def _in(self, number: int) -> Iterator[Mention]:
        statement = self.document.statements[number]
        if isinstance(statement, ast.Broken):
            return self._guessed(statement, self.document.tokens[number])
        return self._resolved(statement)

    def _resolved(self, statement: ast.Statement) -> Iterator[Mention]:
        if isinstance(statement, ast.Group):
            yield Mention(statement.name.span, self.groups[statement.name.id])
        elif isinstance(statement, ast.Declaration):
            yield Mention(statement.head.name.span, self.names[statement.head.name.id])
        elif isinstance(statement, ast.Future):
            yield Mention(statement.head.name.span, self.futures[statement.head.name.id])
        borrowed = dict(self._borrowed(statement)) if isinstance(statement, ast.Future) else {}
        indices = {target.origin.start: target for target in _indices(statement)}
        members = {name.span.start for name in self._members(statement)}
        for name, bound, _ in [*uses(statement, self.functions), *self._in_keys(statement)]:
            if bound:
                yield Mention(_bare(name), indices[_bare(bound).start])
            elif name.span.start in borrowed:
                yield Mention(_bare(name), borrowed[name.span.start])
            elif name.id in self.names and name.span.start not in members:
                yield Mention(_bare(name), self.names[name.id])

    def _borrowed(self, future: ast.Future) -> Iterator[tuple[int, Target]]:
        """Yield where a change without subscripts reads an index of the name that it changes."""
        for change in future.changes:
            if isinstance(change, ast.Change) and not change.head.loop:
                declared = self.outline.statements.get(change.head.name.id)
                own = (
                    [t for t in _indices(declared) if t.scope == declared.span] if declared else []
                )
                names = [node for node in change.value.walk() if isinstance(node, ast.Name)]
                yield from ((n.span.start, t) for n in names for t in own if t.name == n.id)

    def _members(self, statement: ast.Statement) -> Iterator[ast.Name]:
        """Yield the bare words that stand for members, even if something is declared so too."""
        relation = statement.relation if isinstance(statement, ast.Constraint) else None
        for node in statement.walk():
            match node:
                case ast.Subscript():
                    yield from (w for w in _words(node.indices) if not self._is_single(w))
                case ast.Lose():
                    yield from (w for w in _words([node.part]) if not self._is_single(w))
                case ast.Change(head=ast.Head(loop=ast.Loop(binders=subscripts))):
                    picked = _words(b.members for b in subscripts if not b.index)
                    yield from (w for w in picked if not (self._is_single(w) or self._is_set(w)))
                case ast.Comparison() | ast.Membership() if node is not relation:
                    sides = node.operands if isinstance(node, ast.Comparison) else [node.member]
                    yield from (w for w in _words(sides) if not self._is_value(w))
                case ast.Call() if node.function.id not in self.functions:
                    function = node.function.id.lower()
                    if function in ("prev", "next", "position"):
                        yield from (w for w in _words(node.arguments[:1]) if not self._is_single(w))
                    for listed in node.arguments if function in _OF_A_SET else ():
                        if isinstance(listed, ast.Collection):
                            yield from _words(item.value for item in listed.items)

    def _in_keys(self, statement: ast.Statement) -> Iterator[Use]:
        """Yield the names that a table's keys read. `last` is a member, but `last - 1` reads."""
        for key in (n.key for n in statement.walk() if isinstance(n, ast.Item) and n.key):
            called = (node.function for node in key.walk() if isinstance(node, ast.Call))
            others = [*_words([key]), *(name for name in called if name.id not in self.functions)]
            for name in key.walk():
                if isinstance(name, ast.Name) and not any(name is other for other in others):
                    yield Use(name, None)

    def _is_single(self, name: ast.Name) -> bool:
        declared = self.outline.statements.get(name.id)
        return declared is None or (isinstance(declared, ast.Definition) and not declared.head.loop)

    def _is_set(self, name: ast.Name) -> bool:
        return isinstance(self.outline.statements.get(name.id), ast.Set)

    def _is_value(self, name: ast.Name) -> bool:
        declared = self.outline.statements.get(name.id)
        return declared is None or isinstance(declared, ast.Definition | ast.Variable)

    def _guessed(self, statement: ast.Broken, tokens: list[Token]) -> Iterator[Mention]:
        """Match words by their spelling alone, in a statement that could not be parsed."""
        indices = {
            normal(t): Target("index", normal(t), span_of(self.source, t), statement.span)
            for t in reversed([*binders(tokens)])  # the first binds, and a later one may pick
        }
        for at, token in enumerate(tokens):
            could_be = token.type == "NAME" or (at and is_word(token) and token not in RESERVED)
            target = indices.get(normal(token)) or self.names.get(normal(token))
            if is_call(tokens, at):
                target = self.names[normal(token)] if normal(token) in self.functions else None
            if target and could_be:
                yield Mention(span_of(self.source, token), target)


def _indices(statement: ast.Statement) -> Iterator[Target]:
    """Yield a statement's parameters and indices, with the parts of patterns that only pick."""
    for name in statement.parameters if isinstance(statement, ast.Function) else ():
        yield Target("parameter", name.id, name.span, statement.span)
    for node in statement.walk():
        if isinstance(node, ast.Each | ast.Declaration | ast.Future | ast.Change):
            loop = node.loop if isinstance(node, ast.Each) else node.head.loop
            for binder in loop.binders if loop else ():
                for name in _words([binder.index]):
                    yield Target("index", name.id, _bare(name), node.span, binder.members.span.text)


def _words(nodes: Iterable[ast.Expr | None]) -> Iterator[ast.Name]:
    """Yield the nodes that are bare words, alone or in a tuple."""
    for node in nodes:
        if isinstance(node, ast.Tuple):
            yield from _words(node.parts)
        elif isinstance(node, ast.Name):
            yield node


def _bare(name: ast.Name) -> Span:
    """Return a name's span without the brackets, signs and comments that `(x)` takes in."""
    if name.span.text[0] not in "(+":
        return name.span
    word = next(token for token in tokenize(name.span.text) if is_word(token))
    start = name.span.start + (word.start_pos or 0)
    return Span(name.span.source, start, start + len(word))
