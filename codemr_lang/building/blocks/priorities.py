"""Reads the Minimize block: priorities and their rows of weights."""

import math
import re
from collections.abc import Container, Iterator

from codemr_lang import size_limits
from codemr_lang.building.blocks import weights
from codemr_lang.building.declarations import entries
from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names.symbols import Scope, TooLarge
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, fault, rewrite, warning
from codemr_lang.model.members import label
from codemr_lang.model.model import Goal, Priority
from codemr_lang.phrases import counted, listed, number
from codemr_lang.syntax import ast
from codemr_lang.tolerances import FEASIBLE


def goals_named(scope: Scope, node: ast.Name | ast.Subscript) -> list[Goal]:
    """Return the goals that a reference means. A bare name means all entries of its goal."""
    symbol = scope.find(ast.name_of(node), "goal")
    if symbol.failed:
        raise ModelError([])
    if isinstance(node, ast.Name):
        return [symbol.values[key] for key in symbol.keys or ()]
    key = Expressions(scope).key(symbol, node)({})
    if not isinstance(goal := symbol.read(key, node.indices), Goal):
        raise fault(node.span, f"The goal's `if` leaves {label(symbol.name, key)} out.")
    return [goal]


def priorities(
    scope: Scope, settings: list[ast.Statement], goals: list[Goal], responding: Container[int]
) -> list[Priority]:
    """Return the priorities in their order. If none is written, each level is one."""
    blocks: dict[ast.Priority, list[ast.Statement]] = {}
    lines: list[ast.Statement] | None = None
    for statement in settings:
        if isinstance(statement, ast.Priority):
            for earlier in (block for block in blocks if block.number == statement.number):
                message = f"There are two priorities {statement.number}."
                hint = "Put goals of equal rank on one line, or number them apart."
                scope.error(statement.span, message, hint, (earlier.span, "the first is here"))
            lines = blocks[statement] = []
        elif isinstance(statement, ast.Broken):
            lines = []
        elif isinstance(statement, ast.Weights | ast.Spread | ast.Tolerance):
            if lines is None:
                hint = "Put a line such as `priority 1: G1, G2` before it."
                scope.error(statement.span, "This belongs to no priority.", hint)
                lines = []
            lines.append(statement)
    if not blocks:
        return _one_for_each_level(goals)

    reader = _Reader(scope, goals)
    found = []
    for heading in sorted(blocks, key=lambda heading: heading.number):
        with scope.reporting():
            found.append(reader.priority(heading, blocks[heading]))
    if len(found) == len(blocks) and not any(isinstance(s, ast.Broken) for s in settings):
        scope.diagnostics += reader.warnings(responding)
    return found


def _one_for_each_level(goals: list[Goal]) -> list[Priority]:
    found = []
    for level in sorted({goal.group.level for goal in goals}):
        own = tuple(at for at, goal in enumerate(goals) if goal.group.level == level)
        found.append(Priority(level, own, ((1 / len(own),) * len(own),)))
    return found


