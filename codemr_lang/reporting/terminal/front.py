"""A front's designs: the table of all, and the goals of one."""

from collections.abc import Sequence

from rich.console import Console

from codemr_lang.model.model import SHARES
from codemr_lang.phrases import counted, digits_apart, number
from codemr_lang.questions.front.exchange import rates
from codemr_lang.questions.front.record import Front
from codemr_lang.reporting import front_wording
from codemr_lang.reporting.terminal.layout import heading, say, table
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Scenario

_MOST_ROWS = 30


def designs(console: Console, results: Results, front: Front) -> None:
    """Of a long front, only the satisficing ones, if there are any."""
    within = set(results.satisficing.scenarios if results.satisficing else ())
    chosen = results.satisficing_designs if within and results.designs[_MOST_ROWS:] else []
    found = results.satisficing
    relaxed = " with relaxed limits" if found and found.final != found.initial else ""
    heading(console, f"Satisficing designs of the front{relaxed}" if chosen else "The front")
    every = chosen or results.designs
    shown = _spread(every)
    names = [*front.goals, *(g.name for g in results.model.goals if g.name not in front.goals)]
    names += [name for name in shown[0].design.measures if name.startswith(SHARES)]
    digits = {
        name: digits_apart([d.design.value(name) for d in shown], 4 if names[4:] else 6)
        for name in names
    }
    rate = rates(results, shown)
    marks = {
        f"satisficing{relaxed}": set() if chosen else within,
        "in a dent": set(front.unsupported),
        "unproven": {s.id for s in results.scenarios if s.status != "optimal"},
    }
    rows = [
        [
            str(d.id),
            *(number(d.design.value(name), digits[name]) for name in names),
            number(rate[d.id], 4) if d.id in rate else "",
            ", ".join(mark for mark, marked in marks.items() if d.id in marked),
        ]
        for d in shown
    ]
    columns = ["Design", *names, front_wording.rate_name(front), ""]
    table(console, columns, rows, "r" * (len(names) + 2) + "w")
    if len(shown) < len(every):
        whole = counted(len(every), "design")
        say(console, f"These are {len(shown)} of {whole}, evenly chosen. scenarios.csv has all.")
    if rate:
        say(
            console, f"{columns[-2]}. {front_wording.rate_meaning(results, 'the row above')}", "dim"
        )


def of_design(console: Console, results: Results, front: Front, design: Scenario) -> None:
    if design.id in front.unsupported:
        say(console, "It lies in a dent: no weighting of the front's goals could reach it.")
    heading(console, "Goals")
    best, worst = results.tradeoffs.best, results.tradeoffs.worst
    rows = [
        [
            goal.name,
            goal.description,
            number(goal.target) if goal.sense == "match" else "",
            *(number(values[goal.name]) for values in (design.goals, best, worst)),
        ]
        for goal in results.model.goals
    ]
    table(console, ["Goal", "", "Target", "Value", "Front's best", "Worst"], rows, "lwrrrr")
    if (rate := rates(results).get(design.id)) is not None:
        name, meaning = front_wording.rate_name(front), front_wording.rate_meaning(results)
        say(console, f"{name} is {number(rate, 4)}. {meaning}")


def _spread(every: Sequence[Distinct]) -> list[Distinct]:
    """With both ends."""
    if len(every) <= _MOST_ROWS:
        return list(every)
    return [every[n * (len(every) - 1) // (_MOST_ROWS - 1)] for n in range(_MOST_ROWS)]
