"""Works out what can be limited besides the goals: a design's shares after its worst loss, and its
goals' extremes under `vary`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from codemr_lang.model.measures import SHARES, Measure, shares_among
from codemr_lang.model.model import Model
from codemr_lang.questions.futures.solve import overlooked, replan
from codemr_lang.questions.robustness.record import Robustness
from codemr_lang.questions.robustness.solve import robustness
from codemr_lang.questions.stress.record import Trial
from codemr_lang.questions.stress.recovery import Recoveries
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Distinct, Scenario
from codemr_lang.solving.workers.crew import Crew

_UNPROVEN = "a recovery was not solved to the end, so `recovered` may be understated"
_UNPLANNED = "the futures that the goals do not look at may have better plans than those given"


class Measures:
    """Measures designs for the `limited` names and for the shares among the goals of a `front`,
    and remembers what that has taught it."""

    def __init__(self, model: Model, limited: Collection[str], front: Collection[str] = ()) -> None:
        shares = list(map(Measure.named, shares_among([*limited, *front])))
        self.goals = shares_among(front)
        self.model = model
        self.networks = [n for n in model.networks if n.name in (s.subject for s in shares)]
        self.kinds = SHARES if any(s.kind == "recovered" for s in shares) else SHARES[:1]
        self.robustness: dict[Design, Robustness] = {}
        self.doubts: dict[Design, str] = {}
        self.replans = bool(model.futures)
        self.recoveries = Recoveries()

    @classmethod
    def like(cls, results: Results) -> "Measures":
        """Return those of a finished run, so that new designs get all that the others have."""
        limited = [*results.shares, *(x.name for x in results.first_limits)]
        measures = cls(results.model, limited, results.request.front)
        known = results.robustness
        measures.robustness = {d.design: known[d.id] for d in results.all_designs if known}
        return measures

    @property
    def shares(self) -> list[str]:
        return [Measure(kind, n.name).name for n in self.networks for kind in self.kinds]

    @property
    def share_before(self) -> float:
        """The share of a budget for a step that recoveries, or plans for futures, will follow."""
        return 0.6 if self.networks else 0.9 if self.replans and overlooked(self.model) else 1.0

    def measure(self, crew: Crew, designs: Sequence[Distinct]) -> None:
        """Fill in the `measures` of each design, and the shares among its `goals`."""
        if self.replans:  # a share is the plan's, so one that was steered by must not move
            unplanned = replan(crew, [d.design for d in designs], plan_stays=bool(self.networks))
            self.doubts |= dict.fromkeys(unplanned, _UNPLANNED)
        for design, _ in designs:
            design.measures.clear()  # a search leaves those that it steered by
        if self.networks:
            from codemr_lang.questions.stress.solve import stress

            by_id = {distinct.id: distinct.design for distinct in designs}
            trial = Trial(recover="shares" if "recovered" in self.kinds else "nothing")
            for found in stress(crew, self.networks, designs, trial, self.recoveries):
                design = by_id[found.id]
                for kind in self.kinds:
                    design.measures[Measure(kind, found.network).name] = found.worst(kind) or 0.0
                self.doubts |= dict.fromkeys([design] * found.unproven, _UNPROVEN)
        for design, _ in designs:
            design.goals.update({name: design.measures[name] for name in self.goals})
        if self.model.uncertainty:
            for design, _ in designs:
                self.robustness[design] = robustness(self.model.uncertainty, design)
                design.measures.update(self.robustness[design].measures)

    def noted(self, scenarios: list[Scenario]) -> list[Scenario]:
        """Return the scenarios, with a note on each whose shares or plans are not proven."""
        return [
            replace(s, note=s.note or self.doubts[s.design]) if s.design in self.doubts else s
            for s in scenarios
        ]
