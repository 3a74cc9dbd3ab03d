"""The words and tables on a design's futures, which every report shares."""

from collections.abc import Iterator

from codemr_lang.model.members import label, written
from codemr_lang.model.model import Model
from codemr_lang.model.written_out import futures_of
from codemr_lang.phrases import counted, listed, number, percent, readable
from codemr_lang.questions.futures.spread import Spread, listed_places, outlook
from codemr_lang.reporting.document import Block, Cell, Number, Table, Text, amount, more
from codemr_lang.results.definitions import Quantity, variables
from codemr_lang.solving.scenario import Design

_MOST_QUANTITIES = 12
_MOST_COLUMNS = 5
_MANY = 20
"""With so many futures, the ends are rare, and the tenths tell more."""


def chance(value: float) -> str:
    """Write a chance. That of one future among thousands keeps its digits."""
    return f"{number(100 * value, 2)}%" if 0 < value < 0.01 else percent(value)


def chance_cell(value: float) -> Cell:
    return Number(value, chance(value), is_share=True)


def named(model: Model, place: int) -> str:
    """Name a future with its chance, as in `Boom (chance 20%)`."""
    future = futures_of(model).every[place]
    return f"{future.name} (chance {chance(future.chance)})"


def beforehand(model: Model, design: Design) -> list[Quantity]:
    return [q for q in variables(model, design) if q.declaration.name in model.beforehand]


def decisions(model: Model, design: Design) -> str:
    """Write the decisions made beforehand in a line."""
    words = [_decision(quantity) for quantity in beforehand(model, design)]
    return "; ".join(words if len(words) <= 4 else [*words[:3], f"and {len(words) - 3:,} more"])


def _decision(quantity: Quantity) -> str:
    name, values = quantity.declaration.name, quantity.values
    used = {key: value for key, value in values.items() if value}
    if not quantity.indices:
        return f"{name} = {readable(values[()])}"
    if not used:
        return f"{name} = 0 for all"
    if quantity.binary:
        which = listed(written(key if key[1:] else key[0]) for key in used)
        return f"{name} = 1 for {which}"
    if len(used) > 4:
        low, high = (readable(pick(used.values())) for pick in (min, max))
        span = low if low == high else f"{low} to {high}"
        return f"{name} = {span} for {len(used):,} of {len(values):,}"
    return listed(f"{label(name, key)} = {readable(value)}" for key, value in used.items())


def in_a_sentence(model: Model, spread: Spread) -> str:
    """Say what a quantity comes to over the futures, and name the worst of them."""
    name, order = spread.name, spread.worst_first
    if spread.is_comparison:
        if not spread.varies:
            return f"`{name}` {'holds' if spread.mean else 'fails'} in every future."
        every, harms = futures_of(model).every, spread.harm > 0
        where = listed((every[n].name for n in order if spread.values[n] == harms), most=4)
        return (
            f"`{name}` holds with a chance of {chance(spread.mean)}. "
            f"It {'holds' if harms else 'fails'} in {where}."
        )
    if not spread.varies:
        return f"`{name}` is {readable(spread.mean)} in every future."
    worst, best = (readable(spread.values[n]) for n in (order[0], order[-1]))
    good, bad = ("at best", "at worst") if spread.harm else ("at least", "at most")
    return (
        f"`{name}` is {readable(spread.mean)} on average, {best} {good}, and {worst} {bad}, "
        f"in {named(model, order[0])}."
    )


def spread_table(model: Model, design: Design) -> Iterator[Block]:
    """A row for each quantity that goals or constraints take over the futures."""
    spreads = outlook(model, design).spreads
    many = len(futures_of(model).every) > _MANY
    rows, compared = list[list[Cell]](), list[list[Cell]]()
    for spread in spreads[:_MOST_QUANTITIES]:
        if spread.is_comparison:
            compared.append([spread.name, _cell(spread, 0), chance_cell(spread.mean)])
        else:
            low, high = spread.ends
            tenths = [spread.reached_with(share) if many else None for share in (0.1, 0.5, 0.9)]
            values = spread.values[0], spread.mean, low, *tenths, high
            rows.append([spread.name, *map(amount, values)])
    if rows:
        columns = ["Quantity", "In the plan", "Mean", "Lowest", "10%", "Median", "90%", "Highest"]
        yield Table(columns, rows, "lrrrrrrr")
    if compared:
        yield Table(["Comparison", "In the plan", "Chance that it holds"], compared, "llr")
    if rows and many:
        yield Text("The 90% value is not exceeded with a chance of 90%, and so on.", "aside")
    if rest := spreads[_MOST_QUANTITIES:]:
        yield Text(f"Left out: {listed((spread.name for spread in rest), most=4)}.", "aside")


def futures_table(model: Model, design: Design, most: int | None, rest: str) -> Iterator[Block]:
    """Set the futures side by side, the worst first. Past the `most`, point to the `rest`."""
    found, every, wanted = outlook(model, design), futures_of(model).every, listed_places(model)
    places, spreads = [n for n in found.worst_first if n in wanted], found.spreads[:_MOST_COLUMNS]
    rows = [
        [
            *(every[n].name, every[n].description, chance_cell(every[n].chance)),
            *(_cell(spread, n) for spread in spreads),
        ]
        for n in places[:most]
    ]
    columns = ["Future", "Description", "Chance", *(spread.name for spread in spreads)]
    yield Table(columns, rows, "lwr" + "r" * len(spreads))
    yield from more(len(places) - len(rows), "future", rest)


def _cell(spread: Spread, place: int) -> Cell:
    if spread.is_comparison:
        return "holds" if spread.values[place] else "fails"
    return amount(spread.values[place])


def one_against_all(model: Model, design: Design, place: int) -> Iterator[Block]:
    """Set one future's quantities beside the plan's, and beside their means."""
    rows = [
        [
            *(spread.name, _cell(spread, place), _cell(spread, 0) if place else ""),
            f"holds with {chance(spread.mean)}" if spread.is_comparison else amount(spread.mean),
        ]
        for spread in outlook(model, design).spreads
    ]
    if rows:
        columns = ["Quantity", "In this future", "In the plan", "Mean"]
        yield Table(columns, rows[:_MOST_QUANTITIES], "lrrr")
        yield from more(len(rows) - _MOST_QUANTITIES, "value", "--json")


def extent(model: Model) -> str:
    """Write `4 futures and the plan`. A plan without a chance is not among what may happen."""
    plan, *others = futures_of(model).every
    return counted(len(others), "future") + " and the plan" * bool(plan.chance)
