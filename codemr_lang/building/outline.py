"""Sorts a model's statements under their levels, groups and blocks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from codemr_lang.building.trees import reachable
from codemr_lang.diagnostics import Diagnostic, Span
from codemr_lang.model.declaration import Declaration, Group, Kind
from codemr_lang.syntax import ast
from codemr_lang.syntax.names import uses

HOMES: dict[type[ast.Statement], tuple[str, tuple[str, ...]]] = {
    ast.Set: ("A set", ("Given",)),
    ast.Definition: ("A value given with `=`", ("Given", "Satisfy")),
    ast.Function: ("A function", ("Given", "Satisfy")),
    ast.Network: ("A network", ("Given",)),
    ast.Future: ("A future", ("Given",)),
    ast.Place: ("`place`", ("Given",)),
    ast.Variable: ("A variable", ("Find",)),
    ast.Constraint: ("A constraint", ("Satisfy",)),
    ast.Goal: ("A goal", ("Satisfy",)),
    ast.Priority: ("`priority`", ("Minimize",)),
    ast.Weights: ("`weights`", ("Minimize",)),
    ast.Spread: ("`weights`", ("Minimize",)),
    ast.Tolerance: ("`tolerance`", ("Minimize",)),
    ast.Limit: ("`limit`", ("Explore",)),
    ast.Relax: ("`relax`", ("Explore",)),
    ast.Map: ("`map`", ("Explore",)),
    ast.Stress: ("`stress`", ("Explore",)),
    ast.Vary: ("`vary`", ("Explore", "Given")),
}
_KINDS: dict[type, Kind] = {
    ast.Set: "set",
    ast.Definition: "definition",
    ast.Function: "function",
    ast.Network: "network",
    ast.Variable: "variable",
    ast.Constraint: "constraint",
    ast.Goal: "goal",
}


@dataclass
class Outline:
    """A model's statements by name, not yet expanded. `broken` names have syntax errors."""

    title: str = ""
    levels: dict[int, str] = field(default_factory=dict)
    responding: dict[int, Span] = field(default_factory=dict)
    """The heading of each level that says `responds`."""
    groups: dict[str, Group] = field(default_factory=dict)
    declarations: dict[str, Declaration] = field(default_factory=dict)
    statements: dict[str, ast.Declaration] = field(default_factory=dict)
    settings: list[ast.Statement] = field(default_factory=list)
    broken: set[str] = field(default_factory=set)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def functions(self) -> set[str]:
        return {name for name, found in self.declarations.items() if found.kind == "function"}

    @property
    def variations(self) -> list[ast.Variation]:
        return [v for s in self.settings if isinstance(s, ast.Vary) for v in s.variations]

    @property
    def futures(self) -> list[ast.Future]:
        return [s for s in self.settings if isinstance(s, ast.Future)]

    @property
    def places(self) -> list[ast.Place]:
        return [s for s in self.settings if isinstance(s, ast.Place)]

    @cached_property
    def reads(self) -> dict[str, dict[str, None]]:
        """The names that each name's statement reads. Overrides must be in place by then."""
        own, declared = self.functions, self.statements
        return {
            name: dict.fromkeys(
                u.name.id for u in uses(s, own) if not u.bound and u.name.id in declared
            )
            for name, s in declared.items()
        }

    def readers_of(self, names: Iterable[str]) -> set[str]:
        """Return these names, and all that read one of them, however indirectly."""
        readers: dict[str, list[str]] = {}
        for name, reads in self.reads.items():
            for read in reads:
                readers.setdefault(read, []).append(name)
        return set(reachable(names, lambda name: readers.get(name, ())))

    def decided(self) -> set[str]:
        """Return the names whose values depend on the design."""
        return self.readers_of(n for n, d in self.declarations.items() if d.kind == "variable")


def outline(statements: list[ast.Statement]) -> Outline:
    reader = _Reader()
    for statement in statements:
        reader.read(statement)
    reader.outline.levels = dict(sorted(reader.outline.levels.items()))
    return reader.outline


