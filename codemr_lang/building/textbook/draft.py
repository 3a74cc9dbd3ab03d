"""A model as it was written, faults and all: its lines, and the names that they seem to have."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, groupby

from codemr_lang.building.textbook.signs import COMPARES, GE, LONGEST, NAME, masked, outside, words
from codemr_lang.diagnostics import Diagnostic, Edit, Span
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import BLOCKS
from codemr_lang.syntax.parser import Document


@dataclass(eq=False)
class Line:
    """A statement as written, which may run over several lines or declare several variables."""

    statements: list[ast.Statement]
    block: str
    subheading: str
    group: int
    """How many headings of levels and groups stand above it."""
    read_as: str = ""
    """The block that it was meant for, if that is not the one in which it stands."""
    explained: bool = False
    """Whether a message of this package covers it, so that no other may."""
    names: set[str] = field(default_factory=set)
    """What it declares once it is put right."""

    @property
    def span(self) -> Span:
        return self.statements[0].span

    @property
    def broken(self) -> bool:
        return isinstance(self.statements[0], ast.Broken)

    @cached_property
    def text(self) -> str:
        """Its text for the patterns. Of a very long one, that is only the start."""
        return masked(self.span.text[: 10 * LONGEST])

    @cached_property
    def words(self) -> list[str]:
        return words(self.text)

    def replaced(self, text: str) -> Edit:
        """Return the edit that puts this text in its place, indented as is usual."""
        source, start, end = self.span
        start = source.text.rfind("\n", 0, start) + 1
        if not text:
            return Edit(Span(source, start, end + source.text.startswith("\n", end)), "")
        indent = source.text[start : self.span.start] or "  "
        lines = (
            (indent[:-2] if line.upper() in BLOCKS else "" if line[:1].isspace() else indent)
            + "  " * line.startswith("weights ") * (line != text)
            + line
            for line in text.split("\n")
        )
        return Edit(Span(source, start, end), "\n".join(lines))


class Draft:
    """The lines of a model, what they declare, and the messages about them so far."""

    def __init__(self, document: Document) -> None:
        self.lines = list(_lines(document))
        self.diagnostics: list[Diagnostic] = []
        self.declared: dict[str, ast.Declaration] = {}
        self.names: set[str] = set()
        self.variables: set[str] = set()
        for line in self.lines:
            for statement in line.statements:
                if isinstance(statement, ast.Declaration) and line.block != "Minimize":
                    self.declared.setdefault(statement.head.name.id, statement)
                    if isinstance(statement, ast.Variable):
                        self.variables.add(statement.head.name.id)
            if line.broken:
                line.names = _seeming_names(line)
                self.names |= line.names
                self.variables |= line.names if line.block == "Find" else set()
                # A linear program names its variables last, as in `x >= 0, y >= 0`.
                self.variables |= set(re.findall(rf"(?:^|[,;])\s*({NAME})\s*{GE}\s*0", line.text))
        self.names |= {*self.declared, *self.variables}

    @cached_property
    def taken(self) -> set[str]:
        return {word for line in self.lines for word in line.words}

    def fresh(self, stem: str) -> str:
        """Return a name, such as `c1`, that neither the model nor an earlier hint has."""
        name = next(name for n in count(1) if (name := f"{stem}{n}") not in self.taken)
        self.taken.add(name)
        return name

    @cached_property
    def sets(self) -> dict[str, list[str]]:
        """What the subscripts of each datum and variable run over, as written."""
        found = {
            name: [binder.members.span.text for binder in statement.head.loop.binders]
            for name, statement in self.declared.items()
            if statement.head.loop and isinstance(statement, ast.Definition | ast.Variable)
        }
        for line in self.lines:
            head = line.broken and re.match(rf"({NAME})[\[({{]([^\])}}]*)", line.text)
            if head and line.block in ("Given", "Find"):
                found.setdefault(head[1], [p.split()[-1] for p in head[2].split(",") if p.strip()])
        return found

    @cached_property
    def goals(self) -> dict[str, str]:
        """The sense of each goal that is written without a fault."""
        return {name: s.sense for name, s in self.declared.items() if isinstance(s, ast.Goal)}

    @cached_property
    def unwanted(self) -> dict[str, str]:
        """The goal for which each deviation such as `d1-` is the unwanted one."""
        if any(line.broken and line.words[:1] == ["goal"] for line in self.lines):
            return {}  # the goals cannot be counted
        signs = {"maximize": "-", "minimize": "+"}
        numbered = enumerate(self.goals.items(), 1)
        return {f"d{n}{signs[sense]}": name for n, (name, sense) in numbered if sense in signs}

    def varies(self, text: str) -> bool:
        return not self.variables.isdisjoint(self.reads(text))

    def reads(self, text: str) -> set[str]:
        """Return the names that a text reads, itself or through definitions."""
        waiting, seen = words(text), set()
        for word in waiting:
            statement = self.declared.get(word)
            if word not in seen and isinstance(statement, ast.Definition):
                waiting += words(masked(statement.value.span.text))
            seen.add(word)
        return seen

    def explain(self, diagnostic: Diagnostic, *lines: Line) -> None:
        """Make this the one message about these lines."""
        self.diagnostics.append(diagnostic)
        for line in lines:
            line.explained = True


def _lines(document: Document) -> Iterator[Line]:
    block, subheading, group = "", "", 0
    for _, same in groupby(document.statements, key=lambda statement: statement.span.start):
        first = (statements := list(same))[0]
        if isinstance(first, ast.Block | ast.Level | ast.Group):
            block = first.kind if isinstance(first, ast.Block) else ""
            subheading = first.title.lower() if isinstance(first, ast.Subheading) else ""
        group += isinstance(first, ast.Level | ast.Group)
        yield Line(statements, block, subheading, group)


def _seeming_names(line: Line) -> set[str]:
    """Return the words that stand where a faulty line would have the names that it declares."""
    ends = outside(rf"{COMPARES}|[:∈]|\b(?:in|is|are|from|between)\b", line.text)
    cuts = [0, *(end.start() for end in ends), len(line.text)]
    skip = int(line.block == "Find" and bool(ends) and not words(line.text[: cuts[1]]))
    head = [found[0] for found in outside(NAME, line.text[cuts[skip] : cuts[skip + 1]])]
    if line.block == "Find":
        return {
            *head,
            *(found[1] for found in outside(rf"[,;]\s*({NAME})\s*{COMPARES}", line.text)),
        }
    if line.block == "Given" and ends:
        return {*head, *(found[1] for found in outside(rf"[,;]\s*({NAME})\s*=", line.text))}
    named = re.match(
        rf"(?:(?i:set|network|constraint|goal)\s+({NAME}))|({NAME})\s*[=:\[(\"]", line.text
    )
    return {named[1] or named[2]} if named else set()
