"""The report on one design: how it stands, its goals, its variables, and what binds it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

from codemr_lang.building.contents import Given
from codemr_lang.diagnostics import misuse
from codemr_lang.model.declaration import Group
from codemr_lang.model.futures import PLAN
from codemr_lang.model.measures import SHARES, Measure
from codemr_lang.model.model import Constraint, Model, Priority
from codemr_lang.model.written_out import futures_of
from codemr_lang.phrases import counted, listed, number, ranges, readable, suggestion
from codemr_lang.questions.futures import report as futures_report
from codemr_lang.questions.futures.spread import place_of, realised
from codemr_lang.questions.registry import answered
from codemr_lang.reporting import constraints, quantities
from codemr_lang.reporting.answer import answer
from codemr_lang.reporting.caveats import caveats
from codemr_lang.reporting.document import (
    Block,
    Cell,
    Heading,
    Table,
    Text,
    Title,
    amount,
    caveat_blocks,
)
from codemr_lang.reporting.glance import what_if
from codemr_lang.reporting.limit_wording import limits, relaxed_to
from codemr_lang.reporting.quantities import Listing
from codemr_lang.results.binding import binding
from codemr_lang.results.definitions import Quantity, breakdowns, definitions, variables
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.results.tolerance import Allowance, allowances
from codemr_lang.solving.scenario import Design, Scenario
from codemr_lang.tolerances import NOISE

BEFOREHAND = "Decided beforehand"
_ROWS = (40, 20, 12, 8, 6, 5, 4, 3, 2, 0)
"""For each table, the first of these with which all fits. At 0, a name gets one line."""


def show(
    results: Results,
    scenario: Scenario,
    fits: Callable[[list[Block]], bool],
    everything: bool = False,
    names: Sequence[str] = (),
    future: str | None = None,
    data: Mapping[str, Given] | None = None,
) -> list[Block]:
    """Return as much as `fits`; or `everything`; or just these `names`, in full. The values are
    those of the plan, or of the named `future`. The names may be among the model's `data`."""
    data = {n: own for n, own in (data or {}).items() if n not in results.model.names.indices}
    _require_names(results.model, names, data)
    given = [b for n in dict.fromkeys(names) if n in data for b in _given(results.model, data[n])]
    place = None if future is None else place_of(results.model, future)
    if not scenario.design:
        return [*_head(results, scenario), *given]
    head = list(_head(results, scenario) if place is None else _head_in(results, scenario, place))
    view = _View(results, scenario, scenario.design, everything, place)
    if names:
        own = (name for name in dict.fromkeys(names) if name not in data)
        return [*head, *given, *(block for name in own for block in view.one(name))]
    for most in [None] if everything else _ROWS:
        if fits(blocks := [*head, *view.whole(most)]):
            break
    return blocks


def _given(model: Model, given: Given) -> Iterator[Block]:
    name = given.declaration.name
    yield Heading(f"{name} in {PLAN}, before any future changes it" if model.futures else "")
    yield from quantities.data(given)


def _require_names(model: Model, names: Sequence[str], data: Mapping[str, Given]) -> None:
    known = [*model.names.indices, *data, *(g.declaration.name for g in model.goals)]
    rules = [*model.constraints, *_over_all_futures(model)] if names else ()
    known += dict.fromkeys(c.declaration.name for c in rules)
    for name in names:
        if name not in known:
            stem = name.partition("[")[0].strip()
            hint = suggestion(stem, known, f"It has {listed(dict.fromkeys(known), most=30)}.")
            raise misuse(f"This design has no values under the name `{name}`.", hint)


def _over_all_futures(model: Model) -> tuple[Constraint, ...]:
    return model.futures.constraints if model.futures else ()


def _head(results: Results, scenario: Scenario) -> Iterator[Block]:
    """The leading design has the run's own headline. Any other is set against the limits."""
    noun, design = "design" if scenario.searched else results.noun, scenario.design
    yield Title(f"{results.model.title}: {noun} {scenario.id} ({scenario.status})")
    leads = results.satisficing and results.leading and results.leading.design.id == scenario.id
    if leads:
        yield Text(answer(results).lines[0], "headline")
    if not design:
        yield Text("No design was found." if results.front else "This scenario has no design.")
    elif missed := [x for x in results.first_limits if not meets(x, design)]:
        relaxed = "" if leads else relaxed_to(results, design)
        only = f" It is satisficing only with the limits relaxed to {relaxed}." * bool(relaxed)
        yield Text(f"It misses {limits(missed)}.{only}", "headline")
    elif results.satisficing and not leads:
        yield Text("It is satisficing.", "headline")
    yield from caveat_blocks(caveats(results, scenario))
    same = [s.id for s in results.scenarios if s.design is design and s is not scenario]
    if design and same:
        plural = "s" * (len(same) > 1)
        yield Text(f"The same design comes from scenario{plural} {ranges(same, most=12)}.")
    yield from what_if(results.model)


