"""What a model is told of a loss or of unlucky data, once a design has failed on them.

A cut holds for every design, with its true share or worst value as the measure. So a model with
some cuts has all the true designs and perhaps more, and "no design" is a proof.
"""

from dataclasses import dataclass, replace
from typing import Literal

from codemr_lang.model.expression import Operation, Sum, term, total
from codemr_lang.model.model import Constraint, Model, Variable
from codemr_lang.model.network import Network
from codemr_lang.model.substitution import Substitution
from codemr_lang.questions.stress.outage import Outage, deliveries, kept_variables, past_definitions
from codemr_lang.questions.totals import merged, totals
from codemr_lang.solving.stage.stage import Change


@dataclass(frozen=True)
class LossCut:
    """A copy of the recovery problem: with these flows lost, it delivers the measured share.

    A loss that leaves no plan counts as a share of 0. Where a limit admits that, the cut is
    `optional`: a last, binary variable says whether there is a plan. If there is none, the copy may
    use the lost flows, and so can be the design itself.

    A `rough` cut copies only the problem's totals. It is far smaller, and may let too much pass."""

    measure: str
    network: int
    outage: Outage
    optional: bool = False
    rough: bool = False

    def problem(self, model: Model) -> tuple[list[Constraint], list[list[int]]]:
        """Return the constraints to copy, and for each new variable the ones that it sums up."""
        network = model.networks[self.network]
        kept = set(kept_variables(model, network, self.outage.start))
        copied = [n for n in range(len(model.variables)) if n not in kept]
        if self.rough:
            return totals(model, network, copied)
        waived = model.stress_of(network).waive
        rules = [c for c in model.constraints if c.declaration.name not in waived]
        return rules, [[n] for n in copied]

    def add(self, model: Model, to: Model) -> None:
        network, (rules, groups) = model.networks[self.network], self.problem(model)
        forms = {n: term(n) for n in range(len(model.variables))}
        for group in groups:
            forms |= dict.fromkeys(group, Sum()) | {group[0]: term(len(to.variables))}
            to.variables.append(merged(model, group) if self.rough else model.variables[group[0]])
        # No rough constraint has an operation on a copied variable.
        after = Substitution(
            model.operations, forms, [*to.operations] if self.rough else to.operations
        ).of
        for c in rules:
            copy = c._replace(
                left=after(c.left), right=after(c.right), when=c.when and after(c.when)
            )
            if _terms(copy) != _terms(c):
                to.constraints.append(copy)

        def require(left: Sum, relation: Literal["<=", ">=", "="], right: Sum) -> None:
            to.constraints.append(Constraint(network.declaration, (), left, relation, right))

        share, planned_anew = term(to.measures[self.measure]), term(len(to.variables))
        if self.optional:
            to.variables.append(Variable(network.declaration, (), 0.0, 1.0, integer=True))
            require(share, "<=", planned_anew)
        for flow in map(after, self._lost(network)):
            if self.optional:
                to.constraints.extend(
                    Constraint(network.declaration, (), flow, side, Sum(), planned_anew)
                    for side in ("<=", ">=")
                )
            else:
                require(flow, "=", Sum())
        for past in past_definitions(model, network, self.outage.start):
            require(after(past), "=", past)
        for planned in (every := deliveries(model, network)):
            require(after(planned), "<=", planned)
        if (whole := _fixed(model, promised := total(every))).terms:
            to.operations.append(Operation("*", (share, whole), network.declaration.span))
            require(after(promised), ">=", term(~(len(to.operations) - 1)))
        else:
            require(after(promised), ">=", share * whole.constant)

    def _lost(self, network: Network) -> list[Sum]:
        if self.rough:
            links = dict.fromkeys(link for link, _ in self.outage.lost)
            return [total(network.links[link].flows or ()) for link in links]
        return [(network.links[link].flows or ())[part] for link, part in self.outage.lost]


@dataclass(frozen=True)
class DataCut:
    """A constraint that, with the data moved so, the goal is no worse than its worst value."""

    measure: str
    goal: str
    relation: Literal["<=", ">="]
    moves: tuple[tuple[int, float], ...]

    def add(self, model: Model, to: Model) -> None:
        uncertain, goal, moves = model.uncertainty, model.goal(self.goal), dict(self.moves)
        assert uncertain and goal
        position = {variable.label: n for n, variable in enumerate(model.variables)}
        forms = {
            n: Sum(None, moves.get(n, 0.0)) if n in uncertain.moves else term(position[v.label])
            for n, v in enumerate(uncertain.variables)
        }
        moved = Substitution(uncertain.operations, forms, to.operations)
        value = moved.of(uncertain.goals[self.goal])
        worst = term(to.measures[self.measure])
        to.constraints.append(Constraint(goal.declaration, (), value, self.relation, worst))


Cut = LossCut | DataCut


@dataclass(frozen=True)
class WithCuts:
    change: Change
    cuts: tuple[Cut, ...]

    def apply(self, model: Model) -> Model:
        to = self.change.apply(model)
        to = replace(
            to,
            variables=list(to.variables),
            operations=list(to.operations),
            constraints=list(to.constraints),
        )
        for cut in self.cuts:
            cut.add(model.plan, to)
        return to


def _terms(constraint: Constraint) -> list[dict[int, float]]:
    return [side.terms for side in (constraint.left, constraint.right, constraint.when) if side]


def _fixed(model: Model, amount: Sum) -> Sum:
    """Return the amount as a number, if equations such as "each demand is met" settle it. A share
    of it is then linear."""
    left = amount + 0.0
    for c in model.constraints:
        if c.relation == "=" and c.when is None:
            body = c.left - c.right
            if body.terms and body.terms.keys() <= left.terms.keys():
                key = next(iter(body.terms))
                left.add(body, -left.terms[key] / body.terms[key])
    return amount if left.terms else left
