"""The sheets with a header and a row for each thing: designs, parts of goals, and values."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from codemr_lang.model.futures import PLAN
from codemr_lang.model.members import Member
from codemr_lang.model.model import Model
from codemr_lang.phrases import counted, ranges
from codemr_lang.questions.front.question import rates
from codemr_lang.questions.futures.spread import listed_places, outlook
from codemr_lang.questions.stress.harm import ranked
from codemr_lang.reporting import limit_wording
from codemr_lang.reporting.workbook.book import Cell, DataSheet, Row, Styled
from codemr_lang.results.definitions import (
    Quantity,
    breakdowns,
    definitions,
    shares,
    variables,
)
from codemr_lang.results.judging import meets_all
from codemr_lang.results.results import Results
from codemr_lang.results.satisficing import moved, room_at
from codemr_lang.solving.scenario import Distinct

Described = tuple[DataSheet, str]

_PLANS = {
    "optimal": "best",
    "feasible": "not proven best",
    "infeasible": "none exists",
    "unsolved": "none was found",
}


def designs(results: Results, every: Sequence[Distinct]) -> Described:
    model, limits = results.model, results.first_limits
    statuses = {s.id: s.status for s in (*results.searched, *results.scenarios)}
    columns: list[tuple[str, list[Cell]]] = [
        ("Design", [d.id for d in every]),
        ("Status", [statuses[d.id] for d in every]),
    ]
    sets = {"Meets the limits": limits} if limits else {}
    for relaxed in results.relaxations:
        changes = limit_wording.limits(moved(limits, relaxed))
        sets[f"Meets them if relaxed to {changes}"] = relaxed
    for title, rules in sets.items():
        columns.append((title, [_yes(meets_all(rules, d.design)) for d in every]))
    titles = {g.name: f"{g.name}: {g.description}" for g in results.goals if g.description}
    for name in every[0].design.goals | every[0].design.measures:
        own = [x for x in limits if x.measure == name]
        cells: list[Cell] = [
            Styled(float(d.design.value(name)), "" if meets_all(own, d.design) else "missed")
            for d in every
        ]
        columns.append((titles.get(name, name), cells))
    for x in limits:
        title = f"To spare at {limit_wording.limit(x)}"
        columns.append((title, [Styled(room_at(model, x, d.design), "percent") for d in every]))
    if front := results.front:
        if rate := rates(results):
            columns.append((front.rate_name, [rate.get(d.id) for d in every]))
        dents = {d.id: _yes(d.id in front.unsupported) for d in results.designs}
        columns.append(("In a dent", [dents.get(d.id) for d in every]))
    else:
        sources = (
            "the search" if d.design.origin == "search" else ranges(d.scenarios) for d in every
        )
        columns.append(("From scenarios", list(sources)))
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    about = "Each design against the goals" + " and limits. Red misses a limit" * bool(limits)
    return DataSheet("Designs", [title for title, _ in columns], rows), about


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"


def futures(model: Model, every: Sequence[Distinct], most: int) -> Iterator[Described]:
    """A row for each design and future, for the designs that fit in the `most` values."""
    if not model.futures:
        return
    first, places = outlook(model, every[0].design), listed_places(model)
    names = [spread.name for spread in first.spreads]
    others = [name for name in first.values[0] if name not in names]
    header = ["Design", "Future", "Description", "Chance", *names, *others]
    shown, rows = every[: max(1, most // (len(places) * len(header)))], list[Row]()
    for d in shown:
        spreads, values = outlook(model, d.design)
        for n in places:
            future = model.futures.every[n]
            own = (_yes(bool(s.values[n])) if s.is_comparison else s.values[n] for s in spreads)
            rest = (values[n][name] for name in others)
            rows.append([d.id, future.name, future.description, future.chance, *own, *rest])
    about = "Each future's chance, and what a design comes to in it"
    about += f", for the first {counted(len(shown), 'design')}" * (len(shown) < len(every))
    yield DataSheet("Futures", _distinct(header), rows), about


def details(model: Model, every: Sequence[Distinct]) -> Iterator[Described]:
    where = f", in {PLAN}" if model.futures else ""
    parts: list[Row] = []
    single: list[Row] = []
    long: dict[str, tuple[Quantity, list[Row]]] = {}
    for d in every:
        for goal, amounts in breakdowns(model, d.design).items():
            parts += (
                [d.id, goal, name, description, value, Styled(share, "percent")]
                for (name, description, value), share in zip(amounts, shares(amounts), strict=True)
            )
        for quantity in (*variables(model, d.design), *definitions(model, d.design)):
            name, description = quantity.declaration.name, quantity.declaration.description
            if quantity.indices:
                rows = long.setdefault(name, (quantity, []))[1]
                rows += (
                    [d.id, *map(_member, key), float(value)]
                    for key, value in quantity.values.items()
                )
            else:
                single.append([d.id, name, description, float(quantity.values[()])])
    if parts:
        header = ["Design", "Goal", "Part", "Description", "Value", "Share"]
        yield DataSheet("Parts of goals", header, parts), "What each goal is made of"
    if single:
        header = ["Design", "Name", "Description", "Value"]
        about = f"Variables and definitions with no index{where}"
        yield DataSheet("Single values", header, single), about
    for name, ((declaration, indices, *_), rows) in long.items():
        about = f"The {declaration.kind} {name}{'' if name in model.beforehand else where}"
        about += f": {declaration.description}" if declaration.description else ""
        yield DataSheet(name, _distinct(["Design", *indices, name]), rows), about


def _member(member: Member) -> Cell:
    """A date goes back as a date, so that a pivot table can group it by month."""
    if isinstance(member, str) and member[:2] in ("19", "20", "21"):
        with suppress(ValueError):
            if (day := date.fromisoformat(member)).isoformat() == member and day.year > 1900:
                return day
    return member


def losses(results: Results) -> Iterator[Described]:
    goals = [goal.name for goal in results.model.goals]
    header = [
        *("Design", "Network", "Lost", "Immediate", "Recovered", "Recovery plan"),
        *("Cut off from all sources", "Undelivered", "Worst goal", "Limits missed", *goals),
        *("As built", "Decisions changed", "Starts", "Lasts", "Survives"),
    ]
    rows: list[Row] = [
        [
            *(found.id, found.network, loss.name),
            *(Styled(share, "percent") for share in (loss.immediate, loss.recovered)),
            _PLANS.get(loss.status or ""),
            ", ".join(loss.cut_off),
            found.undelivered(loss),
            harm.text,
            limit_wording.limits(misses),
            *(
                None if (value := (loss.goals or {}).get(g)) is None else float(value)
                for g in goals
            ),
            Styled(loss.as_built, "percent"),
            *(", ".join(loss.changed), loss.start, loss.lasts, loss.survives),
        ]
        for found in results.stressed
        for loss, harm, misses in ranked(results, found)
    ]
    if rows:
        timed = len(header) if any(found.periods for found in results.stressed) else -3
        about = "What arrives after each loss, at once and with a new plan, and that plan's goals"
        yield DataSheet("Losses", _distinct(header[:timed]), [row[:timed] for row in rows]), about


def _distinct(titles: list[str]) -> list[str]:
    """A pivot table needs headers that differ in more than their case."""
    found: dict[str, str] = {}
    for title in titles:
        while title.casefold() in found:
            title += "_"
        found[title.casefold()] = title
    return list(found.values())
