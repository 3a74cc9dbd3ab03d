"""The answer of a run, decided and worded once. Every report leads with it."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from codemr_lang.diagnostics import misuse
from codemr_lang.phrases import counted, listed, percent, ranges, readable
from codemr_lang.questions.conflict.question import infeasible
from codemr_lang.questions.front.question import extent_of_list
from codemr_lang.questions.futures.report import decisions
from codemr_lang.questions.registry import answered
from codemr_lang.reporting.caveats import caveats, second_solves
from codemr_lang.reporting.document import Block, Heading, Text, caveat_blocks
from codemr_lang.reporting.limit_wording import bound, limit, limits, relaxed_to
from codemr_lang.results.caveat import Caveat
from codemr_lang.results.results import Leading, Results, Standing
from codemr_lang.results.satisficing import Satisficing, margin
from codemr_lang.solving.scenario import Id, Scenario
from codemr_lang.tolerances import FEASIBLE


class Answer(NamedTuple):
    """The leading design and what to make of it. The first of the `lines` is the headline."""

    design: Id | None
    standing: Standing | Literal["none"]
    lines: list[str]
    caveats: list[Caveat]

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"caveats": [caveat.as_json() for caveat in self.caveats]}

    def blocks(self) -> Iterator[Block]:
        yield Heading("Answer")
        yield Text(self.lines[0], "headline")
        yield from caveat_blocks(self.caveats)
        yield from map(Text, self.lines[1:])


def answer(results: Results) -> Answer:
    leading = results.leading
    lines = [
        _headline(results, leading) + _beforehand(results, leading)
        if leading
        else _no_design(results),
        *(line for question, found in answered(results) for line in question.lines(results, found)),
        *(_of_the_scenarios(results, leading) if leading else ()),
        *second_solves(results),
    ]
    # A front's own line may be the headline.
    lines[1:] = dict.fromkeys(line for line in lines[1:] if not lines[0].startswith(line))
    if not leading:
        return Answer(None, "none", lines, caveats(results))
    return Answer(leading.design.id, leading.standing, lines, caveats(results))


def _no_design(results: Results) -> str:
    if results.conflict:
        return infeasible(results, results.conflict)
    if results.request.within_limits and results.infeasible:
        none = "the front has no design" if results.front else "no scenario has a design"
        return (
            f"With the limits as constraints, {none}{' that is stable' * bool(results.model.game)}."
        )
    return "No design was found."


def _headline(results: Results, leading: Leading) -> str:
    if not results.satisficing:
        return _without_limits(results, leading)
    (design, (name, *_)), standing, rivals = leading
    if standing == "recommended":
        room = margin(results.model, results.first_limits, design)
        spare = f"{percent(room)} or more" if room > FEASIBLE else "nothing"
        return f"Recommended: design {name} meets every limit, with {spare} to spare."
    if standing == "only":
        return f"Design {name} is the only listed design that meets every limit."
    if standing == "first":
        return f"Design {name} is merely the first of {rivals:,} designs that meet every limit."
    proven = results.search and results.search.status == "impossible"
    none = f"No {'' if proven else 'known '}{results.possible} meets all the limits."
    if standing == "missed" and design.origin == "search":
        return f"{none} Design {name}, from an earlier search, misses them too."
    if standing == "missed":
        among = "listed ones" if results.front else "scenarios"
        return f"{none} Of the {among}, design {name} is nearest."
    relaxed = relaxed_to(results, design)
    if results.search and design.origin == "search":
        lead = "One relaxation that holds" if results.search.notes else "The least relaxation"
        return f"{none} {lead} is to {relaxed}. Design {name} meets the limits then."
    return f"{none} Design {name} meets them once they are relaxed to {relaxed}."


def _beforehand(results: Results, leading: Leading) -> str:
    """With futures, the decisions that cannot wait are what the reader has asked for."""
    if not (results.model.futures and results.model.beforehand):
        return ""
    is_named = results.satisficing or not (results.front or results.scenarios[1:])
    subject = "It" if is_named else f"Design {leading.design.id}"
    return f" {subject} decides beforehand: {decisions(results.model, leading.design.design)}."


def _without_limits(results: Results, leading: Leading) -> str:
    total, goals = len(results.scenarios), leading.design.design.goals
    if results.front:
        return extent_of_list(results, results.front)
    if total > 1:
        return f"{total:,} scenarios lead to {counted(len(results.designs), 'distinct design')}."
    if not goals:
        return "This design meets all constraints."
    best = "The best stable design" if results.model.game else "The best design"
    best += " found" * (results.scenarios[0].status != "optimal")
    return f"{best} has {listed(f'{name} = {readable(value)}' for name, value in goals.items())}."


def _of_the_scenarios(results: Results, leading: Leading) -> Iterator[str]:
    """Where a searched design leads, the scenarios and their own relaxation are left to the steps
    of the report, so that the answer speaks of one set of limits."""
    found, name = results.satisficing, leading.design.id
    if not found and leading.standing == "first":
        yield (
            f"Design {name} is merely the first. To choose among them, set limits under Explore, "
            "or with --limit."
        )
    elif found and leading.design.design.origin != "search" and results.scenarios[1:]:
        yield from satisficing(results, found)
    elif found and leading.standing == "missed":
        yield from _obstacles(found)
    request = results.request
    if request.within_limits and not request.front and request.limits == results.first_limits:
        held = (x for x in results.first_limits if x.steers)
        yield f"Every scenario was solved with the limits as constraints: {limits(held) or 'none'}."


def satisficing(results: Results, found: Satisficing) -> Iterator[str]:
    """Say how many scenarios are satisficing, or what is in the way."""
    if not found.scenarios:
        one = "listed design" if results.front else "scenario"
        yield f"No {one} is satisficing{', even after relaxation' * bool(found.steps)}."
        yield from _obstacles(found)
        return
    count, designs = (
        len(found.scenarios),
        [d.id for d in results.designs if d.id in found.scenarios],
    )
    which = f", with {counted(len(designs), 'distinct design')}: {listed(designs)}"
    yield (
        f"{'With the relaxed limits, ' * (found.final != found.initial)}{count:,} of "
        f"{counted(len(results.scenarios), results.noun)} {'is' if count == 1 else 'are'} "
        f"satisficing{f': {ranges(designs, most=8)}' if results.front else which}."
    )


def _obstacles(found: Satisficing) -> Iterator[str]:
    for rule, nearest, value in found.obstacles:
        yield f"In the way: {limit(rule)}. Design {nearest} reaches {bound(rule, value)}."


def pick(results: Results, number: Id | None, run: str) -> tuple[Scenario, str]:
    """Return the scenario with this number, which must have a design. Without a number, return the
    leading design, and in a few words why it leads."""
    if not results.leading:
        raise misuse(f"The run {run} has no design.", "Its report says why.")
    if number is not None:
        found = results.scenario(number, f"The run {run}")
        if not found.design:
            known = ranges((n for d in results.all_designs for n in d.scenarios), most=8)
            message = f"Scenario {found.id} of {run} has no design: it is {found.status}."
            raise misuse(message, f"These have one: {known}.")
        return found, ""
    design, standing, rivals = results.leading
    why = {
        "recommended": "its recommended design",
        "only": "the only one on its list that meets its limits",
        "first": f"the first of {rivals:,} designs that meet its limits",
        "relaxed": "which meets its limits only once they are relaxed",
        "missed": "which misses its limits, as all of them do",
    }[standing]
    if not results.satisficing:
        why = f"the first of its {rivals:,} designs, as it has no limits"
        why = why if rivals > 1 else "its only design"
    return results.scenario(design.id), why