def _head_in(results: Results, scenario: Scenario, place: int) -> Iterator[Block]:
    """The head of the report on one future."""
    model = results.model
    future = futures_of(model).every[place]
    yield Title(f"{model.title}: design {scenario.id} ({scenario.status}) in {future.name}")
    about = f" ({future.description})" if future.description else ""
    chance = f"a chance of {futures_report.chance(future.chance)}" if future.chance else "no chance"
    yield Text(f"{'The future ' + future.name if place else 'The plan'}{about} has {chance}.")
    doubts = caveats(results, scenario)
    yield from caveat_blocks(c for c in doubts if c.kind in ("unproven", "foresight", "plan-only"))
    yield from what_if(model)


class _View:
    """What a design comes to, worked out once for however many tries it takes to fit. With a
    `place`, that is in one of the futures."""

    def __init__(
        self, results: Results, scenario: Scenario, design: Design, zeros: bool, place: int | None
    ) -> None:
        self.results, self.scenario, self.design, self.place = results, scenario, design, place
        self.model, self.evaluation = results.model, results.evaluation(design)
        self.parts = breakdowns(self.model, design)
        self.realised = realised(results.model, design, place) if place else None
        future = results.model.futures and results.model.futures.every[place or 0]
        self.where = f" in {future.name}" if future else ""
        if self.realised:
            _, self.model, design, self.evaluation = self.realised
        self.variables = [Listing(q, zeros) for q in variables(self.model, design)]
        self.definitions = [Listing(q, zeros) for q in definitions(self.model, design)]

    @cached_property
    def _active(self) -> tuple[list[Constraint], int]:
        """The constraints that bind, and how many more are active but say nothing."""
        found = binding(self.evaluation)
        return found, len({c.label for c in self.evaluation.active()}) - len(found)

    @cached_property
    def _standing(self) -> list[Block]:
        """How the design does on the goals, how it came about, and what the questions found."""
        results, scenario = self.results, self.scenario
        if self.place is not None:
            return [
                Heading(""),
                *futures_report.one_against_all(results.model, self.design, self.place),
            ]
        blocks = [*_goals(results, scenario), *quantities.parts(self.parts)]
        if scenario.best:
            blocks += _priorities(results, scenario)
        distinct = next(d for d in results.all_designs if d.design is self.design)
        for question, record in answered(results):
            blocks += question.of_design(results, record, distinct)
        return blocks

    def whole(self, most: int | None) -> Iterator[Block]:
        model = self.results.model
        first = [v for v in self.variables if _is_beforehand(model, v.quantity)]
        later = [v for v in self.variables if not _is_beforehand(model, v.quantity)]
        if first:
            yield Heading(BEFOREHAND)
            yield from quantities.listings(first, most and max(most, 12))
        yield from self._standing
        for group in model.groups:
            if own := [v for v in later if v.quantity.declaration.group == group]:
                yield _group_heading(model, group, self.where)
                yield from quantities.listings(own, most)
        told = {part.name for parts in self.parts.values() for part in parts if self.place is None}
        if rest := [d for d in self.definitions if d.quantity.indices or d.name not in told]:
            yield Heading(f"Definitions{self.where}")
            yield from quantities.listings(rest, most)
        yield from self._networks()
        yield from constraints.active(*self._active, most, self.where)
        if most is not None:
            yield Heading("")
            yield Text("For one name in full, add --name NAME. For everything, add --all.", "aside")

    def one(self, name: str) -> Iterator[Block]:
        common = _over_all_futures(self.results.model)
        if own := [one for one in (*self.variables, *self.definitions) if one.name == name]:
            later = name not in self.model.beforehand
            yield Heading(f"{name}{self.where}" if later and self.where else "")
            yield from quantities.listings(own, None)
        elif goals := [g for g in self.results.model.goals if g.declaration.name == name]:
            rows = [[g.name, number(self.design.goals[g.name]), g.description] for g in goals]
            yield Heading("")
            yield Table(["", "", ""], rows, "lrw")
            yield from quantities.parts({g.name: self.parts.get(g.name, []) for g in goals})
        elif rules := [c for c in common if c.declaration.name == name]:
            yield Heading(f"Constraint {name}, over all futures")
            yield constraints.in_full(self.results.evaluation(self.design), rules)
        elif rules := [c for c in self.model.constraints if c.declaration.name == name]:
            yield Heading(f"Constraint {name}{self.where}")
            yield constraints.in_full(self.evaluation, rules)
        else:
            yield Text(f"`{name}` has no entries that are numbers.")

    def _networks(self) -> Iterator[Block]:
        for network in self.model.networks:
            from codemr_lang.model.graph import edge_count, graph_of, resilience_index

            graph = graph_of(network, self.evaluation)
            index, edges = resilience_index(graph), counted(edge_count(graph), "edge")
            rating = "" if index is None else f": RI = {readable(index)}"
            yield Heading(f"Network {network.name}{self.where}")
            yield Text(f"{edges} in use among {counted(len(graph), 'possible node')}{rating}.")
            if idle := sum(flow == 0 for _, _, flow in graph.edges(data="flow")):
                yield Text(f"{counted(idle, 'edge in use carries', 'edges in use carry')} nothing.")
            if self.realised and (stopped := self.realised.stopped(network)):
                lanes = (" -> ".join(map(network.node_name, link[:2])) for link in stopped)
                yield Text(f"This future stops flows on {listed(dict.fromkeys(lanes))}.")
            for kind in () if self.realised else SHARES:
                if (
                    value := self.design.measures.get(Measure(kind, network.name).name)
                ) is not None:
                    yield Text(f"The worst {kind} share of deliveries is {readable(value)}.")


