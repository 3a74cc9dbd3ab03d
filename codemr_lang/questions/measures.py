"""What can be limited besides the goals: a design's worst shares, and its extremes under `vary`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from codemr_lang.model.model import SHARES, Model, Network
from codemr_lang.questions.robustness.record import Robustness
from codemr_lang.questions.robustness.solve import robustness
from codemr_lang.questions.stress.record import Question, Stressed
from codemr_lang.questions.stress.recovery import Recoveries
from codemr_lang.solving.scenario import Design, Distinct, Id, Scenario
from codemr_lang.solving.workers.crew import Crew

_MOST_PLANNED = 24
_UNPROVEN = "a recovery was not solved to the end, so `recovered` may be understated"


class Measures:
    """`networks` are those with a limit on a share. The other fields grow with each `measure`."""

    def __init__(self, model: Model, limited: Collection[str]) -> None:
        self.model = model
        self.networks: list[Network] = [
            n for n in model.networks if any(f"{share}({n.name})" in limited for share in SHARES)
        ]
        self.recover = any(f"recovered({network.name})" in limited for network in self.networks)
        self.robustness: dict[Design, Robustness] = {}
        self.doubtful: set[Design] = set()
        self.recoveries = Recoveries()

    @property
    def shares(self) -> list[str]:
        return [f"{s}({n.name})" for n in self.networks for s in SHARES[: 1 + self.recover]]

    @property
    def share_before(self) -> float:
        """Of a budget, for a step that recoveries will follow."""
        return 0.6 if self.networks else 1.0

    def measure(self, crew: Crew, designs: Sequence[Distinct]) -> None:
        """Fills in the `measures` of each design."""
        for distinct in designs:
            distinct.design.measures.clear()  # a search leaves those that it steered by
        if self.networks:
            from codemr_lang.questions.stress.solve import stress

            by_id = {distinct.id: distinct.design for distinct in designs}
            question = Question(recover="shares" if self.recover else "nothing")
            for found in stress(crew, self.networks, designs, question, self.recoveries):
                for share in SHARES[: 1 + self.recover]:
                    worst = found.worst(share) or 0.0
                    by_id[found.id].measures[f"{share}({found.network})"] = worst
                self.doubtful.update([by_id[found.id]] * found.unproven)
        if self.model.uncertainty:
            for distinct in designs:
                self.robustness[distinct.design] = robustness(
                    self.model.uncertainty, distinct.design
                )
                distinct.design.measures.update(self.robustness[distinct.design].measures)

    def by_id(self, designs: Sequence[Distinct]) -> dict[Id, Robustness]:
        return {d.id: self.robustness[d.design] for d in designs if d.design in self.robustness}

    def noted(self, scenarios: list[Scenario]) -> list[Scenario]:
        return [
            replace(s, note=s.note or _UNPROVEN) if s.design in self.doubtful else s
            for s in scenarios
        ]

    def plans(self, crew: Crew, designs: Sequence[Distinct]) -> list[Stressed]:
        """The recovery plans of the first designs, where a share is limited."""
        if not self.networks:
            return []
        from codemr_lang.questions.stress.solve import stress

        return stress(crew, self.networks, designs[:_MOST_PLANNED], Question(), self.recoveries)
