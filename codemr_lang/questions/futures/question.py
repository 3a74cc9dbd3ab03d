"""Tells how a design fares in each future. The plans themselves are a part of each design."""

from collections.abc import Iterator

from codemr_lang.model.expression import keys_in, term
from codemr_lang.model.futures import Overall
from codemr_lang.model.model import Model
from codemr_lang.model.written_out import futures_of
from codemr_lang.phrases import listed, readable
from codemr_lang.questions.futures import report
from codemr_lang.questions.futures.saving import SAVING
from codemr_lang.questions.futures.spread import Spread, outlook
from codemr_lang.questions.question import Question
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Heading, Table, Text, more
from codemr_lang.reporting.limit_wording import limit
from codemr_lang.results.caveat import Caveat, Command, Weight
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.shell import quoted
from codemr_lang.solving.scenario import Design, Distinct

_MOST_LINES = 2
_MOST_ROWS = 8
_FAR = 0.25
"""A future that is worse than a goal's number by this share of it gets a caveat."""


def ask(work: Work, results: Results) -> Results:
    return results.having(futures=True) if results.model.futures else results


def lines(results: Results, _: bool) -> Iterator[str]:
    """Tell how the first quantities are spread, unless a caveat names their worst future."""
    if results.leading:
        design = results.leading.design.design
        for spread in outlook(results.model, design).spreads[:_MOST_LINES]:
            if not _hidden(results, design, spread):
                yield report.in_a_sentence(results.model, spread)


def caveats(results: Results, _: bool, designs: list[Distinct]) -> Iterator[Caveat]:
    if not results.leading:
        return
    model = results.model
    yield from _of_the_model(model)
    if designs:
        spreads = outlook(model, designs[0].design).spreads
        doubts = (_hidden(results, designs[0].design, spread) for spread in spreads)
        for text in [text for text in doubts if text][:_MOST_LINES]:
            yield Caveat(Weight.FRAGILE, "bad-future", text)


def _of_the_model(model: Model) -> Iterator[Caveat]:
    futures = futures_of(model)
    if not model.beforehand:
        text = "Nothing is decided `beforehand`, so each future is planned as if it were known."
        yield Caveat(Weight.FRAGILE, "foresight", text)
    blind = [
        goal.name
        for goal in model.goals
        if not keys_in([goal.value], model.operations, futures.by_key).isdisjoint(futures.later)
    ]
    if blind:
        text = (
            f"{listed(blind, most=4)} {'read' if blind[1:] else 'reads'} the plan's own "
            "variables. In another future that may be far worse, and nothing keeps it good there."
        )
        yield Caveat(Weight.FRAGILE, "plan-only", text)
    if futures.later and not futures.every[0].chance:
        text = (
            "The plan itself has no chance, yet the variables shown are the plan's. Only those "
            "decided beforehand hold in every future."
        )
        yield Caveat(Weight.REMARK, "unlikely-plan", text)


def _hidden(results: Results, design: Design, spread: Spread) -> str:
    """Say what a mean hides: futures past its limit, or one that is far worse than any goal or
    constraint tells. Return nothing if it hides neither."""
    if spread.is_comparison or not (spread.harm and spread.varies):
        return ""
    model, place = results.model, spread.worst_first[0]
    worst = spread.values[place]
    there = f"{readable(worst)} in {report.named(model, place)}"
    for rule in results.first_limits:
        own = any(rule.name in _goals_that_are(model, use) for use in spread.uses)
        past = [n for n in spread.likely if not rule.admits(spread.values[n])]
        if own and place in past and meets(rule, design):
            chance = report.chance(sum(spread.chances[n] for n in past))
            return (
                f"{limit(rule)} holds only on average. `{spread.name}` is past that with a chance "
                f"of {chance}, and is {there}."
            )
    use = max(spread.uses, key=lambda use: spread.harm * design.overall[use.key])
    told, is_mean = design.overall[use.key], use.kind == "expected" or use.tail
    if is_mean and spread.harm * (worst - told) > _FAR * abs(told):
        return f"A mean of {readable(told)} hides a far worse future: `{spread.name}` is {there}."
    return ""


def _goals_that_are(model: Model, use: Overall) -> list[str]:
    return [goal.name for goal in model.goals if goal.value.identity() == term(use.key).identity()]


def section(results: Results, found: bool) -> Iterator[Block]:
    designs = results.chosen_designs
    if designs[1:] and results.model.beforehand:
        rows = [
            [str(d.id), report.decisions(results.model, d.design)] for d in designs[:_MOST_ROWS]
        ]
        yield Heading("What each design decides beforehand")
        yield Table(["Design", "Decides"], rows, "rw")
        yield from more(len(designs) - _MOST_ROWS, "design", "scenarios.csv")
    if results.leading:
        yield from of_design(results, found, results.leading.design)


def of_design(results: Results, _: bool, distinct: Distinct) -> Iterator[Block]:
    model, design = results.model, distinct.design
    yield Heading(f"Design {distinct.id} over {report.extent(model)}")
    yield from report.spread_table(model, design)
    yield from report.futures_table(model, design, _MOST_ROWS, "`msn futures`")
    worst = next(n for n in outlook(model, design).worst_first if n)
    yield Text("To see one future in full:", "aside")
    name = futures_of(model).every[worst].name
    yield Command("show", f"{distinct.id} --future {quoted(name)}", distinct.id, name)


QUESTION = Question("futures", bool, ask, lines, caveats, section, of_design, saving=SAVING)