def _goals(results: Results, scenario: Scenario) -> Iterator[Block]:
    """A front has no weights or targets, so its designs are set against its ends instead."""
    rows: list[list[Cell]] = []
    for goal in results.goals:
        name, value = goal.name, scenario.goals[goal.name]
        if results.front:
            target = goal.target if goal.sense == "match" else None
            beside = results.tradeoffs.best[name], results.tradeoffs.worst[name]
        else:
            under, over = goal.deviations(value)
            target, beside = goal.target, (round(under, 9), round(over, 9))
        values = scenario.weights.get(name), target, value, *beside
        rows.append([name, goal.description, *map(amount, values)])
    if rows:
        last = ("Front's best", "Worst") if results.front else ("d⁻", "d⁺")
        yield Heading("Goals")
        yield Table(["Goal", "", "Weight", "Target", "Value", *last], rows, "lwrrrrr")


def _priorities(results: Results, scenario: Scenario) -> Iterator[Block]:
    yield Heading("Priorities")
    for priority, best in zip(results.model.priorities, scenario.best, strict=True):
        yield Text(_story(results, scenario, priority, best))
    yield Text("Of the designs that were left, this one does best on all goals together.")
    yield from tolerances(list(allowances(results.model, scenario)))


def _story(results: Results, scenario: Scenario, priority: Priority, best: float) -> str:
    goals = [results.model.goals[n] for n in priority.goals]
    weighed = [goal for goal in goals if scenario.weights[goal.name]]
    met = [goal.name for goal in weighed if goal.unwanted(scenario.goals[goal.name]) < NOISE]
    missed = [goal.name for goal in weighed if goal.name not in met]
    f, held = f"f{priority.number}", priority.held_at(best)
    left = f"with {f} <= {amount(held, [best])[1]}" if held > best else "that is as good"
    text = f"Priority {priority.number} reached {f} = {readable(best)}. It left every design {left}"
    free = [goal.name for goal in goals if goal not in weighed]
    text += f", whatever {listed(free)} may be." if free else "."
    verdicts = [
        f"{verb} the target of {listed(names)}"
        for verb, names in (("meets", met), ("misses", missed))
        if names
    ]
    return f"{text} The design {' and '.join(verdicts)}." if verdicts else text


def tolerances(found: Sequence[Allowance]) -> Iterator[Block]:
    rows = [
        [str(priority.number), goal.name, amount(room), amount(s.goals[goal.name]), str(s.id)]
        for priority, goal, s, room in found
    ]
    if rows:
        yield Heading("What the tolerance buys")
        yield Table(["Priority", "Goal", "May give way by", "Value", "In scenario"], rows, "rlrrr")


def _is_beforehand(model: Model, quantity: Quantity) -> bool:
    """Without futures, such a variable stays among the others."""
    return bool(model.futures) and quantity.declaration.name in model.beforehand


def _group_heading(model: Model, group: Group, where: str) -> Heading:
    own = f"{group.title or group.name} (level {group.level})"
    return Heading((own if model.groups[1:] else "Variables") + where)


def brief_variables(model: Model, design: Design) -> Iterator[Block]:
    """The variables in a few lines, for the report of a run with one scenario."""
    every = variables(model, design)
    if first := [q for q in every if _is_beforehand(model, q)]:
        yield Heading(BEFOREHAND)
        yield from quantities.flat(first, most=20)
    for group in model.groups:
        if own := [q for q in every if q.declaration.group == group and q not in first]:
            yield _group_heading(model, group, f" in {PLAN}" if model.futures else "")
            yield from quantities.flat(own, most=8 if first else 20)