class _Reader:
    def __init__(self, scope: Scope, goals: list[Goal]) -> None:
        self.scope = scope
        self.formulas = Expressions(scope)
        self.goals = goals
        self.position = {goal.name: at for at, goal in enumerate(goals)}
        self.placed: dict[int, tuple[int, Span]] = {}
        self.scenarios = 1

    def priority(self, heading: ast.Priority, lines: list[ast.Statement]) -> Priority:
        own = self._place(heading)
        rows: list[weights.Row] = []
        tolerance: ast.Amount | None = None
        for line in lines:
            if isinstance(line, ast.Weights):
                rows += [self._row(row, own) for row in line.rows]
                self._room_for(len(rows), line.span)
            elif isinstance(line, ast.Spread):
                rows += self._spread(line, len(own), len(rows))
            elif isinstance(line, ast.Tolerance):
                if tolerance:
                    raise fault(line.span, "This priority already has a tolerance.", "Remove one.")
                tolerance = line.amount
        rows = rows or [(1 / len(own),) * len(own)]
        self.scenarios *= len(rows)
        slack = entries.amount(self.formulas, tolerance, "A tolerance")({}) if tolerance else 0.0
        return Priority(
            heading.number, own, tuple(rows), slack, bool(tolerance and tolerance.percent)
        )

    def _place(self, heading: ast.Priority) -> tuple[int, ...]:
        own = []
        for node in heading.goals:
            for goal in goals_named(self.scope, node):
                if (at := self.position[goal.name]) in self.placed:
                    priority, first = self.placed[at]
                    message = f"`{goal.name}` already stands in priority {priority}."
                    hint = "A goal stands in one priority at most."
                    raise fault(node.span, message, hint, (first, "it is first named here"))
                self.placed[at] = heading.number, node.span
                own.append(at)
        if not own:
            raise fault(heading.span, "This priority has no goals.", "Check the goal's index.")
        return tuple(own)

    def _row(self, node: ast.Row, own: tuple[int, ...]) -> weights.Row:
        row = tuple(self.formulas.constant(weight, "A weight")({}) for weight in node.weights)
        pointed = re.sub(r"(?<![\d.])0,(?=\d)", "0.", node.span.text)
        commas = node.span.text.count(",") - pointed.count(",")
        if commas and len(row) - commas == len(own):
            fix = rewrite(node.span, pointed)
            message = "A number takes a decimal point, not a comma."
            self.scope.diagnostics.append(Diagnostic(node.span, message, f"{fix.title}.", fix=fix))
        elif len(row) != len(own):
            message = (
                f"This row has {counted(len(row), 'weight')}, "
                f"but its priority has {counted(len(own), 'goal')}."
            )
            hint = f"Give one for each of {listed(self.goals[at].name for at in own)}."
            self.scope.error(node.span, message, hint)
        elif min(row) < 0:
            hint = "To turn a goal round, change `maximize` or `minimize`."
            self.scope.error(node.span, "A weight cannot be negative.", hint)
        elif not math.isclose(sum(row), 1, rel_tol=FEASIBLE):
            message = f"These weights sum to {number(sum(row))}, not 1."
            hint = "They are used as written."
            if commas:
                hint = (
                    f"`{node.span.text}` is read as the weights {listed(map(number, row))}. If a "
                    "decimal "
                    f"comma is meant, write a point, as in `{pointed}`, and give each goal a "
                    "weight."
                )
            self.scope.warn(node.span, message, hint)
        return row

    def _spread(self, line: ast.Spread, goals: int, rows: int) -> list[weights.Row]:
        size = self.formulas.constant(line.size, "The number of rows")({})
        if size < 1 or size != int(size):
            raise fault(line.size.span, f"`{line.kind}` takes a whole number, 1 or more.")
        capped = int(min(size, 1e9))
        count = weights.lattice_size(goals, capped) if line.kind == "lattice" else capped
        self._room_for(rows + (count if goals > 1 else 1), line.span)
        if line.kind == "sample":
            count = count * goals  # the lattice that a sample is taken from is larger
        self.scope.expect(count * goals, line.span)
        return (weights.lattice if line.kind == "lattice" else weights.sample)(goals, capped)

    def _room_for(self, rows: int, span: Span) -> None:
        if (total := rows * self.scenarios) > size_limits.SCENARIOS:
            shown = f"{total:,}" if total < 10**15 else "countless"
            message = f"This makes {shown} scenarios; the limit is {size_limits.SCENARIOS:,}."
            raise TooLarge(span, message, "Use a coarser lattice or `weights sample 50`.")

    def warnings(self, responding: Container[int]) -> Iterator[Diagnostic]:
        for at, goal in enumerate(self.goals):
            if at not in self.placed:
                role = "it only breaks ties"
                if goal.group.level in responding:
                    role = f"it is the last thing that `{goal.group.name}` heeds"
                message = f"`{goal.declaration.name}` is in no priority, so {role}."
                yield warning(goal.declaration.span, message, "Add it to a `priority` line.")
        lowest: tuple[int, Goal] | None = None
        for at, (priority, span) in self.placed.items():
            goal = self.goals[at]
            if lowest and lowest[0] < priority and lowest[1].group.level > goal.group.level:
                message = (
                    f"`{goal.name}` of level {goal.group.level} comes after "
                    f"`{lowest[1].name}` of level {lowest[1].group.level}."
                )
                if lowest[1].group.level not in responding:  # there it is an error
                    hint = "The priorities decide, though level 1 usually comes first."
                    yield warning(span, message, hint)
                return
            if lowest is None or goal.group.level > lowest[1].group.level:
                lowest = priority, goal
