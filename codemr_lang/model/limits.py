"""The Explore block: satisficing limits, their relaxation, and the map."""

from dataclasses import dataclass, field

from codemr_lang import caps
from codemr_lang.diagnostics import Span, fault, warning
from codemr_lang.model.formulas import Formulas
from codemr_lang.model.model import Limit, Relaxation
from codemr_lang.model.priorities import goals_named
from codemr_lang.model.symbols import Scope
from codemr_lang.phrases import number
from codemr_lang.syntax import ast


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
        if node.relation not in ("<=", ">="):
            hint = "For a band, give one limit for each side."
            raise fault(node.span, f"A limit takes `<=` or `>=`, not `{node.relation}`.", hint)
        value = Formulas(self.scope).constant(node.value, "A limit")({})
        for goal in goals_named(self.scope, node.measure):
            limit = Limit(goal.name, "<=" if node.relation == "<=" else ">=", value, node.critical)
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
                self.scope.diagnostics.append(warning(node.span, message, "Take it out of `relax`."))
            elif to is not None and all((to <= x.value) == (x.relation == "<=") for x in own):
                message = f"This does not loosen the limit of {number(own[0].value)}."
                self.scope.diagnostics.append(warning(node.span, message, "The step is skipped."))
            self.relaxations.append(Relaxation(goal.name, to))
