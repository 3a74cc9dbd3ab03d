"""One scenario in full: what each priority reached, the goals, the variables and what binds."""

from itertools import groupby

from rich.console import Console

from codemr_lang.exploration.results import Results
from codemr_lang.exploration.satisficing import meets
from codemr_lang.exploration.searched import WithinLimits, margin
from codemr_lang.exploration.tolerance import allowances
from codemr_lang.model.model import SHARES, Priority
from codemr_lang.phrases import counted, listed, number, percent, ranges
from codemr_lang.reporting import limit_wording
from codemr_lang.reporting.terminal import front, robustness, searches
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.reporting.wording import unproven
from codemr_lang.solving.scenario import Design, Scenario
from codemr_lang.tolerances import NOISE

_MANY = 12


def show(console: Console, results: Results, scenario: Scenario, everything: bool) -> None:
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
    if (design := scenario.design) is None:
        say(console, "No design was found." if results.front else "This scenario has no design.")
        return
    if same := [s.id for s in results.scenarios if s.design is design and s is not scenario]:
        say(
            console,
            f"The same design comes from scenario{'s' * (len(same) > 1)} {ranges(same, most=12)}.",
        )
    if searched and results.within_limits:
        say(console, _origin(results, results.within_limits, scenario))
    if results.satisficing and not (searched and results.search):
        missed = [limit_wording.limit(x) for x in results.satisficing.final if not meets(x, design)]
        say(console, f"It misses {listed(missed)}." if missed else "It is satisficing.")
    if results.front:
        front.of_design(console, results, results.front, scenario)
    elif results.model.goals:
        _goals(console, results, scenario)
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
    variables(console, results, design, most=None, zeros=everything)
    _networks(console, results, design)
    heading(console, "Active constraints")
    active = dict.fromkeys(constraint.label for constraint in results.evaluation(design).active())
    say(
        console,
        listed(active, most=len(active) + 1 if everything else 60)
        or "None: every inequality has room.",
    )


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


def variables(
    console: Console, results: Results, design: Design, most: int | None, zeros: bool = False
) -> None:
    """By group. The zeros of a long variable are left out unless asked for."""
    model = results.model
    for group in model.groups:
        rows, hidden = [], 0
        own = (v for v in model.variables if v.declaration.group == group)
        for _, entries in groupby(own, key=lambda v: v.declaration.name):
            every = list(entries)
            shown = [v for v in every if design.variables[v.label] or zeros or len(every) <= _MANY]
            hidden += len(every) - len(shown)
            about = every[0].declaration.description
            rows += [
                [v.label, number(design.variables[v.label]), "" if n else about]
                for n, v in enumerate(shown)
            ]
        if rows or hidden:
            heading(
                console,
                f"{group.title or group.name} (level {group.level})"
                if model.groups[1:]
                else "Variables",
            )
            table(console, ["", "", ""], rows[:most], "lrw")
        if most and rows[most:]:
            say(console, f"{len(rows) - most:,} more: see `msn show`.", "dim")
        elif hidden:
            say(console, f"{counted(hidden, 'other entry is', 'other entries are')} 0.", "dim")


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
