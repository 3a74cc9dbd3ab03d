"""The Explore block: satisficing limits, their relaxation, and the map."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from codemr_lang import caps
from codemr_lang.diagnostics import ModelError, Source, Span, UsageError, fault, warning
from codemr_lang.model.formulas import Formulas
from codemr_lang.model.model import Limit, Model, Relaxation, label
from codemr_lang.model.overrides import split_label
from codemr_lang.model.priorities import goals_named
from codemr_lang.model.symbols import Scope
from codemr_lang.phrases import listed, number, suggestion
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse
from codemr_lang.syntax.text import normal


@dataclass
class ExploreBlock:
    scope: Scope
    limits: dict[Limit, Span] = field(default_factory=dict)
    relaxations: list[Relaxation] = field(default_factory=list)
    map_size: tuple[int, int] | None = None

    def read(self, statement: ast.Statement) -> None:
        match statement:
            case ast.Limit():
                self._limit(statement)
            case ast.Relax():
                for step in statement.steps:
                    self._relax(step)
            case ast.Map():
                if statement.rows * statement.columns > caps.MAP_CELLS:
                    message = f"A map has at most {caps.MAP_CELLS:,} cells."
                    raise fault(statement.span, message, "12 by 12 suits most models.")
                self.map_size = statement.rows, statement.columns

    def _limit(self, node: ast.Limit) -> None:
        value = Formulas(self.scope).constant(node.value, "A limit")({})
        for goal in goals_named(self.scope, node.measure):
            limit = Limit(goal.name, _relation(node), value, node.critical)
            for other, span in self.limits.items():
                if (other.name, other.relation) == (limit.name, limit.relation):
                    message = f"`{limit.name}` already has a `{limit.relation}` limit."
                    raise fault(node.span, message, "Remove one.", (span, "the first is here"))
            self.limits[limit] = node.span
            if goal.sense == ("maximize" if limit.relation == "<=" else "minimize"):
                message = f"This limit works against the goal, which is to {goal.sense}."
                hint = f"Did you mean `{'>=' if limit.relation == '<=' else '<='}`?"
                self.scope.diagnostics.append(warning(node.span, message, hint))

    def _relax(self, node: ast.Relaxation) -> None:
        to = Formulas(self.scope).constant(node.to, "A limit")({}) if node.to else None
        for goal in goals_named(self.scope, node.measure):
            own = [limit for limit in self.limits if limit.name == goal.name]
            if not own:
                hint = f"Add a line such as `limit {goal.name} >= 100`."
                raise fault(node.span, f"`{goal.name}` has no limit to relax.", hint)
            if all(limit.critical for limit in own):
                message = f"The limit on `{goal.name}` is critical, so it is never relaxed."
                self.scope.diagnostics.append(
                    warning(node.span, message, "Take it out of `relax`.")
                )
            elif to is not None and all((to <= x.value) == (x.relation == "<=") for x in own):
                message = f"This does not loosen the limit of {number(own[0].value)}."
                self.scope.diagnostics.append(warning(node.span, message, "The step is skipped."))
            self.relaxations.append(Relaxation(goal.name, to))


def parse_limits(model: Model, texts: Iterable[str]) -> list[Limit]:
    """Limits given outside the model, such as `G2 >= 480000` or `G4 >= 0.5 critical`."""
    try:
        return [limit for text in texts for limit in _parse_limit(model, text)]
    except ModelError as error:
        raise UsageError(error.diagnostics) from None


def _parse_limit(model: Model, text: str) -> list[Limit]:
    text = re.sub(r"^\s*limit\s+(?=\w)", "", normal(text))
    source = Source("--limit", f"limit {text}")
    document = parse(source)
    node = document.statements[0]
    if not isinstance(node, ast.Limit) and not re.search("[<>≤≥]", text):
        hint = 'Write it in quotes, as in --limit "G2>=480000": a shell takes a bare > for a file.'
        raise fault(node.span, "A limit needs a goal, `<=` or `>=`, and a number.", hint)
    if document.diagnostics or not isinstance(node, ast.Limit):
        raise (
            ModelError(document.diagnostics)
            if document.diagnostics
            else fault(node.span, "A limit starts with a goal's name.")
        )
    scope = Scope({}, set())
    value = Formulas(scope).constant(node.value, "A limit")
    if scope.diagnostics:
        raise fault(node.value.span, "Outside the model, a limit must be a number.")
    name, _, subscripts = node.measure.span.text.removesuffix("]").partition("[")
    name = label(name.strip(), split_label(subscripts))
    names = [goal.name for goal in model.goals if name in (goal.name, goal.declaration.name)]
    if not names:
        known = [goal.name for goal in model.goals]
        hint = suggestion(name, known, f"Its goals are {listed(known)}.")
        raise fault(node.measure.span, f"The model has no goal `{name}`.", hint)
    return [Limit(name, _relation(node), value({}), node.critical) for name in names]


def _relation(node: ast.Limit) -> Literal["<=", ">="]:
    if node.relation not in ("<=", ">="):
        hint = "For a band, give one limit for each side."
        raise fault(node.span, f"A limit takes `<=` or `>=`, not `{node.relation}`.", hint)
    return "<=" if node.relation == "<=" else ">="
