"""A game at one weighting of the responding groups' goals: its master problem, and their checks."""

from collections.abc import Container
from dataclasses import dataclass, field, replace

from codemr_lang.compiler.program import Row, row
from codemr_lang.model.expression import as_sum
from codemr_lang.model.model import Constraint, Model, Relation
from codemr_lang.model.players import Player
from codemr_lang.solving.game.conditions import add_conditions
from codemr_lang.solving.game.cuts import BetterResponse, Cuts
from codemr_lang.solving.game.extension import Extension
from codemr_lang.solving.game.response import Response, Values, respond
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Point

_MOST_MOVES = 6  # for each group, while they take turns to respond
_MANY_CUTS = 8


@dataclass
class Experience:
    """What the solves of one weighting have shown. It holds in every copy of the model."""

    better_responses: dict[BetterResponse, None] = field(default_factory=dict)
    responses: dict[tuple[int, Values], Response] = field(default_factory=dict)
    unproven: list[Values] = field(default_factory=list)
    """The stable designs of stages that ended without a proof, for later ones to start from."""
    bests: dict[int, float] = field(default_factory=dict)
    """The best value of each linear goal, by position, that a search has had to prove."""


class Play:
    """The game of these players in the model of an `engine`. Its first `size` variables are those
    that the model had as written. `rounds.py` says how the master and the checks take turns."""

    def __init__(self, engine: Engine, players: list[Player], known: Experience, size: int) -> None:
        self.engine, self.known, self.size = engine, known, size
        self.to = to = Extension(engine.model)
        self.problems = [problem for problem in map(to.problem, players) if problem.objectives]
        self.model = to.model()
        self.margin = len(to.variables)
        margin = to.variable(1.0, 1.0)
        self.cuts = [Cuts(to, self.model, problem, margin) for problem in self.problems]
        bounds = to.bounds(self.model.constraints)
        for problem in self.problems:
            add_conditions(to, problem, bounds)
        self.added: dict[BetterResponse, list[Constraint]] = {}
        """The constraints that each better response has brought."""
        self.calls = 0
        self._master: Engine | None = None
        self._relaxed: Engine | None = None

    def learn(self, *found: BetterResponse) -> None:
        """Add a cut for each of these, and for any that another copy of the model has met."""
        self.known.better_responses |= dict.fromkeys(found)
        for better in list(self.known.better_responses)[len(self.added) :]:
            before, self._master = len(self.to.constraints), None
            self.cuts[better.player].add(better)
            self.added[better] = self.to.constraints[before:]

    def master(self) -> Engine:
        """Return the engine of the master problem, with all the cuts so far."""
        self.learn()
        self._master = self._master or Engine(self.with_margin(1.0), None, self.engine.options)
        return self._master

    def row(self, better: BetterResponse) -> Row | None:
        """Return a response's cut, if that is a single linear row over the model's variables."""
        match self.added[better]:
            case [Constraint(left=left, right=right, when=None)]:
                if all(0 <= key < self.size for key in (left - right).terms):
                    return row(left - right, "<=")
        return None

    def has_many_rows(self) -> bool:
        """Tell whether one group responds in a linear model, and has many cuts that are rows."""
        self.learn()
        if self.problems[1:] or len(self.added) < _MANY_CUTS or self.engine.model.operations:
            return False
        return all(map(self.row, self.added)) and not self.master().program.definitions

    def relaxed(self, fractions: Container[int], solver: str | None) -> Engine:
        """Return the master with these whole numbers as fractions, and with all that is proven."""
        model = self.to.model()
        for n, variable in enumerate(model.variables):
            if n in fractions and not any(n in c.when.terms for c in model.constraints if c.when):
                model.variables[n] = variable._replace(integer=False, choices=())
        for n, best in self.known.bests.items():
            goal = model.goals[n]
            side: Relation = "<=" if goal.sense == "maximize" else ">="
            model.constraints.append(
                Constraint(goal.declaration, (), goal.value, side, as_sum(best))
            )
        options = replace(self.engine.options, solver=solver, verify=False)
        self._relaxed = Engine(model, None, options)
        return self._relaxed

    def with_margin(self, share: float) -> Model:
        """Return the master problem, with this share of the margin by which a response must be
        ruled out. It goes in as a number: as a column, it would magnify a solver's rounding."""
        model = self.to.model()
        for n, c in enumerate(model.constraints):
            if least := c.left.terms.get(self.margin):
                model.constraints[n] = c._replace(left=as_sum(share * least))
        return model

    def interrupt(self) -> None:
        for master in filter(None, [self._master, self._relaxed]):
            master.interrupt()

    def response(self, player: int, design: Values) -> Response:
        """Return a player's best response to a design. A proven one is solved for only once."""
        if (found := self.known.responses.get((player, design))) is None:
            padded = [*design, *[0.0] * (len(self.model.variables) - len(design))]
            found = respond(self.engine, self.model, self.problems[player], padded)
            found = found._replace(values=found.values[: self.size])
            self.calls += found.calls
            if found.proven:
                self.known.responses[player, design] = found
                self.known.responses[player, found.values] = found._replace(gains=None)
        return found

    def design(self, point: Point) -> Values:
        """Return a point's values for the variables of the model as it was written."""
        return tuple(point.columns[: self.size].tolist())

    def responses(self, point: Point) -> list[Response]:
        design = self.design(point)
        return [self.response(player, design) for player in range(len(self.problems))]

    def is_stable(self, point: Point) -> bool:
        return all(found.proven and found.gains is None for found in self.responses(point))

    def adopted(self, values: list[float]) -> Point | None:
        """Return a design as one of the engine's own model, if it meets that model's
        constraints."""
        point = self.engine.checker.known(values[: len(self.model.variables)])
        return point and self.engine.usual.adopted(point)

    def settled(self, point: Point) -> Point | None:
        """Let the groups respond in turn, and return the stable design where that ends, if any."""
        values, count = point.variables(self.model).tolist(), len(self.problems)
        for player in list(range(count)) * (_MOST_MOVES if count > 1 else 1):
            values[: self.size] = self.response(player, tuple(values[: self.size])).values
        return found if (found := self.adopted(values)) and self.is_stable(found) else None
