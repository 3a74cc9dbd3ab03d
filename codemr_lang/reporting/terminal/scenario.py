"""One scenario: what each priority reached, the goals, the variables and what binds."""

from collections.abc import Sequence
from functools import cached_property

from rich.console import Console

from codemr_lang.diagnostics import misuse
from codemr_lang.model.model import SHARES, Constraint, Group, Limit, Model, Priority
from codemr_lang.phrases import counted, listed, number, percent, ranges, suggestion
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.reporting import limit_wording
from codemr_lang.reporting.terminal import constraints, front, quantities, robustness, searches
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.reporting.terminal.quantities import Listing
from codemr_lang.reporting.terminal.what_if import what_if
from codemr_lang.reporting.wording import overrides, unproven
from codemr_lang.results.binding import binding
from codemr_lang.results.definitions import Amount, breakdowns, definitions, variables
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import margin, moved
from codemr_lang.results.tolerance import allowances
from codemr_lang.solving.scenario import Design, Scenario
from codemr_lang.tolerances import NOISE

_TWO_SCREENS = 100
_ROWS = (40, 20, 12, 8, 6, 5, 4, 3, 2, 0)
"""For each table, the first of these with which all fits. At 0, a name gets one line."""


def show(
    console: Console,
    results: Results,
    scenario: Scenario,
    everything: bool = False,
    names: Sequence[str] = (),
) -> None:
    """In two screens; or `everything`; or just these `names`, in full."""
    _require_names(results.model, names)
    if (design := scenario.design) is None:
        _head(console, results, scenario)
        say(console, "No design was found." if results.front else "This scenario has no design.")
        return
    view = _View(results, scenario, design, everything)
    if names:
        _head(console, results, scenario)
        for name in dict.fromkeys(names):
            view.one(console, name)
    elif everything:
        view.whole(console, None)
    else:
        view.whole(console, next((n for n in _ROWS if view.fits(console, n)), 0))


def _require_names(model: Model, names: Sequence[str]) -> None:
    if not names:
        return
    known = [*model.names.indices, *(g.declaration.name for g in model.goals)]
    known += dict.fromkeys(c.declaration.name for c in model.constraints)
    for name in names:
        if name not in known:
            stem = name.partition("[")[0].strip()
            hint = suggestion(stem, known, f"It has {listed(dict.fromkeys(known), most=30)}.")
            raise misuse(f"This design has no values under the name `{name}`.", hint)


class _View:
    """What a design comes to, worked out once for however many tries it takes to fit."""

    def __init__(self, results: Results, scenario: Scenario, design: Design, zeros: bool) -> None:
        self.results, self.scenario, self.design = results, scenario, design
        self.model = model = results.model
        self.evaluation = results.evaluation(design)
        self.parts = breakdowns(model, design)
        self.variables = [Listing(q, zeros) for q in variables(model, design)]
        self.definitions = [Listing(q, zeros) for q in definitions(model, design)]

    @cached_property
    def _active(self) -> tuple[list[Constraint], int]:
        """Those that bind, and how many more say nothing."""
        found = binding(self.evaluation)
        return found, len({c.label for c in self.evaluation.active()}) - len(found)

    def fits(self, console: Console, most: int) -> bool:
        with console.capture() as trial:
            self.whole(console, most)
        return trial.get().count("\n") <= _TWO_SCREENS

    def whole(self, console: Console, most: int | None) -> None:
        _head(console, self.results, self.scenario)
        _standing(console, self.results, self.scenario, self.design, self.parts)
        for group in self.model.groups:
            if own := [v for v in self.variables if v.quantity.declaration.group == group]:
                heading(console, _group_title(self.model, group))
                quantities.listings(console, own, most)
        told = {amount.name for amounts in self.parts.values() for amount in amounts}
        if rest := [d for d in self.definitions if d.quantity.indices or d.name not in told]:
            heading(console, "Definitions")
            quantities.listings(console, rest, most)
        _networks(console, self.results, self.design)
        constraints.active(console, *self._active, most)
        if most is not None:
            console.print()
            say(console, "For one name in full, add --name NAME. For everything, add --all.", "dim")

    def one(self, console: Console, name: str) -> None:
        if own := [one for one in (*self.variables, *self.definitions) if one.name == name]:
            console.print()
            quantities.listings(console, own, None)
        elif goals := [g for g in self.model.goals if g.declaration.name == name]:
            console.print()
            rows = [[g.name, number(self.design.goals[g.name]), g.description] for g in goals]
            table(console, ["", "", ""], rows, "lrw")
            _parts(console, {g.name: self.parts[g.name] for g in goals if g.name in self.parts})
        elif rules := [c for c in self.model.constraints if c.declaration.name == name]:
            heading(console, f"Constraint {name}")
            constraints.in_full(console, self.evaluation, rules)
        else:
            say(console, f"`{name}` has no entries that are numbers.")


def _head(console: Console, results: Results, scenario: Scenario) -> None:
    searched = isinstance(scenario.id, str)
    kind = "design" if searched else results.noun
    console.print(
        f"{results.model.title}: {kind} {scenario.id} ({scenario.status})",
        style="bold",
        markup=False,
    )
    if scenario.note:
        say(console, f"Note: {scenario.note}.", "yellow")
    if results.front and not searched and scenario.status == "feasible":
        say(console, "It is unproven: another design may be better.", "yellow")
    elif scenario.gap is not None:
        say(console, unproven([scenario]), "yellow")
    what_if(console, results.model)


