"""Puts designs through losses: what each does at once, and what can be recovered."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

from codemr_lang import size_limits
from codemr_lang.diagnostics import misuse
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.network import Network
from codemr_lang.model.written_out import taken_over_futures
from codemr_lang.phrases import listed
from codemr_lang.questions.stress.aftermath import Aftermath
from codemr_lang.questions.stress.harm import harm, unharmed
from codemr_lang.questions.stress.losses import Loss, Planned, element_name, element_named, having
from codemr_lang.questions.stress.outage import (
    Flow,
    deliveries,
    flows_stopped,
    kept_variables,
    past_definitions,
)
from codemr_lang.questions.stress.record import WHOLE, Disruption, Stressed, Trial
from codemr_lang.questions.stress.recovery import Recovered, Recoveries, Recovery
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Distinct, detour_sentence
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import Plan, T
from codemr_lang.tolerances import FEASIBLE, NOISE

Survival = tuple[int, bool]
"""A time to survive, and whether it is proven. If not, it may be longer."""


def limits_of(results: Results, design: Design) -> tuple[Limit, ...]:
    """Return the limits on goals that this design's recoveries heed. A robust one is a plain one
    there, as a recovery is planned for the data as given."""
    search = results.search if design.origin == "search" else None
    limits = search.final if search else results.first_limits
    return tuple(Limit(x.name, x.relation, x.value) for x in limits if results.model.goal(x.name))


def stress(
    crew: Crew,
    networks: Sequence[Network],
    designs: Sequence[Distinct],
    trial: Trial,
    recoveries: Recoveries,
    results: Results | None = None,
) -> list[Stressed]:
    """Try each design's networks. The `results` give the limits that recovery plans heed."""
    if not designs:
        return []
    subjects = [
        Subject(
            crew.engine.model, network, d, trial, limits_of(results, d.design) if results else ()
        )
        for d in designs
        for network in having(networks, trial.lose)
    ]
    cases = list(dict.fromkeys(case for subject in subjects for case in subject.cases.values()))
    total = len(cases) + sum(len(subject.timed_losses) for subject in subjects)

    def counted(plan: Plan[T]) -> Plan[T]:
        answer = yield from plan
        crew.progress("Stressing", 1, total)
        return answer

    def plan() -> Plan[list[Stressed]]:
        found = yield [counted(recoveries.answer(case)) for case in cases]
        answers = dict(zip(cases, found, strict=True))
        stressed = []
        for subject in subjects:
            losses = subject.timed_losses
            times = yield [counted(subject.survival(x, recoveries)) for x in losses]
            stressed.append(subject.stressed(answers, dict(zip(losses, times, strict=True))))
        return stressed

    crew.activity("Stressing", 0, total)
    return crew.solve(plan, ["recovery"])


