"""What planning for futures is worth: a design, set against deciding for the plan alone, and
against knowing each future in time."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import takewhile
from typing import Any

from codemr_lang.model.editing import goal_of
from codemr_lang.model.expression import Sum
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.written_out import folded, futures_of
from codemr_lang.phrases import listed, ranges
from codemr_lang.questions.futures.knowing import (
    Certain,
    Decided,
    Foreseen,
    PlanAlone,
    Tied,
    Values,
    Whole,
    combined,
    free,
    separable,
    tangled,
)
from codemr_lang.questions.futures.solve import replan, settle
from codemr_lang.questions.work import Work
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Id, Scenario, Status
from codemr_lang.solving.stage.stage import Change, Outcome, Stage, exceeds, signed
from codemr_lang.solving.sweep.preemptive import Preemptive
from codemr_lang.solving.sweep.ties import UNBOUNDED
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import Plan, under
from codemr_lang.tolerances import FLAT, REFUTED

NOT_ASKED, OUT_OF_ORDER = "not asked", "out of order"
"""Kinds of caveat."""

_FOR_THE_PLAN_ALONE, _BEFORE_REPLANNING = 0.5, 0.9  # shares of what is left of a budget
_STEP = "Planning each future"
_UNFINISHED = "some futures may have better decisions, which no goal would gain from"


@dataclass(frozen=True)
class Other:
    """What another way to decide comes to. Without `goals`, the `note` says why there are none.
    With them, it says why they are not proven, if they are not."""

    status: Status
    goals: dict[str, float] | None = None
    note: str = ""


@dataclass(frozen=True)
class PlanOnly(Other):
    """The decisions for the plan alone, with each future planned as well as they allow."""

    beforehand: dict[str, float] = field(default_factory=dict)
    without_plan: list[str] = field(default_factory=list)
    """The futures that they leave with no plan."""
    tied: list[str] = field(default_factory=list)
    """Some decisions that could be otherwise, at no loss to the plan alone."""


@dataclass(frozen=True)
class Foresight(Other):
    beforehand: dict[str, dict[str, float]] = field(default_factory=dict)
    """The decisions that each future would take."""


@dataclass(frozen=True)
class Worth:
    """A design between what less and more knowledge would give, under its own weights."""

    design: Id
    status: Status
    values: dict[str, float]
    """The design's goals."""
    beforehand: dict[str, float]
    plan_only: PlanOnly
    foresight: Foresight
    caveats: list[Caveat]
    futures: list[dict[str, Any]] = field(default_factory=list)
    """How the design fares in each, as `msn show --json` has it."""

    @property
    def goals(self) -> dict[str, dict[str, float | None]]:
        """For each goal, its `design`, `plan_only` and `foresight`."""
        others = {"plan_only": self.plan_only.goals, "foresight": self.foresight.goals}
        return {
            name: {"design": value} | {k: own[name] if own else None for k, own in others.items()}
            for name, value in self.values.items()
        }

    def as_json(self) -> dict[str, Any]:
        found = asdict(self)
        found["caveats"] = [caveat.as_json() for caveat in self.caveats]
        del found["values"], found["plan_only"]["goals"], found["foresight"]["goals"]
        return {"goals": self.goals} | found


def worth(work: Work, results: Results, scenario: Scenario) -> Worth:
    """Ask both questions about a scenario's design, if they can be asked of it."""
    model = results.model
    first = (model.variables[n].label for n in futures_of(model).first)
    own = scenario.id, scenario.status, scenario.goals, {x: scenario.variables[x] for x in first}
    if why := _why_not(results, scenario):
        unasked = PlanOnly("unsolved", note=why), Foresight("unsolved", note=why)
        return Worth(*own, *unasked, [Caveat(Weight.REMARK, NOT_ASKED, why)])
    found = Worth(*own, *_answers(work, results, scenario), [])
    return replace(found, caveats=list(_caveats(model, scenario, found)))


