"""Designs under disruption: what each loss does at once, and what can be recovered."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from codemr_lang import size_limits
from codemr_lang.diagnostics import misuse
from codemr_lang.model.evaluate import Evaluation
from codemr_lang.model.model import Model
from codemr_lang.model.network import Network
from codemr_lang.phrases import listed
from codemr_lang.questions.stress.losses import Loss, Planned, element_name, element_named, having
from codemr_lang.questions.stress.record import Disruption, Stressed, Trial
from codemr_lang.questions.stress.recovery import Recovered, Recoveries, Recovery, kept_variables
from codemr_lang.solving.scenario import Distinct, detour_sentence
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.schedule import Plan
from codemr_lang.tolerances import NOISE


def stress(
    crew: Crew,
    networks: Sequence[Network],
    designs: Sequence[Distinct],
    trial: Trial,
    recoveries: Recoveries,
) -> list[Stressed]:
    if not designs:
        return []
    model = crew.engine.model
    networks = having(networks, trial.lose)
    subjects = [
        Subject(model, network, distinct, trial) for distinct in designs for network in networks
    ]
    cases = list(dict.fromkeys(case for subject in subjects for case in subject.cases if case))

    def counted(case: Recovery) -> Plan[Recovered]:
        answer = yield from recoveries.answer(case)
        crew.progress("Stressing", 1, len(cases))
        return answer

    def plan() -> Plan[list[Recovered]]:
        return (yield list(map(counted, cases)))

    crew.activity("Stressing", 0, len(cases))
    answers = dict(zip(cases, crew.solve(plan, ["recovery"]), strict=True))
    return [subject.stressed(answers) for subject in subjects]


class Subject:
    def __init__(self, model: Model, network: Network, distinct: Distinct, trial: Trial) -> None:
        self.network, self.distinct, self.trial = network, distinct, trial
        design = Evaluation.by_label(model, distinct.design.variables)
        self.planned = planned = Planned(network, design)
        if trial.lose:
            self.losses = [tuple(element_named(network, text) for text in trial.lose)]
        else:
            self.losses = list(islice(planned.losses(trial.depth), size_limits.DISRUPTIONS + 1))
        if len(self.losses) > size_limits.DISRUPTIONS:
            message = f"That makes more than {size_limits.DISRUPTIONS:,} disruptions of one design."
            raise misuse(message, "Use a smaller `--depth`, or ask with `--lose`.")

        kept = tuple((n, design.values[n]) for n in kept_variables(model, network))
        rows = None
        if trial.recover == "plans":
            rows = model.rows_of(int(distinct.id)) if distinct.design.origin == "weights" else ()
        deliveries = tuple(planned.deliveries.items())
        # A design that loses no flow is its own recovery, unless the best plan is wanted. And
        # for the worst share the nodes will do: losing an edge is no worse than losing its tail.
        self.cases = [
            Recovery(
                model.networks.index(network),
                tuple(sorted(planned.lost_links(loss))),
                kept,
                deliveries,
                rows,
            )
            if trial.recover != "nothing"
            and not network.why_no_shares
            and (rows is not None or (len(loss[0]) == 1 and planned.carries(loss)))
            else None
            for loss in self.losses
        ]

    def stressed(self, answers: dict[Recovery, Recovered]) -> Stressed:
        network = self.network
        found = [
            self._disruption(loss, answers[case] if case else Recovered("optimal", 1.0))
            for loss, case in zip(self.losses, self.cases, strict=True)
        ]
        total = None if network.why_no_shares else sum(self.planned.deliveries.values())
        detours = sorted({way for case in self.cases if case for way in answers[case].detours})
        return Stressed(
            network.name,
            self.distinct.scenarios,
            total,
            found,
            [] if total is None else [*self._notes(), *map(detour_sentence, detours)],
        )

    def _notes(self) -> Iterator[str]:
        network, flows = self.network, self.planned.flows
        ends = [n for n in network.nodes if n in flows and not flows.out_degree(n)]
        if uncounted := [network.node_name(n) for n in ends if n not in network.sinks]:
            yield (
                f"In {network.name}, flow that ends at {listed(uncounted)} is no delivery, since "
                "an edge could lead on from there."
            )
        senders = {link.tail.set for link in network.links if link.tail.set != link.head.set}
        if counted := [
            network.node_name(n) for n in ends if n in network.sinks and n.set in senders
        ]:
            yield (
                f"In {network.name}, flow into {listed(counted)} counts as delivery, since no "
                "edge can lead on from there."
            )
        if any(len(link.flows or ()) > 1 for link in network.links if link.head in network.sinks):
            yield (
                f"Deliveries in {network.name} are summed over the further indices of its flows, "
                "such as products or periods. So a recovery may deliver one product, or in one "
                "period, in the place of another, unless a constraint forbids it."
            )

    def _disruption(self, loss: Loss, answer: Recovered) -> Disruption:
        network = self.network
        lost = [self.planned.name(element) for element in loss]
        cut_off = list(map(network.node_name, self.planned.cut_off(loss)))
        if network.why_no_shares:
            return Disruption(lost, cut_off)
        if self.trial.recover == "nothing":
            return Disruption(lost, cut_off, self.planned.immediate(loss))
        flows: dict[str, float] = {}
        for link, flow in zip(network.links, answer.flows, strict=False):
            if abs(flow) > NOISE * max(map(abs, answer.flows)):
                name = element_name(network, (link.tail, link.head))
                flows[name] = flows.get(name, 0.0) + flow
        return Disruption(
            lost,
            cut_off,
            self.planned.immediate(loss),
            answer.share,
            answer.status,
            answer.goals,
            flows,
            list(answer.waive),
        )