class Subject:
    """One design's network under trial. `cases` has a job for each loss and each period that it
    may start in, unless that stops no flow: the design is then its own recovery."""

    def __init__(
        self,
        model: Model,
        network: Network,
        distinct: Distinct,
        trial: Trial,
        limits: tuple[Limit, ...] = (),
    ) -> None:
        model = model.plan
        self.model, self.network, self.distinct, self.trial = model, network, distinct, trial
        self.design = design = Evaluation.by_label(model, distinct.design.variables)
        self.planned, self.periods = Planned(network, design), model.stress_of(network).periods
        self.losses = self._losses()
        self.starts = range(
            len(self.periods.members) if self.periods and self.periods.any_start else 1
        )
        self.deliveries = tuple(map(design.of, deliveries(model, network)))
        self.limits = tuple(x for x in limits if not taken_over_futures(model, x.name))
        self.goals, self.aftermath = unharmed(model, distinct.design), cache(self._aftermath)
        self.whole = self._whole_decisions() if trial.recover == "plans" else ()
        # For the worst share the sites will do: losing an edge is no worse than losing its tail.
        wanted = [x for x in self.losses if trial.recover == "plans" or len(x[0]) == 1]
        solvable = trial.recover != "nothing" and not network.why_no_shares
        touching = [x for x in wanted if self.planned.carries(x)] if solvable else []
        touching.sort(key=lambda loss: -self.planned.carried(loss))  # in case time runs out
        self.timed_losses = touching if self.periods and trial.recover == "plans" else []
        jobs = (((x, start), self._job(x, start)) for start in self.starts for x in touching)
        self.cases = {key: job for key, job in jobs if job}

    def _losses(self) -> list[Loss]:
        if self.trial.lose:
            return [tuple(element_named(self.network, text) for text in self.trial.lose)]
        every = self.planned.losses(self.trial.depth, self.trial.sites_only)
        if (
            len(losses := list(islice(every, size_limits.DISRUPTIONS + 1)))
            > size_limits.DISRUPTIONS
        ):
            message = f"That makes more than {size_limits.DISRUPTIONS:,} disruptions of one design."
            raise misuse(message, "Use a smaller `--depth`, or ask with `--sites` or `--lose`.")
        return losses

    def _whole_decisions(self) -> tuple[tuple[int, float], ...]:
        """Return the designed value of each integer variable that is neither kept nor a flow."""
        model, network = self.model, self.network
        flows = {carried.declaration.name for carried in network.carried}
        others = {n for n, v in enumerate(model.variables) if v.declaration.name in flows}
        others |= set(kept_variables(model, network))
        whole = (n for n, v in enumerate(model.variables) if v.integer or v.choices)
        return tuple((n, self.design.values[n]) for n in whole if n not in others)

    def _aftermath(self, start: int) -> Aftermath:
        model, network, design = self.model, self.network, self.design
        kept = tuple((n, design.values[n]) for n in kept_variables(model, network, start))
        past = tuple(map(design.of, past_definitions(model, network, start)))
        return Aftermath(model.networks.index(network), start, kept, past, self.deliveries)

    def _stopped(self, loss: Loss, start: int, lasting: int | None = None) -> set[Flow]:
        """Return the flows that stop. An edge is out for as long as its tail would be."""
        stopped = set[Flow]()
        for element in loss:
            own = self.periods.lasting[element[0]] if self.periods and lasting is None else lasting
            links = self.planned.lost_links((element,))
            stopped |= flows_stopped(self.model, self.network, links, start, own)
        return stopped

    def _job(self, loss: Loss, start: int, lasting: int | None = None) -> Recovery | None:
        """With `lasting`, it is a loss of that many periods, of which only the share is wanted."""
        stopped = self._stopped(loss, start, lasting)
        if stopped.isdisjoint(self.planned.amounts):
            return None
        job = Recovery(self.aftermath(start), tuple(sorted(stopped)))
        if self.trial.recover != "plans" or lasting is not None:
            return job
        weighted = self.distinct.design.origin == "weights"
        rows = self.model.rows_of(int(self.distinct.id)) if weighted else ()
        return Recovery(replace(job.aftermath, limits=self.limits), job.lost, rows, self.whole)

    def survival(self, loss: Loss, recoveries: Recoveries) -> Plan[Survival]:
        """Find the most periods that the loss can last with everything delivered, by bisection."""
        assert self.periods
        least, proven = len(self.periods.members), True
        for start in self.starts:
            # Only a shorter time than is known already would be news.
            low, high = 0, min(least, len(self.periods.members) - start) + 1
            tried = top = high - 1
            while high - low > 1:
                job = self._job(loss, start, tried)
                found = (yield from recoveries.answer(job)) if job else Recovered("optimal", 1.0)
                proven &= found.proven or found.share >= WHOLE
                low, high = (tried, high) if found.share >= WHOLE else (low, tried)
                tried = (low + high) // 2
            least = low if low < top else least
        return least, proven

    def stressed(self, answers: dict[Recovery, Recovered], times: dict[Loss, Survival]) -> Stressed:
        network, count = self.network, len(self.periods.members) if self.periods else None
        as_designed = self._edges(self.planned.on_links)
        unchanged = Disruption(
            [], [], 1.0, 1.0, "optimal", self.goals, as_designed, [], as_built=1.0
        )
        found = [self._disruption(x, answers, unchanged, times.get(x)) for x in self.losses]
        total = None if network.why_no_shares else sum(self.deliveries)
        detours = sorted({way for case in self.cases.values() for way in answers[case].detours})
        notes = [] if total is None else [*self._notes(), *map(detour_sentence, detours)]
        return Stressed(
            network.name, self.distinct.scenarios, total, found, notes, self.trial.sites_only, count
        )

    def _disruption(
        self,
        loss: Loss,
        answers: dict[Recovery, Recovered],
        unchanged: Disruption,
        survival: Survival | None,
    ) -> Disruption:
        """Describe a loss by its worst start. Each share is the least over all starts."""
        lost = [self.planned.name(element) for element in loss]
        cut_off = list(map(self.network.node_name, self.planned.cut_off(loss)))
        if self.network.why_no_shares:
            return Disruption(lost, cut_off)
        immediate = min(self.planned.immediate(self._stopped(loss, s)) for s in self.starts)
        if self.trial.recover == "nothing":
            return Disruption(lost, cut_off, immediate)
        found = replace(unchanged, lost=lost, cut_off=cut_off, immediate=immediate)
        own = {s: answers[self.cases[loss, s]] for s in self.starts if (loss, s) in self.cases}
        start = min(
            own,
            key=lambda s: (own[s].share, -harm(self.model, self.goals, own[s].goals).share),
            default=0,
        )
        proven = all(answer.proven for answer in own.values()) and (not survival or survival[1])
        if worst := own.get(start):
            found = self._with_plan(found, worst)
            found = replace(found, as_built=min(a.as_built or 0.0 for a in own.values()))
        if found.status == "optimal" and not proven:
            found = replace(found, status="feasible")
        if periods := self.periods:
            lasts = max(periods.lasting[element[0]] for element in loss)
            survives = survival[0] if survival else len(periods.members)
            found = replace(
                found, start=str(periods.members[start]), lasts=lasts, survives=survives
            )
        return found

    def _with_plan(self, found: Disruption, answer: Recovered) -> Disruption:
        variables, values, designed = self.model.variables, answer.values or {}, self.design.values
        raised = [n for n, x in values.items() if x > designed[n] + FEASIBLE * max(1.0, abs(x))]
        whole, timed = dict(self.whole), self.periods.of_variables if self.periods else raised
        timeless = (n for n in raised if n not in whole and n not in timed)
        return replace(
            found,
            recovered=answer.share,
            status=answer.status,
            goals=answer.goals,
            flows=self._edges(answer.flows or {}),
            waive=list(answer.waive),
            changed=[
                variables[n].label
                for n, was in self.whole
                if answer.values is not None and values.get(n, 0.0) > was + NOISE
            ],
            timeless=[variables[n].label for n in timeless] if self.periods else [],
        )

    def _edges(self, on_links: dict[int, float]) -> dict[str, float]:
        """Return what each edge carries, by its name."""
        flows, dust = dict[str, float](), NOISE * max(map(abs, on_links.values()), default=0.0)
        for n, flow in sorted(on_links.items()):
            if abs(flow) > dust:
                name = element_name(self.network, self.network.links[n][:2])
                flows[name] = flows.get(name, 0.0) + flow
        return flows

    def _notes(self) -> Iterator[str]:
        network, flows = self.network, self.planned.flows
        ends = [n for n in network.nodes if n in flows and not flows.out_degree(n)]
        if uncounted := [network.node_name(n) for n in ends if n not in network.sinks]:
            yield (
                f"In {network.name}, flow that ends at {listed(uncounted)} is no delivery, since "
                "an edge could lead on from there."
            )
        senders = {link.tail.set for link in network.links if link.tail.set != link.head.set}
        counted = [network.node_name(n) for n in ends if n in network.sinks and n.set in senders]
        if counted:
            yield (
                f"In {network.name}, flow into {listed(counted)} counts as delivery, since no "
                "edge can lead on from there."
            )
        last = (n for n, link in enumerate(network.links) if link.head in network.sinks)
        periods = self.periods.of_flows if self.periods else None
        if any(
            len(network.links[n].flows or ()) > (len(set(periods[n])) if periods else 1)
            for n in last
        ):
            yield (
                f"Deliveries in {network.name} are summed over the further indices of its flows, "
                f"such as products{' or periods' * (not periods)}. So a recovery may deliver one "
                "in the place of another, unless a constraint forbids it."
            )