def _why_not(results: Results, scenario: Scenario) -> str:
    """Without the design's weights, nothing says what the other decisions are to be best for."""
    if results.front:
        return "The designs of a front have no weights to ask under. Ask about one of `msn run`."
    if scenario.searched:
        known = ranges((n for d in results.designs for n in d.scenarios), most=8)
        hint = f" Name a scenario with RUN:ID. These have a design: {known}." * bool(known)
        return f"Design {scenario.id} comes from a search, so it has no weights to ask under.{hint}"
    if shares := [x.name for x in _held(results) if not results.model.goal(x.name)]:
        return (
            f"The design was held to {listed(shares)}, which is no limit on a goal. Ask about a "
            "run without --within-limits."
        )
    return ""


def _held(results: Results) -> tuple[Limit, ...]:
    """Return the limits that were constraints in each scenario."""
    limits = results.request.limits if results.request.within_limits else None
    return tuple(limit for limit in limits or () if limit.steers)


def _answers(work: Work, results: Results, scenario: Scenario) -> tuple[PlanOnly, Foresight]:
    crew = work.begin(results.model, None)
    asking = _Asking(crew, results, scenario)
    crew.activity.announce(_STEP)
    with crew.taking(_FOR_THE_PLAN_ALONE):
        plan_only = crew.solve(asking.plan_only)
    with crew.taking(1.0 if asking.terms else _BEFORE_REPLANNING):
        foresight, design = crew.solve(asking.foresight)
    if design:
        foreseen = Foreseen().apply(results.model)
        unfinished = replan(work.begin(foreseen, None), [design], plan_stays=False)
        plans = [dict(enumerate(design.variables.values())), *design.futures]
        # If nothing looks at the futures, their decisions are the solver's whim.
        decisions = asking.decisions(plans) if futures_of(foreseen).overall else {}
        note = foresight.note or _UNFINISHED * bool(unfinished)
        foresight = Foresight(foresight.status, design.goals, note, decisions)
    return plan_only, foresight


