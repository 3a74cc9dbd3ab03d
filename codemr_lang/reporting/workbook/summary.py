"""The first sheet: the answer, the leading design against its limits, and what it decides."""

from collections.abc import Iterator

from codemr_lang.model.model import Goal
from codemr_lang.phrases import counted, listed, number
from codemr_lang.reporting import wording
from codemr_lang.reporting.workbook.book import Cell, Row, Styled
from codemr_lang.reporting.workbook.tables import spare
from codemr_lang.results.definitions import Quantity, breakdowns, shares, variables
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Distinct

WIDTHS = (22, 32, 15, 15, 18, 15, 11, 9)
_TWO_LINES = 160  # characters


def heading(title: str) -> list[Row]:
    return [[], [Styled(title, "heading")]]


def note(text: str) -> Row:
    return [Styled(text, "note")]


def header(*titles: str) -> Row:
    return [Styled(title, "header") for title in titles]


def summary(results: Results) -> Iterator[Row]:
    yield [Styled(results.model.title, "title")]
    if changes := wording.overrides(results):
        yield from heading("What if")
        yield from map(note, changes)
    if results.chosen_designs and results.model.goals:
        leading = results.leading.design
        yield from heading(_headline(results))
        yield from _goals(results, leading.design)
        yield from map(note, wording.worst_losses(results, leading))
        yield from _parts(results, leading)
        yield from _decisions(results, leading)
    yield from heading("Answer")
    yield from map(note, wording.answer(results))


def _headline(results: Results) -> str:
    design, standing, rivals = results.leading
    within = " within the limits" * bool(results.satisficing)
    if standing == "first":
        return f"The first of {counted(rivals, 'design')}{within}: design {design.id}"
    if standing == "only":
        return f"The only listed design{within}: design {design.id}"
    lead = "Recommended" if standing == "recommended" else "Only with relaxed limits"
    return f"{lead}: design {design.id}"


def _goals(results: Results, design: Design) -> Iterator[Row]:
    """A row for each limit, and for each goal that has none."""
    model, limits = results.model, results.first_limits
    against = ("Must be", "Limit", "To spare", "Met") if limits else ()
    yield header("Goal", "Description", "Value", "Target", *against)
    for name in dict.fromkeys([*design.goals, *(limit.measure for limit in limits)]):
        goal = model.goal(name)
        start: list[Cell] = [
            name,
            goal.description if goal else None,
            Styled(float(design.value(name)), "bold"),
            _target(results, goal) if goal else None,
        ]
        own = [limit for limit in limits if limit.measure == name]
        for limit in own:
            side = "at most" if limit.relation == "<=" else "at least"
            met = "yes" if meets(limit, design) else Styled("no", "missed")
            side += " (critical)" * limit.critical
            yield [*start, side, float(limit.value), spare(model, limit, design), met]
        if not own:
            yield start
    aimed = (g for g in model.goals if _target(results, g) is not None)
    if unwritten := [g.name for g in aimed if "target" not in g.written]:
        yield note(
            f"The model gives no target for {listed(unwritten)}. "
            "Shown is the best value that the goal can reach alone."
        )


def _target(results: Results, goal: Goal) -> float | None:
    """A front heeds only the targets that are to be matched."""
    return None if results.front and goal.sense != "match" else float(goal.target)


def _parts(results: Results, leading: Distinct) -> Iterator[Row]:
    for goal, amounts in breakdowns(results.model, leading.design).items():
        yield []
        yield header(f"Parts of {goal}", "Description", "Value", "Share")
        for amount, share in zip(amounts, shares(amounts), strict=True):
            yield [*amount, Styled(share, "percent")]
        yield [Styled(goal, "bold"), None, Styled(float(leading.design.goals[goal]), "bold")]


def _decisions(results: Results, leading: Distinct) -> Iterator[Row]:
    yield []
    yield header(f"Design {leading.id} decides", "Description", "Value")
    for quantity in variables(results.model, leading.design):
        yield [quantity.declaration.name, quantity.declaration.description, _decided(quantity)]


def _decided(quantity: Quantity) -> Cell:
    """In a line, since a variable with an index has a sheet of its own."""
    values = quantity.values
    if not quantity.indices:
        return ("yes" if values[()] else "no") if quantity.binary else float(values[()])
    used = {" / ".join(map(str, key)): value for key, value in values.items() if value}
    if not used:
        return "no, for all" if quantity.binary else "0, for all"
    text = "; ".join(f"{name}: {number(value)}" for name, value in used.items())
    text = f"yes for {listed(used, most=len(used))}" if quantity.binary else text
    if len(text) > _TWO_LINES:
        state = "yes" if quantity.binary else "not 0"
        text = f"{state} for {len(used):,} of {len(values):,}; see its sheet"
    return Styled(text, "note")
