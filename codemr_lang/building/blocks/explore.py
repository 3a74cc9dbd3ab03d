"""Reads the Explore block: limits and their relaxation, the map and `stress`."""

from dataclasses import dataclass, field

from codemr_lang import size_limits
from codemr_lang.building.blocks.limits import limit_of, share_named
from codemr_lang.building.blocks.priorities import goals_named
from codemr_lang.building.blocks.stress import stress
from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names.symbols import Scope
from codemr_lang.diagnostics import Span, fault
from codemr_lang.model.model import Limit, Relaxation
from codemr_lang.model.network import Stress
from codemr_lang.phrases import number
from codemr_lang.syntax import ast


@dataclass
class ExploreBlock:
    scope: Scope
    varies: bool
    limits: dict[Limit, Span] = field(default_factory=dict)
    relaxations: list[Relaxation] = field(default_factory=list)
    map_size: tuple[int, int] | None = None
    stresses: dict[str, Stress] = field(default_factory=dict)

    def read(self, statement: ast.Statement) -> None:
        match statement:
            case ast.Limit():
                self._limit(statement)
            case ast.Relax():
                for step in statement.steps:
                    self._relax(step)
            case ast.Stress():
                self._stress(statement)
            case ast.Map():
                if statement.rows * statement.columns > size_limits.MAP_CELLS:
                    message = f"A map has at most {size_limits.MAP_CELLS:,} cells."
                    raise fault(statement.span, message, "12 by 12 suits most models.")
                self.map_size = statement.rows, statement.columns

    def _stress(self, node: ast.Stress) -> None:
        network = self.scope.find(node.network, "network").name
        if network in self.stresses:
            raise fault(node.span, f"`{network}` is stressed twice.", "Join the two lines.")
        self.stresses[network] = stress(self.scope, node)

    def _measures(self, node: ast.Name | ast.Subscript | ast.Call) -> list[tuple[str, str]]:
        """Return the name and the sense of each goal or share that a limit's subject stands for."""
        if isinstance(node, ast.Call):
            share = share_named(node, lambda name: self.scope.find(name, "network").read(()))
            return [(share, "maximize")]
        return [(goal.name, goal.sense) for goal in goals_named(self.scope, node)]

    def _limit(self, node: ast.Limit) -> None:
        value = Expressions(self.scope).constant(node.value, "A limit")({})
        for name, sense in self._measures(node.measure):
            limit = limit_of(node, name, value, self.varies)
            for other, span in self.limits.items():
                if (other.measure, other.relation) == (limit.measure, limit.relation):
                    message = f"`{limit.name}` already has a `{limit.relation}` limit."
                    raise fault(node.span, message, "Remove one.", (span, "the first is here"))
            self.limits[limit] = node.span
            if sense == ("maximize" if limit.relation == "<=" else "minimize"):
                message = f"This limit works against the goal, which is to {sense}."
                hint = f"Did you mean `{'>=' if limit.relation == '<=' else '<='}`?"
                self.scope.warn(node.span, message, hint)

    def _relax(self, node: ast.Relaxation) -> None:
        to = Expressions(self.scope).constant(node.to, "A limit")({}) if node.to else None
        for name, _ in self._measures(node.measure):
            own = [limit for limit in self.limits if limit.name == name]
            if not own:
                hint = f"Add a line such as `limit {name} >= 100`."
                raise fault(node.span, f"`{name}` has no limit to relax.", hint)
            if all(limit.critical for limit in own):
                message = f"The limit on `{name}` is critical, so it is never relaxed."
                self.scope.warn(node.span, message, "Take it out of `relax`.")
            elif to is not None and all((to <= x.value) == (x.relation == "<=") for x in own):
                message = f"This does not loosen the limit of {number(own[0].value)}."
                self.scope.warn(node.span, message, "The step is skipped.")
            self.relaxations.append(Relaxation(name, to))