def misplaced(statement: ast.Statement, block: str) -> Diagnostic:
    """Return the error for a statement that does not belong in this block."""
    what, homes = HOMES[type(statement)]
    hint = f"Put the heading `{homes[0]}` before it."
    if isinstance(statement, ast.Variable) and block == "Satisfy":
        hint = f"For a constraint, write `constraint name: {statement.span.text[:40]}`."
    elif isinstance(statement, ast.Variable) and block == "Given":
        hint = "Move it under `Find`, or make it data with `=` and a value."
    elif isinstance(statement, ast.Definition) and block == "Find":
        hint = "Move it under `Given`, or make it a variable with a domain, such as `>= 0`."
    here = f", not under {block}" if block else ""
    return Diagnostic(statement.span, f"{what} belongs under {' or '.join(homes)}{here}.", hint)


class _Reader:
    def __init__(self) -> None:
        self.outline = Outline()
        self.level: int | None = None
        self.group: Group | None = None
        self.block: str | None = ""  # None after what may be a misspelled heading
        self.first_heading: dict[str, Span] = {}
        self.before: ast.Statement | None = None

    def _error(self, span: Span, message: str, hint: str, *related: tuple[Span, str]) -> None:
        self.outline.diagnostics.append(Diagnostic(span, message, hint, related=related))

    def read(self, statement: ast.Statement) -> None:
        match statement:
            case ast.Title():
                if self.before:
                    self._error(statement.span, "`Model` must come first.", "Move it to the top.")
                self.outline.title = statement.title
            case ast.Level(number=number):
                self.outline.levels[number] = statement.title or self.outline.levels.get(number, "")
                self.level, self.group, self.block = number, None, ""
                if statement.responds:
                    self.outline.responding.setdefault(number, statement.span)
            case ast.Group():
                self.group, self.block = self._group(statement), ""
            case ast.Block():
                self.block = statement.kind
            case ast.Broken():
                if statement.name:
                    self.outline.broken.add(statement.name.id)
                if self.block == "Minimize":
                    self.outline.settings.append(statement)
                if statement.span.text[0].isupper() and "=" not in statement.span.text:
                    self.block = None
            case ast.Declaration():
                self._declare(statement, self._in_place(statement))
            case _:
                self._in_place(statement)
                self.outline.settings.append(statement)
        self.before = statement

    def _group(self, heading: ast.Group) -> Group:
        group = self._join(heading.name.id, heading.title)
        first = self.first_heading.setdefault(group.name, heading.name.span)
        if group.level != (self.level or 1):
            message = f"The group `{group.name}` is already at level {group.level}."
            hint = "A group decides at one level. Give this one another name."
            self._error(heading.name.span, message, hint, (first, "it is first named here"))
        return group

    def _join(self, name: str, title: str = "") -> Group:
        level = self.level or 1
        self.outline.levels.setdefault(level, "")
        return self.outline.groups.setdefault(name, Group(name, title, level))

    def _in_place(self, statement: ast.Statement) -> bool:
        if self.block is None or self.block in HOMES[type(statement)][1]:
            return True
        self.outline.diagnostics.append(misplaced(statement, self.block))
        if not self.block:
            self.block = None
        return False

    def _declare(self, statement: ast.Declaration, in_place: bool) -> None:
        name, kind = statement.head.name, _KINDS[type(statement)]
        if earlier := self.outline.declarations.get(name.id):
            hint = "All groups share one list of names. Rename one of the two."
            if kind == earlier.kind == "variable":
                hint = f"Rename one of the two, or give both bounds at once: `{name.id} in 0..10`."
            elif (earlier.kind, kind, self.block) == ("variable", "definition", "Satisfy"):
                hint = f"For an equation, write `constraint name: {name.id} = ...`."
            elif kind == "definition" and isinstance(self.before, ast.Future):
                hint = "If the future above is to change it, end the line above with a comma."
            if in_place:
                related = earlier.span, "it is first declared here"
                self._error(name.span, f"`{name.id}` is declared twice.", hint, related)
            return
        group = self.group
        if group is None and (self.level or kind in ("variable", "constraint", "goal")):
            group = self._join(f"Level {self.level}" if self.level else "Main")
        description = statement.head.description
        self.outline.declarations[name.id] = Declaration(
            name.id, kind, description, group, name.span, statement.span
        )
        self.outline.statements[name.id] = statement