def _parts(console: Console, parts: dict[str, list[Amount]]) -> None:
    if parts:
        heading(console, "What the goals are made of")
        quantities.parts(console, parts)


def _standing(
    console: Console,
    results: Results,
    scenario: Scenario,
    design: Design,
    parts: dict[str, list[Amount]],
) -> None:
    """How the design came about, and how it does on the goals."""
    searched = isinstance(scenario.id, str)
    if overrides(results):
        console.print()
    if same := [s.id for s in results.scenarios if s.design is design and s is not scenario]:
        say(
            console,
            f"The same design comes from scenario{'s' * (len(same) > 1)} {ranges(same, most=12)}.",
        )
    if searched and results.within_limits:
        say(console, _origin(results, results.within_limits, scenario))
    if missed := [x for x in results.first_limits if not meets(x, design)]:
        say(console, _misses(results, design, missed), "yellow")
    elif results.satisficing and not (searched and results.search):
        say(console, "It is satisficing.")
    if results.front:
        front.of_design(console, results, results.front, scenario)
    elif results.model.goals:
        _goals(console, results, scenario)
    _parts(console, parts)
    if results.model.goals and not (searched or results.front):
        heading(console, "Priorities")
        for priority, best in zip(results.model.priorities, scenario.best, strict=True):
            say(console, _story(results, scenario, priority, best))
        say(console, "Of the designs that were left, this one does best on all goals together.")
        searches.tolerances(console, list(allowances(results.model, scenario)))
    if results.robustness:
        heading(console, "When the data vary")
        robustness.of_design(
            console, results, next(d for d in results.all_designs if d.design is design)
        )


def _misses(results: Results, design: Design, missed: list[Limit]) -> str:
    text = f"It misses {listed(map(limit_wording.limit, missed), most=20)}."
    for limits in results.relaxations:
        if all(meets(x, design) for x in limits):
            relaxed = listed(map(limit_wording.limit, moved(results.first_limits, limits)), most=20)
            return f"{text} It is satisficing only with the limits relaxed to {relaxed}."
    return text


def _origin(results: Results, found: WithinLimits, scenario: Scenario) -> str:
    assert scenario.design
    best = [f"the best {goal}" for goal, at in found.best_design.items() if at == scenario.id]
    reasons = ["the most to spare"] * (scenario is found.designs[0]) + best
    room = percent(max(0.0, margin(results.model, found.final, scenario.design)))
    return (
        f"A search found it within {listed(map(limit_wording.limit, found.final), most=20)}. "
        f"Of those designs it has {listed(reasons)}. Its least margin is {room}."
    )


def _goals(console: Console, results: Results, scenario: Scenario) -> None:
    heading(console, "Goals")
    rows = []
    for goal in results.model.goals:
        value, weight = scenario.goals[goal.name], scenario.weights.get(goal.name)
        shown = [
            number(goal.target),
            number(value),
            *(number(round(d, 9), 4) for d in goal.deviations(value)),
        ]
        rows.append(
            [goal.name, goal.description, "" if weight is None else number(weight, 3), *shown]
        )
    table(console, ["Goal", "", "Weight", "Target", "Value", "d⁻", "d⁺"], rows, "lwrrrrr")


def _story(results: Results, scenario: Scenario, priority: Priority, best: float) -> str:
    goals = [results.model.goals[n] for n in priority.goals]
    weighed = [goal for goal in goals if scenario.weights[goal.name]]
    met = [goal.name for goal in weighed if goal.unwanted(scenario.goals[goal.name]) < NOISE]
    missed = [goal.name for goal in weighed if goal.name not in met]
    f, held = f"f{priority.number}", priority.held_at(best)
    text = f"Priority {priority.number} reached {f} = {number(best)}. "
    text += (
        f"It left every design with {f} <= {number(held)}"
        if held > best
        else "It left every design that is as good"
    )
    free = [goal.name for goal in goals if goal not in weighed]
    text += f", whatever {listed(free)} may be." if free else "."
    verdicts = [
        f"{verb} the target of {listed(names)}"
        for verb, names in (("meets", met), ("misses", missed))
        if names
    ]
    return f"{text} The design {' and '.join(verdicts)}." if verdicts else text


def _group_title(model: Model, group: Group) -> str:
    return f"{group.title or group.name} (level {group.level})" if model.groups[1:] else "Variables"


def brief_variables(console: Console, model: Model, design: Design) -> None:
    """For the report of a run with one scenario."""
    every = variables(model, design)
    for group in model.groups:
        if own := [q for q in every if q.declaration.group == group]:
            heading(console, _group_title(model, group))
            quantities.flat(console, own, most=20)


def _networks(console: Console, results: Results, design: Design) -> None:
    for network in results.model.networks:
        from codemr_lang.model.graph import edge_count, graph_of, is_planar, resilience_index

        graph = graph_of(network, results.evaluation(design))
        index = resilience_index(graph)
        heading(console, f"Network {network.name}")
        text = (
            f"{counted(edge_count(graph), 'edge')} in use among "
            f"{counted(len(graph), 'possible node')}"
        )
        say(console, f"{text}." if index is None else f"{text}: RI = {number(index, 4)}.")
        if idle := sum(flow == 0 for _, _, flow in graph.edges(data="flow")):
            say(console, f"{counted(idle, 'edge in use carries', 'edges in use carry')} nothing.")
        for share in SHARES:
            if (value := design.measures.get(f"{share}({network.name})")) is not None:
                say(console, f"The worst {share} share of deliveries is {number(value, 4)}.")
        if not is_planar(graph):
            say(console, "It is not planar, which RI assumes.", "yellow")
