"""The tables of the search within the limits, of found targets and of tolerances."""

from collections.abc import Sequence

from rich.console import Console

from codemr_lang.phrases import listed, number, percent
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.questions.targets.record import Targets
from codemr_lang.reporting.limit_wording import bound
from codemr_lang.reporting.search_wording import reaches
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import by_key, margin, measured
from codemr_lang.results.tolerance import Allowance


def within_limits(console: Console, results: Results, found: WithinLimits) -> None:
    if not (found.designs and (first := found.designs[0].design)):
        return
    heading(
        console, "Designs within the limits" if results.search else "Designs of an earlier search"
    )
    if results.search:
        best = reaches(results, found)
        rows = [
            [
                key,
                f"{limit.relation} {bound(limit)}",
                number(measured(limit, first)),
                percent(max(0.0, margin(results.model, [limit], first))),
                best.get(limit.name, ""),
                str(found.best_design.get(limit.name, "")),
            ]
            for key, limit in by_key(found.final).items()
        ]
        table(console, ["", "Limit", "Design A", "To spare", "At best", "In"], rows, "lrrrrl")
        console.print()
    names = [goal.name for goal in results.model.goals]
    rows = [
        [
            str(design.id),
            *(number(design.goals[name], 4 if names[4:] else 6) for name in names),
            listed(
                ["margin"] * (not n) + [g for g, x in found.best_design.items() if x == design.id]
            ),
        ]
        for n, design in enumerate(found.designs)
    ]
    table(console, ["Design", *names, "Best for"], rows, "r" * (len(names) + 1) + "w")


def payoff(console: Console, results: Results, targets: Targets) -> None:
    heading(console, "The best design for each goal alone")
    goals = results.model.goals
    digits = 4 if goals[4:] else 6
    rows = [[row.goal, *(number(v, digits) for v in row.goals.values())] for row in targets.table]
    rows.append(["(target)", *(number(goal.target, digits) for goal in goals)])
    rows.append(["(scale)", *(number(g.scale, digits) if g.scale else "ratio" for g in goals)])
    table(console, ["Best for", *(goal.name for goal in goals)], rows, "l" + "r" * len(goals))
    say(
        console,
        f"The targets of {listed(name for name, *_ in targets.found)} come from here.",
        "dim",
    )


def tolerances(console: Console, allowances: Sequence[Allowance]) -> None:
    if not allowances:
        return
    heading(console, "What the tolerance buys")
    rows = [
        [str(priority.number), goal.name, number(amount, 3), number(s.goals[goal.name]), str(s.id)]
        for priority, goal, s, amount in allowances
    ]
    table(console, ["Priority", "Goal", "May give way by", "Value", "In scenario"], rows, "rlrrr")
