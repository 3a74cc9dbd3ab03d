"""Solves under limits on `recovered(...)` and `robust` limits, which no single model can state.

Each such measure is a variable, at first free to be as good as it likes. For each stage:

1. Solve, with the cuts so far.
2. Stress the design, or find its worst data, and put its true measures in.
3. If it is as good as the solver thought, it is the answer. Otherwise add a cut for the worst of
   what it failed, and go back to 1. A loss gets a rough cut first, and a full one only if a design
   fails it again.

"Unbounded" is a claim like any other, and the missing cuts may be all that it rests on. So it is
passed on only once designs far out along the way pass their checks, and add no cut.

This is known as column-and-constraint generation. Later stages keep the cuts, so the
stages of a plan run one after another.
"""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from codemr_lang.model.measures import Measure
from codemr_lang.model.model import Limit
from codemr_lang.questions.cuts import Cut, DataCut, LossCut, WithCuts
from codemr_lang.questions.robustness.record import UNDEFINED
from codemr_lang.questions.robustness.solve import worst_case
from codemr_lang.questions.stress.outage import Outage
from codemr_lang.questions.stress.record import Trial
from codemr_lang.questions.stress.recovery import Recovered, Recoveries
from codemr_lang.questions.totals import can_be_summed
from codemr_lang.results.judging import Judged
from codemr_lang.solving.scenario import Design, Distinct
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.stage import Change, Hold, Outcome, Point, Stage, exceeds
from codemr_lang.solving.workers.schedule import Plan, T, under
from codemr_lang.tolerances import FAR_OUT, FEASIBLE, NOISE

_MOST_ROUNDS = 100  # worst data inside their bands can take a cut each for ever
_CUTS_AT_ONCE = 2  # each is a copy of the model, and a design that passes two often passes more
_ROUGH_AT_ONCE = 8
_UNSETTLED = "no design was found whose recoveries and worst values bear the solver out"


class _TrueMeasures(NamedTuple):
    """What checking a design gave: its measures, the value under each cut, its recovery from each
    loss, and how far rounding may have moved each measure."""

    measures: dict[str, float]
    cuts: dict[Cut, float]
    recoveries: dict[Cut, dict[int, float] | None]
    rounding: dict[str, float]
    proven: bool


