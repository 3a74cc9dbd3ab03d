"""Searches within the limits where the scenarios miss them, and tells what that found."""

from collections.abc import Iterator
from dataclasses import replace

from codemr_lang.compiler.lower import lower
from codemr_lang.model.written_out import fits_written_out
from codemr_lang.phrases import listed, percent
from codemr_lang.questions.question import Question
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.questions.search.saving import SAVING
from codemr_lang.questions.search.solve import is_wanted, search
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Heading, Table, Text, column
from codemr_lang.reporting.limit_wording import checked_only, designs_named, limit, limits, reach
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import by_key, margin, meeting
from codemr_lang.solving.scenario import Distinct


def ask(work: Work, results: Results) -> Results:
    """A new search takes the place of any earlier one."""
    if not (results.satisficing and is_wanted(work.request, results)):
        return results
    if work.crew.engine.model.futures:  # it was decomposed, and a search needs the whole
        if not fits_written_out(results.model):
            return results
        work.begin(results.model, lower(results.model, lenient=True))
    found = search(work, results.first_limits, [d.design for d in results.all_designs])
    now = replace(results.satisficing, searched=meeting(found.initial, found.designs))
    return replace(results, satisficing=now).having(within_limits=found)


def lines(results: Results, found: WithinLimits) -> Iterator[str]:
    if not (now := results.satisficing):
        return
    if not results.search:
        if now.searched:
            yield f"An earlier search, within other limits, found {designs_named(now.searched)}."
    elif found.status == "found":
        none = "The front lists" if results.front else "The weights found"
        first = f"{none} no design within the limits. A search found this one."
        yield "A search found it, and chose it for its margin." if now.initial_count else first
    elif found.status == "impossible":
        yield from _impossible(results, found)
    if results.search and found.endless:
        yield f"Within the limits, {listed(found.endless)} can be improved without end."


def _impossible(results: Results, found: WithinLimits) -> Iterator[str]:
    why = "cannot hold together" if found.conflicting[1:] else "cannot be reached"
    why += " in a stable design" * bool(results.model.game)
    yield f"It is proven that {limits(found.conflicting)} {why}."
    first = by_key(found.initial)
    others = [replace(first[key], value=value) for key, value in found.instead.items()]
    if found.designs and others:
        yield (
            "The limits move in the order of `relax`, or else as they are written. It would also "
            f"be enough to have {listed(map(limit, others), 'or', most=20)}, and no other change. "
            f"For such a design, put `relax {others[0].name}` first under Explore."
        )
    if found.designs:
        return
    if found.failed:
        yield f"The designs that were found with relaxed limits miss {listed(found.failed)}."
    elif all(x.critical for x in found.conflicting):
        yield "A critical limit is never relaxed."
    elif results.satisficing and results.satisficing.steps:
        yield "No design was found within the limits that `relax` allows either."


def caveats(results: Results, found: WithinLimits, designs: list[Distinct]) -> Iterator[Caveat]:
    if results.search:
        yield from (Caveat(Weight.UNPROVEN, "unproven-search", t) for t in _open(results, found))
        yield from checked_only(found.initial) if found.designs else ()


def _open(results: Results, found: WithinLimits) -> Iterator[str]:
    """Say what the search has left unsettled."""
    unknown = "It is not known whether a design meets all the limits"
    if found.status == "unknown" and found.failed:
        yield (
            f"{unknown}. Designs meet the others, but those that were found miss "
            f"{listed(found.failed)}, which the search checks and cannot steer by."
        )
    elif found.status == "unknown":
        advice = found.stop.advice if found.stop else ""
        yield f"{unknown}, as {listed(found.notes) or 'the solver failed'}. {advice}".rstrip()
    elif found.status == "impossible" and found.notes:
        doubt = "a smaller relaxation may do" if found.designs else "a relaxation may exist"
        yield f"As {listed(found.notes)}, fewer limits may conflict, and {doubt}."
    limited = dict.fromkeys(x.name for x in found.initial if results.model.goal(x.name))
    left = [name for name in limited if name not in (*found.best_design, *found.endless)]
    if found.designs and left:
        yield (
            f"How far {listed(left)} can go within the limits is not known: the search found no "
            "best design that passed their check."
        )


def reaches(results: Results, found: WithinLimits) -> dict[str, str]:
    """Return each limited goal's best value, written so that it can be typed in as a limit."""
    goals, best = {goal.name: goal for goal in results.model.goals}, found.best
    for x in found.final:  # a value that meets its limit is outside it by rounding alone
        if x.measure in best and x.shortfall(best[x.name]) > 0:
            best[x.name] = x.value
    return {name: reach(goals[name], value) for name, value in best.items()}


def section(results: Results, found: WithinLimits) -> Iterator[Block]:
    if not found.designs:
        return
    names = [goal.name for goal in results.goals]
    columns = (column([design.goals[name] for design in found.designs]) for name in names)
    aims = (
        listed(["margin"] * (not n) + found.best_for(d.id)) for n, d in enumerate(found.designs)
    )
    rows = list(zip((str(d.id) for d in found.designs), *columns, aims, strict=True))
    within = f"within the {'relaxed ' * (found.final != found.initial)}limits"
    yield Heading(f"Designs {within if results.search else 'of an earlier search'}")
    yield Table(["Design", *names, "Best for"], rows, "r" * (len(names) + 1) + "w")
    each = [
        f"{goal}{' can reach' * (not n)} {value} ({found.best_design[goal]})"
        for n, (goal, value) in enumerate(reaches(results, found).items())
    ]
    if each and results.search:
        yield Text(f"While the other limits hold, {listed(each, most=12)}.")


def of_design(results: Results, found: WithinLimits, design: Distinct) -> Iterator[Block]:
    if design.design.origin == "search":
        widest = ["the most to spare"] * (design.id == found.designs[0].id)
        reasons = widest + [f"the best {goal}" for goal in found.best_for(design.id)]
        room = percent(max(0.0, margin(results.model, found.final, design.design)))
        yield Heading("Found by the search")
        yield Text(
            f"Of the designs within {limits(found.final)}, it has {listed(reasons)}. "
            f"Its least margin is {room}."
        )


QUESTION = Question(
    "within_limits", WithinLimits, ask, lines, caveats, section, of_design, saving=SAVING
)
