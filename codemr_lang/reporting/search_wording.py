"""What a search within the limits found, in sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from codemr_lang.model.model import Limit
from codemr_lang.phrases import listed, percent
from codemr_lang.questions.search.record import WithinLimits
from codemr_lang.reporting import front_wording
from codemr_lang.reporting.limit_wording import limit, reach
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import Satisficing, by_key, margin, moved
from codemr_lang.shell import quoted
from codemr_lang.tolerances import FEASIBLE


def answer(results: Results, now: Satisficing, bests: bool = True) -> Iterator[str]:
    """Without `bests`, how far each goal can go is left to a table."""
    found = results.search
    if found is None:
        if now.searched:
            many = len(now.searched) > 1
            yield (
                f"Design{'s' * many} {listed(now.searched)}, from the search within other limits, "
                f"meet{'s' * (not many)} every limit."
            )
        return
    if found.status == "found":
        none = "The front lists" if results.front else "The weights found"
        lead = (
            "" if now.initial_count else f"{none} no design within the limits, but there is one. "
        )
        yield f"{lead}Design A meets every limit{_spare(results, found)}."
    elif found.status == "impossible":
        yield from _impossible(results, found)
    else:
        yield from _unknown(found)
    if bests:
        yield from _reach(results, found)
    if found.endless:
        yield f"Within the limits, {listed(found.endless)} can be improved without end."
    if found.designs:
        yield from _unreached(results, found)
        yield from checked_only(found.initial)


def checked_only(limits: Sequence[Limit]) -> Iterator[str]:
    if checked := [limit(x) for x in limits if not x.steers]:
        yield (
            f"The solver cannot steer by {listed(checked)}. That was only checked on the designs "
            "that it found, so better ones may exist."
        )


def _spare(results: Results, found: WithinLimits) -> str:
    assert found.designs[0].design
    room = margin(results.model, found.final, found.designs[0].design)
    return (
        f", with {percent(room)} or more to spare" if room > FEASIBLE else ", with nothing to spare"
    )


def _impossible(results: Results, found: WithinLimits) -> Iterator[str]:
    named = listed(map(limit, found.conflicting), most=20)
    why = "cannot hold together" if found.conflicting[1:] else "cannot be reached"
    yield f"No design meets all the limits. That is proven: {named} {why}."
    if found.designs:
        relaxed = listed(map(limit, moved(found.initial, found.final)), most=20)
        lead = "One relaxation that holds" if found.notes else "The least relaxation"
        yield f"{lead} is to {relaxed}. Design A meets the limits then."
        yield from _instead(found)
    elif found.failed:
        yield f"The designs that were found with relaxed limits miss {listed(found.failed)}."
    elif all(x.critical for x in found.conflicting):
        yield "A critical limit is never relaxed."
    elif results.satisficing and results.satisficing.steps:
        yield "No design was found within the limits that `relax` allows either."
    if found.notes:
        doubt = "a smaller relaxation may do" if found.designs else "a relaxation may exist"
        yield f"As {listed(found.notes)}, fewer limits may conflict, and {doubt}."


def _instead(found: WithinLimits) -> Iterator[str]:
    first = by_key(found.initial)
    if others := [replace(first[key], value=value) for key, value in found.instead.items()]:
        moves = listed(map(limit, others), "or", most=20)
        yield (
            "That moves the limits in the order of `relax`, or else as they are written. It would "
            f"also be enough to have {moves}, and no other change. "
            f"For such a design, put `relax {others[0].name}` first under Explore."
        )


def _unknown(found: WithinLimits) -> Iterator[str]:
    start = "It is not known whether a design meets all the limits"
    if found.failed:
        yield (
            f"{start}. Designs meet the others, but those that were found miss "
            f"{listed(found.failed)}, which the search checks and cannot steer by."
        )
    else:
        why = listed(found.notes) or "the solver failed"
        yield f"{start}, as {why}. {found.stop.advice if found.stop else ''}".rstrip()


def reaches(results: Results, found: WithinLimits) -> dict[str, str]:
    """This gives each limited goal's best value, as it is written."""
    goals, best = {goal.name: goal for goal in results.model.goals}, found.best
    for x in found.final:  # a value that meets its limit is outside it by rounding alone
        if x.measure in best and x.shortfall(best[x.name]) > 0:
            best[x.name] = x.value
    return {name: reach(goals[name], value) for name, value in best.items()}


def _reach(results: Results, found: WithinLimits) -> Iterator[str]:
    each = [
        f"{goal}{' can reach' * (not n)} {value} ({found.best_design[goal]})"
        for n, (goal, value) in enumerate(reaches(results, found).items())
    ]
    if each:
        yield f"While the other limits hold, {listed(each, most=12)}."


def _unreached(results: Results, found: WithinLimits) -> Iterator[str]:
    limited = dict.fromkeys(x.name for x in found.initial if results.model.goal(x.name))
    if left := [name for name in limited if name not in (*found.best_design, *found.endless)]:
        yield (
            f"How far {listed(left)} can go within the limits is not known: the search found no "
            "best design that passed their check."
        )


def unsearched(results: Results, now: Satisficing, run: str) -> Iterator[str]:
    """Where nothing is known to meet the first limits, and nothing has looked for it."""
    if results.search or now.initial_count or now.searched or not results.all_designs:
        return
    if front_wording.decides(results, now.initial):
        yield "As the front is complete, no design at all meets the first limits."
        return
    saved = results.model.limits
    given = "".join(
        f" --limit {quoted(limit(x, typed=True))}" for x in now.initial if x not in saved
    )
    yield (
        "Only known designs were looked at, and others may meet the first limits. To search: "
        f"msn explore {run} --search{given}"
    )