class Steering:
    def __init__(self, engine: Engine, limits: Sequence[Limit], recoveries: Recoveries) -> None:
        self.engine, self.model, self.recoveries = engine, engine.model, recoveries
        self.limits = {x.measure: x for x in limits if x.steers and not self.model.goal(x.measure)}
        self.admit_0 = {x.measure for x in limits if x.steers and x.admits(0.0)}
        self.cuts: tuple[Cut, ...] = ()
        self.tried: dict[bytes, _TrueMeasures] = {}

    def under(self, change: Change, plan: Plan[T]) -> Plan[T]:
        """Run a plan on a changed model that has a variable for each measure, adding cuts."""
        if not self.limits:
            return (yield from under(change, plan))
        results: Any = None
        try:
            while True:
                steps, results = plan.send(results), []
                for step in steps:
                    if isinstance(step, Generator):
                        results.append((yield from self.under(change, step)))
                    elif step.kind == "stage":
                        results.append((yield from self._solve(change, step)))
                    else:  # a shortcut, which is not worth its solves here
                        results.append(Outcome("unsolved"))
        except StopIteration as stop:
            return stop.value  # type: ignore[no-any-return]

    def measures(self, point: Point) -> dict[str, float]:
        """Return the true measures of a design that a stage has given."""
        tried = self.tried.get(point.variables(self.model).tobytes())
        return tried.measures if tried else {}

    def _solve(self, change: Change, stage: Stage) -> Plan[Outcome]:
        own, checker = len(self.model.variables), self.engine.changed(change).checker
        measures = checker.model.measures
        for _ in range(_MOST_ROUNDS):
            cut = self._with_cuts(change)
            start = (yield from self._start(cut, stage.start)) if stage.start else None
            [outcome] = yield [replace(stage, start=start, change=cut)]
            if outcome.status == "unbounded":
                before = self.cuts
                if (yield from self._is_unbounded(change, stage)):
                    return outcome  # type: ignore[no-any-return]
                outcome = Outcome("unsolved", note=_UNSETTLED)
                if self.cuts != before:
                    continue
            if outcome.point is None:
                break
            tried = yield from self._try(outcome.point)
            values = outcome.point.columns[: len(checker.low)].tolist()
            for name, n in measures.items():
                if abs(values[n] - tried.measures[name]) > tried.rounding.get(name, 0.0):
                    values[n] = tried.measures[name]
            point = checker.known(values)
            if point and _as_good(point, outcome.point, stage):
                self.tried[point.columns[:own].tobytes()] = tried
                return outcome._replace(point=point, value=stage.value(point))  # type: ignore[no-any-return]
            claimed = {name: float(outcome.point.columns[n]) for name, n in measures.items()}
            if point and all(map(point.meets, stage.holds)):  # to return, should time run out
                self.tried[point.columns[:own].tobytes()] = tried
                stage = replace(stage, start=min(point, stage.start or point, key=stage.value))
            if not (tried.proven and self._cut_off(tried, claimed)):
                break
        if stage.start:
            return stage.unanswered(outcome.note or _UNSETTLED, outcome.stop)
        return Outcome("unsolved", note=_UNSETTLED) if outcome.point else outcome

    def _is_unbounded(self, change: Change, stage: Stage) -> Plan[bool]:
        """Look for ever better designs, and tell whether they bear `unbounded` out."""
        before, known = self.cuts, stage.value(stage.start) if stage.start else 0.0
        for far in FAR_OUT:
            better = Hold(stage.costs, known - far * max(1.0, abs(known)))
            probe = Stage(0 * stage.costs, (*stage.holds, better))
            if (point := (yield from self._solve(change, probe)).point) is None:
                return False
            # Data that this design survives may still stop one that is further out.
            cuts = (yield from self._try(point)).cuts
            self.cuts += tuple(c for c in cuts if isinstance(c, DataCut) and c not in self.cuts)
        measures = self.engine.changed(change).model.measures
        if any(cut.measure in measures for cut in self.cuts[len(before) :]):
            [outcome] = yield [replace(stage, start=None, change=self._with_cuts(change))]
            return bool(outcome.status == "unbounded")
        return True

    def _with_cuts(self, change: Change) -> WithCuts:
        measures = self.engine.changed(change).model.measures
        return WithCuts(change, tuple(c for c in self.cuts if c.measure in measures))

    def learn_from(self, point: Point) -> Plan[None]:
        """Add the cuts for the limits that a known design fails, which saves finding it again."""
        if (tried := (yield from self._try(point))).proven:
            self._cut_off(tried, {measure: x.value for measure, x in self.limits.items()})

    def _cut_off(self, tried: _TrueMeasures, claimed: dict[str, float]) -> bool:
        """Add cuts where a design is worse than claimed, and tell whether there were any to add."""

        def miss(cut: Cut) -> float:
            limit = replace(self.limits[cut.measure], value=claimed[cut.measure])
            return limit.shortfall(tried.cuts[cut]) / self.model.size_of(self.limits[cut.measure])

        failed = [
            c for c in tried.cuts if c.measure in claimed and c not in self.cuts and miss(c) > NOISE
        ]
        failed.sort(key=miss, reverse=True)
        if rough := [r for r in map(self._rough, failed) if r and r not in self.cuts]:
            self.cuts += tuple(rough[:_ROUGH_AT_ONCE])
        else:
            outdone = list(map(self._rough, full := failed[:_CUTS_AT_ONCE]))
            self.cuts = (*(c for c in self.cuts if c not in outdone), *full)
        return bool(failed)

    def _rough(self, cut: Cut) -> LossCut | None:
        if isinstance(cut, LossCut) and can_be_summed(
            self.model.plan, self.model.networks[cut.network]
        ):
            return replace(cut, rough=True)
        return None

    def _start(self, change: WithCuts, start: Point) -> Plan[Point | None]:
        """Extend a design to the model with cuts, by putting its recoveries in the copies."""
        tried = yield from self._try(start)
        checker = self.engine.changed(change).checker
        values = start.variables(self.engine.changed(change.change).model).tolist()
        for cut in change.cuts:
            if isinstance(cut, LossCut):  # one that takes no flow leaves the design as it is
                recovery = tried.recoveries.get(full := replace(cut, rough=False))
                plan = dict(enumerate(values)) if recovery is None else recovery
                values += [
                    sum(plan.get(n, 0.0) for n in g) for g in cut.problem(self.model.plan)[1]
                ]
                has_plan = recovery is not None or full not in tried.recoveries
                values += [float(has_plan)] * cut.optional
        return checker.known(values)

    def _try(self, point: Point) -> Plan[_TrueMeasures]:
        values = point.variables(self.model)
        if (key := values.tobytes()) not in self.tried:
            labels = (variable.label for variable in self.model.variables)
            design = Design(dict(zip(labels, values.tolist(), strict=True)), {}, origin="search")
            tried = _TrueMeasures({}, {}, {}, {}, True)
            for measure, limit in self.limits.items():
                if limit.robust:
                    self._vary(limit, design, tried)
                elif not (yield from self._stress(measure, design, tried)):
                    tried = tried._replace(proven=False)
            self.tried[key] = tried
        return self.tried[key]

    def _vary(self, limit: Limit, design: Design, tried: _TrueMeasures) -> None:
        assert self.model.uncertainty
        value, _, where = worst_case(self.model.uncertainty, limit, design)
        tried.measures[limit.measure] = value
        tried.rounding[limit.measure] = Judged.of(self.model, design).noise[limit.name]
        if abs(value) < UNDEFINED:
            moves = tuple(sorted(where.items()))
            tried.cuts[DataCut(limit.measure, limit.name, limit.relation, moves)] = value

    def _stress(self, measure: str, design: Design, tried: _TrueMeasures) -> Plan[bool]:
        """Measure the design's share after each loss, and tell whether all those are proven."""
        from codemr_lang.questions.stress.solve import Subject

        network = next(n for n in self.model.networks if n.name == Measure.named(measure).subject)
        subject = Subject(self.model, network, Distinct(design, [""]), Trial(recover="shares"))
        cases = list(dict.fromkeys(subject.cases.values()))
        answers: list[Recovered] = yield list(map(self.recoveries.answer, cases))
        for case, answer in zip(cases, answers, strict=True):
            after = case.aftermath
            cut = LossCut(
                measure, after.network, Outage(case.lost, after.start), measure in self.admit_0
            )
            tried.cuts[cut], tried.recoveries[cut] = answer.share, answer.values
        tried.measures[measure] = min((answer.share for answer in answers), default=1.0)
        return all(answer.proven for answer in answers)


def _as_good(point: Point, claimed: Point, stage: Stage) -> bool:
    """Tell whether the design with its true measures meets the holds, at the solver's value."""
    held = all(
        hold.costs @ point.deviations
        <= max(hold.limit, float(hold.costs @ claimed.deviations)) + FEASIBLE / 10
        for hold in stage.holds
    )
    return held and not exceeds(stage.value(point), stage.value(claimed), FEASIBLE / 10)
