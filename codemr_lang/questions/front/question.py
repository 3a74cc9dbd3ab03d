"""Tells of a front: how much of it is known, what lies in its dents, and what its goals cost."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from codemr_lang.phrases import counted, digits_apart, listed, number, ranges, readable
from codemr_lang.questions.front.record import Front
from codemr_lang.questions.front.saving import SAVING
from codemr_lang.questions.question import Question
from codemr_lang.reporting.document import Block, Heading, Number, Table, Text, amount
from codemr_lang.reporting.limit_wording import checked_only, limits
from codemr_lang.results.caveat import Caveat
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Id

_MOST_ROWS = 30


def extent_of_list(results: Results, front: Front) -> str:
    """Say how many designs are listed, and whether those are all."""
    goals, designs = listed(front.goals), counted(len(results.designs), "design")
    if front.narrowed:
        goals += f", narrowed to {limits(front.narrowed)}{',' * front.complete}"
    if front.complete:
        return f"The front of {goals} is complete, with {designs}."
    return f"{designs} on the front of {goals}, which may have more."


def lines(results: Results, front: Front) -> Iterator[str]:
    if not results.designs:
        return
    yield extent_of_list(results, front)
    yield coverage(results, front)
    yield from _dents(results, front)
    now = results.satisficing
    if now and not now.initial_count and front.rules_out(results.compared_goals, now.initial):
        yield f"As the front is complete, no {results.possible} at all meets the first limits."


def coverage(results: Results, front: Front) -> str:
    """Say what is proven of the designs that are not listed, and within which limits."""
    held = f"It was found with {limits(front.held)} held. " if front.held else ""
    every = f"every feasible {results.possible}" + " within those limits" * bool(held)
    share = number(math.ceil(round(1000 * front.coverage, 9)) / 10)  # a bound, so rounded up
    if front.complete:
        return f"{held}It is proven that for {every}, a listed one is as good on each goal."
    if front.coverage >= 1:
        return f"{held}Nothing is proven about the designs that are missing."
    return (
        f"{held}For {every}, a listed one is worse by at most {share}% of the front's range on "
        "each goal."
    )


def _dents(results: Results, front: Front) -> Iterator[str]:
    if count := len(front.unsupported):
        yield (
            f"{'At least ' * (not front.complete)}{count:,} of them "
            f"{'lies' if count == 1 else 'lie'} in a dent, where no weighting of these goals "
            f"could reach {'it' if count == 1 else 'them'}: {ranges(front.unsupported, most=8)}."
        )
    elif results.designs[2:] and front.complete:
        within = " within those limits" * bool(front.held)
        yield f"None lies in a dent: some weighting of these goals reaches each{within}."
    elif results.designs[2:]:
        yield "None is known to lie in a dent, where no weighting could reach it."


def caveats(results: Results, front: Front, designs: list[Distinct]) -> Iterator[Caveat]:
    return checked_only(front.held)


def rates(results: Results, among: Sequence[Distinct] = ()) -> dict[Id, float]:
    """Return what one goal costs in the other, from the design before, on a front of two goals.
    Its designs come in the order of the first goal."""
    if not results.front or len(goals := results.compared_goals) != 2:
        return {}
    found = {}
    for before, after in pairwise(among or results.designs):
        lost, gained = (
            goal.badness(after.design.goals[goal.name])
            - goal.badness(before.design.goals[goal.name])
            for goal in goals
        )
        if gained < 0 <= lost:
            found[after.id] = lost / -gained
    return found


def rate_meaning(results: Results, start: str = "the design before") -> str:
    first, second = results.compared_goals
    distance = " A goal to match counts by its distance from its target."
    return (
        f"From {start}: how much worse {first.name} gets for each unit by which "
        f"{second.name} gets better.{distance * ('match' in (first.sense, second.sense))}"
    )


def front_table(results: Results, front: Front) -> Iterator[Block]:
    """The designs in their order. Of a long front, only the satisficing ones, if there are any."""
    found = results.satisficing
    within = set(found.scenarios if found else ())
    chosen = [d for d in results.designs if d.id in within] if results.designs[_MOST_ROWS:] else []
    relaxed = " with relaxed limits" if found and found.final != found.initial else ""
    shown = every = chosen or results.designs
    if every[_MOST_ROWS:]:
        shown = [every[n * (len(every) - 1) // (_MOST_ROWS - 1)] for n in range(_MOST_ROWS)]
    names = list(dict.fromkeys([*front.goals, *shown[0].design.goals, *results.shares]))
    digits = {name: digits_apart([d.design.value(name) for d in shown], 4) for name in names}
    rate = rates(results, shown)
    marks = {
        f"satisficing{relaxed}": set() if chosen else within,
        "in a dent": set(front.unsupported),
        "unproven": {s.id for s in results.scenarios if s.status != "optimal"},
    }
    rows = [
        [
            str(d.id),
            *(Number(v := d.design.value(name), number(v, digits[name])) for name in names),
            amount(rate.get(d.id)),
            ", ".join(mark for mark, marked in marks.items() if d.id in marked),
        ]
        for d in shown
    ]
    yield Heading(f"Satisficing designs of the front{relaxed}" if chosen else "The front")
    yield Table(["Design", *names, front.rate_name, ""], rows, "r" * (len(names) + 2) + "w")
    if shown is not every:
        whole = counted(len(every), "design")
        yield Text(f"These are {len(shown)} of {whole}, evenly chosen. scenarios.csv has all.")
    if rate:
        yield Text(f"{front.rate_name}. {rate_meaning(results, 'the row above')}", "aside")


def of_design(results: Results, front: Front, design: Distinct) -> Iterator[Block]:
    told = []
    if design.id in front.unsupported:
        told.append("It lies in a dent: no weighting of the front's goals could reach it.")
    at = design.id if isinstance(design.id, int) else 0  # they are numbered from 1
    if (
        rate := rates(results, results.designs[max(0, at - 2) : at] or [design]).get(at)
    ) is not None:
        told.append(f"{front.rate_name} is {readable(rate)}. {rate_meaning(results)}")
    if told:
        yield Heading("On the front")
        yield from map(Text, told)


QUESTION = Question(
    "front", Front, lines=lines, caveats=caveats, of_design=of_design, saving=SAVING
)