class _Asking:
    """The plans that answer the two questions. Futures are solved one by one where the goal has
    `terms` that allow it."""

    def __init__(self, crew: Crew, results: Results, scenario: Scenario) -> None:
        self.crew, self.model, self.request = crew, results.model, results.request
        model, self.limits = self.model, _held(results)
        self.rows, self.futures = model.rows_of(int(scenario.id)), futures_of(model)
        self.terms = None if self.limits else separable(model)
        self.sign = 0 if not self.terms else 1 if model.goals[0].sense == "minimize" else -1
        self.labels = {n: model.variables[n].label for n in self.futures.first}
        self.kept = tuple((n, model.variables[n].low) for n in self.labels if n in model.declared)

    def plan_only(self) -> Plan[PlanOnly]:
        alone = yield from self._weighted(PlanAlone())
        if not alone.point:
            return PlanOnly(alone.status, note=f"The plan alone {_failure(alone)}.")
        decided = tuple((n, float(alone.point.columns[n])) for n in self.labels)
        tied, found = yield [self._ties(alone, decided), self._after(decided)]
        if found.status == "optimal":
            found = replace(found, status=alone.status, note=found.note or alone.note)
        own: PlanOnly = replace(
            found, beforehand={self.labels[n]: x for n, x in decided}, tied=tied
        )
        return own

    def foresight(self) -> Plan[tuple[Foresight, Design | None]]:
        """Where all futures are solved at once, also return their design. Those that no goal looks
        at are yet to be planned well in it."""
        if names := tangled(self.model):
            note = (
                f"In {listed(f'`{name}`' for name in names)}, a `beforehand` variable needs one "
                "value for all futures. Move it inside `expected(...)` or the like."
            )
            return Foresight("unsolved", note=note), None
        if self.terms:
            each = yield from self._each(self.kept)
            plans = [o.point and {n: float(o.point.columns[n]) for n in self.labels} for o in each]
            status, goals, note = self._combined(each)
            return Foresight(status, goals, note, self.decisions(plans) if goals else {}), None
        whole = yield from self._weighted(Foreseen())
        if not whole.point:
            return Foresight(whole.status, note=f"The problem {_failure(whole)}."), None
        return Foresight(whole.status, note=whole.note), self._design(Foreseen(), whole)

    def decisions(self, plans: Sequence[dict[int, float] | None]) -> dict[str, dict[str, float]]:
        """Return the decisions made beforehand in each future's plan, by their names."""
        kept = dict(self.kept)
        return {
            future.name: {x: kept.get(n, plan.get(n, 0.0)) for n, x in self.labels.items()}
            for future, plan in zip(self.futures.every, plans, strict=True)
            if plan is not None
        }

    def _after(self, decided: Values) -> Plan[PlanOnly]:
        """Plan the futures for these decisions, or find out why that cannot be done."""
        barred = any(
            n in future.variables and not future.variables[n].admits(value)
            for future in self.futures.every
            for n, value in decided
        )
        if not (self.terms or barred):
            whole = yield from self._weighted(Decided(decided))
            if whole.point:
                return PlanOnly(
                    whole.status, self._design(Decided(decided), whole).goals, whole.note
                )
            if whole.status != "infeasible":
                return PlanOnly(whole.status, note=f"The problem {_failure(whole)}.")
        each = yield from self._each(decided)
        pairs = zip(self.futures.every, each, strict=True)
        if lacking := [future.name for future, o in pairs if o.status == "infeasible"]:
            note = f"Those decisions leave no plan for {listed(lacking)}."
            return PlanOnly("infeasible", note=note, without_plan=lacking)
        if self.terms or not all(outcome.point for outcome in each):
            return PlanOnly(*self._combined(each))
        names = [f"`{c.declaration.name}`" for c in self.futures.constraints]
        names = list(dict.fromkeys(names + [f"the limit on {x.name}" for x in self.limits]))
        note = f"Each future has a plan, but together they break {listed(names, 'or')}."
        return PlanOnly("infeasible", note=note)

    def _ties(self, alone: Outcome, decided: Values) -> Plan[list[str]]:
        assert alone.point
        if not free(self.model):
            return []
        change = Tied(Whole(PlanAlone(), self.limits), tuple(alone.point.goals.tolist()), decided)
        [costs] = signed(self.crew.engine.changed(change).model.goals)
        ends: list[Outcome] = yield [Stage(c, brief=True, change=change) for c in (costs, -costs)]
        if any(end.status == "unbounded" for end in ends):
            return [self.labels[n] for n in free(self.model)]
        others = [end.point.columns for end in ends if end.point]
        moved = (
            n for n, x in decided if any(abs(o[n] - x) > FLAT * max(1, abs(x)) for o in others)
        )
        return [self.labels[n] for n in moved]

    def _weighted(self, change: Change) -> Plan[Outcome]:
        """Solve the design's scenario in a changed model. It is `optimal` if each stage is."""
        whole = Whole(change, self.limits)
        model, chosen = self.crew.engine.changed(whole).model, [[row] for row in self.rows]
        trails = yield from under(whole, Preemptive(model, chosen, self.request.reuse).plan())
        *_, last = trail = trails[self.rows]
        if last.note == UNBOUNDED and model.lacks_targets:  # a found target is no place to stop
            return Outcome("unbounded")
        told = next((outcome for outcome in trail if outcome.status != "optimal"), last)
        return told._replace(point=last.point)

    def _each(self, fixed: Values) -> Plan[list[Outcome]]:
        count = len(self.futures.every)
        [costs] = signed([goal_of(self.model.variables[0].declaration, Sum())])

        def one(future: int) -> Plan[Outcome]:
            change = Certain(future, fixed, self.sign)
            found: list[Outcome] = yield [Stage(costs, change=change, one_of_many=True)]
            self.crew.progress(_STEP, 1, count * (2 if self.terms else 1))
            return found[0]

        return (yield [one(future) for future in range(count)])

    def _combined(self, each: list[Outcome]) -> tuple[Status, dict[str, float] | None, str]:
        """Return the status, the goal and the note of futures that were solved one by one."""
        for future, outcome in zip(self.futures.every, each, strict=True):
            if not outcome.point and (future.chance or outcome.status != "unbounded"):
                return outcome.status, None, f"By itself, {future.name} {_failure(outcome)}."
        assert self.terms
        own = [self.sign * float(o.point.goals[0]) if o.point else 0.0 for o in each]
        goals = {self.model.goals[0].name: float(f"{combined(self.model, self.terms, own):.13g}")}
        told = next((o for o in each if o.status == "feasible"), Outcome("optimal"))
        return told.status, goals, told.note

    def _design(self, change: Change, whole: Outcome) -> Design:
        """Return the design of a model whose futures were written out after this change."""
        assert whole.point
        model, values = change.apply(self.model), whole.point.columns.tolist()
        plan = dict(zip((v.label for v in model.variables), values, strict=False))
        goals = dict(zip((g.name for g in model.goals), whole.point.goals.tolist(), strict=True))
        settle(model, design := Design(plan, goals, futures=folded(model, values)))
        return design


def _failure(outcome: Outcome) -> str:
    if outcome.status == "unbounded":
        return "can be improved without end"
    if outcome.status == "infeasible":
        return "has no design"
    return "was not solved" + f": {outcome.note}" * bool(outcome.note)


def _caveats(model: Model, scenario: Scenario, found: Worth) -> Iterator[Caveat]:
    plan_only, foresight = found.plan_only, found.foresight
    if scenario.status != "optimal":
        text = f"Design {scenario.id} is not proven to be the best for its weights."
        yield Caveat(Weight.UNPROVEN, "unproven", text)
    for name, other in ("for the plan alone", plan_only), ("with foresight", foresight):
        if other.goals is not None and other.status != "optimal":
            text = f"The values {name} are the best that were found, but not proven: {other.note}."
            yield Caveat(Weight.UNPROVEN, "unproven", text)
        elif other.goals is not None and other.note:
            yield Caveat(Weight.REMARK, "note", f"In the values {name}, {other.note}.")
    for better, worse, claim in (
        (plan_only.goals, scenario.goals, "Deciding for the plan alone seems to beat the design"),
        (scenario.goals, foresight.goals, "The design seems to beat foresight"),
    ):
        if better and worse and _beats(model, scenario, better, worse):
            text = f"{claim}. That cannot be so at their best, so do not rely on the difference."
            yield Caveat(Weight.UNPROVEN, OUT_OF_ORDER, text)
    if plan_only.tied:
        text = (
            f"The plan alone has several best decisions, which differ in {listed(plan_only.tied)}. "
            "Another of them may fare better in the futures than the one shown."
        )
        yield Caveat(Weight.REMARK, "tied", text)


def _beats(
    model: Model, scenario: Scenario, one: dict[str, float], other: dict[str, float]
) -> bool:
    """Tell whether these values of the goals are clearly better under the scenario's weights."""

    def ranks(values: dict[str, float]) -> Iterator[float]:
        if len(model.goals) == 1:
            yield model.goals[0].badness(values[model.goals[0].name])
        for priority in takewhile(lambda priority: not priority.tolerance, model.priorities):
            goals = (model.goals[n] for n in priority.goals)
            yield sum(scenario.weights[g.name] * g.unwanted(values[g.name]) for g in goals)

    for own, rival in zip(ranks(one), ranks(other), strict=True):
        if exceeds(max(own, rival), min(own, rival), REFUTED):
            return own < rival
    return False
