"""Asks whether each group would keep to the leading design, and tells what a game costs them."""

from collections.abc import Iterator

from codemr_lang.model.declaration import Group
from codemr_lang.model.measures import Measure
from codemr_lang.model.model import Goal, Limit, Model
from codemr_lang.phrases import listed, readable
from codemr_lang.questions.independence import wording
from codemr_lang.questions.independence.record import ByPriorities, Independence, Move
from codemr_lang.questions.question import Question
from codemr_lang.questions.stress.verdict import TOGETHER
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Cell, Heading, Number, Table, Text, amount
from codemr_lang.reporting.limit_wording import limits
from codemr_lang.results.caveat import Caveat, Weight
from codemr_lang.results.judging import meets
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Design, Distinct, Id
from codemr_lang.tolerances import REFUTED

_MOST_GROUPS = 3
_CHOSEN_BY = {"weights": "the priorities", "search": "the limits", "front": "the front's goals"}


def lower_groups(model: Model) -> list[Group]:
    """Return the groups below the first level that have a goal and a variable, and do not
    respond."""
    first, responds = min(model.levels, default=0), model.game and model.game.level
    able = {goal.group for goal in model.goals} & {v.declaration.group for v in model.variables}
    return [g for g in model.groups if g in able and first < g.level != responds]


def ask(work: Work, results: Results) -> Results:
    lower = lower_groups(results.model)
    if not (results.leading and (lower or results.model.game)):
        return results.having(independence=None)
    from codemr_lang.questions.independence.solve import examine

    return results.having(independence=examine(work, results, results.leading.design, lower))


def lines(results: Results, found: Independence) -> Iterator[str]:
    model, groups = results.model, wording.responding(results.model)
    if not (groups and model.game and results.leading):
        return
    who, which = listed(groups, most=5), "Each design" if results.all_designs[1:] else "The design"
    if not groups[1:]:
        yield f"{who} responds. {which} was checked: {who} can do no better by itself."
    else:
        plays = "respond" if model.game.level > min(model.levels) else "play against each other"
        yield f"{who} {plays}. {which} was checked: none of them can do better by itself."
    yield from _stable_at(found, results.leading.design.id)
    if found.by_priorities:
        yield _by_priorities(results, found.by_priorities)


def _stable_at(found: Independence, design: Id) -> Iterator[str]:
    for x in found.stable_at:
        if x.design == design and x.weights:
            rest = "" if x.complete else " Not all other weights were tried."
            yield f"Design {design} is stable at the weights {wording.weights(x.weights)}.{rest}"


def _difference(goal: Goal, found: ByPriorities) -> float | None:
    """Return what `responds` adds to a goal's value. A solver's tolerance counts as 0."""
    if goal.name not in found.goals or goal.name not in found.responding:
        return None
    ours, theirs = found.responding[goal.name], found.goals[goal.name]
    size = max(abs(ours), abs(theirs), min(goal.scale or 1.0, 1.0))
    return ours - theirs if abs(ours - theirs) > REFUTED * size else 0.0


def _has_others(results: Results) -> bool:
    return results.model.scenario_count > 1 or bool(results.searched)


def _by_priorities(results: Results, found: ByPriorities) -> str:
    """Say in one sentence what the model gives without `responds`."""
    start = "Without `responds`, " + (
        "with each goal at its best, " * bool(results.front)
        or f"in scenario {found.scenario}, " * _has_others(results)
    )
    if not found.goals:
        if found.status == "unsolved" or results.front:
            return "What the model gives without `responds` was not found."
        return f"Without `responds`, the model is {found.status}."
    differing = [
        "{} would be {} instead of {}".format(
            goal.name, *wording.pair(found.goals[goal.name], found.responding[goal.name])
        )
        for goal in results.model.goals
        if _difference(goal, found)
    ]
    same = "the goals would be the same" if found.goals.keys() >= found.responding.keys() else ""
    what = listed(differing, most=4) or same or "not every goal has a best value"
    return f"{start}{what}{' (not proven)' * (found.status != 'optimal')}."


def section(results: Results, found: Independence) -> Iterator[Block]:
    if not ((other := found.by_priorities) and other.goals):
        return
    rows = [_row(goal, other) for goal in results.model.goals if goal.name in other.responding]
    yield Heading("What independence costs each group")
    yield Table(
        ["Group", "Goal", "With responds", "By priorities", "Difference", ""], rows, "llrrrl", 2
    )
    if results.front:
        basis = "Each goal has its best value alone: on this front, and without `responds`."
    else:
        basis = "By priorities is what the same model gives without `responds`."
        basis += f" Both are of scenario {other.scenario}." * _has_others(results)
    basis += f" Both keep to {limits(other.held)}." * bool(other.held)
    yield Text(basis, "aside")
    if other.status != "optimal":
        yield Text("The values by priorities are not proven best.", "caveat")


def _row(goal: Goal, found: ByPriorities) -> list[Cell]:
    ours, start = found.responding[goal.name], [goal.group.name, goal.name]
    if (difference := _difference(goal, found)) is None:
        return [*start, amount(ours), "none", "", ""]
    if not difference:
        return [*start, amount(ours), amount(ours), amount(0.0), ""]
    theirs = found.goals[goal.name]
    signed = Number(difference, "+" * (difference > 0) + readable(difference))
    loss = goal.badness(ours) - goal.badness(theirs)
    verdict = "worse" if loss > 0 else "better" if loss < 0 else ""
    return [*start, *map(Number, (ours, theirs), wording.pair(ours, theirs)), signed, verdict]


def of_design(results: Results, found: Independence, design: Distinct) -> Iterator[Block]:
    for sentence in _stable_at(found, design.id):
        yield Heading("The weights of the responding groups")
        yield Text(sentence)


def caveats(results: Results, found: Independence, designs: list[Distinct]) -> Iterator[Caveat]:
    if not designs:
        return
    if results.model.game and any(Measure.named(x).kind == "recovered" for x in results.shares):
        yield TOGETHER
    if found.design in designs[0].scenarios:
        # Scenarios share a design, but their weights may lead a group to other responses.
        where = f"In scenario {found.design}: " * bool(designs[0].scenarios[1:])
        for caveat in (
            *_gains(results, found, designs[0].design),
            *_ties(results, found, designs[0]),
        ):
            yield caveat._replace(text=where + caveat.text)
    else:
        yield from _of_another(results, found, designs[0])


def _unchecked(text: str) -> Caveat:
    return Caveat(Weight.UNPROVEN, "unchecked-response", text)


def _missed(results: Results, design: Design, move: Move) -> list[Limit]:
    return [
        x
        for x in results.first_limits
        if x.measure in move.goals and meets(x, design) and not meets(x, design, move.goals[x.name])
    ]


def _gains(results: Results, found: Independence, design: Design) -> Iterator[Caveat]:
    model = results.model
    texts = [
        wording.gain(model, design.goals, move, _missed(results, design, move))
        for move in found.gains[:_MOST_GROUPS]
    ]
    if rest := [name for move in found.gains[_MOST_GROUPS:] for name in move.groups]:
        texts[-1] += f" {listed(rest, most=5)} could do better too."
    gaining, last = {name for move in found.gains for name in move.groups}, max(model.levels)
    could_respond = any(g.name in gaining and g.level == last for g in model.groups)
    if could_respond and not (model.futures or model.game):
        texts[-1] += f" If level {last} decides for itself, add `responds` to its heading."
    yield from (Caveat(Weight.FRAGILE, "better-response", text) for text in texts)
    if found.unchecked:
        yield _unchecked(
            f"Whether {listed(found.unchecked, 'or', most=5)} could do better by changing only its "
            "own variables is not known: the check was not finished."
        )


def _ties(results: Results, found: Independence, leading: Distinct) -> Iterator[Caveat]:
    design, goals = leading.design, results.model.goals
    for move in found.ties[: 2 * _MOST_GROUPS]:
        worst = ", and on without end" if move.endless else " or worse" * (not move.proven)
        effect = f", which takes {wording.steps(goals, design.goals, move)}{worst}"
        sentences = (
            f"{listed(move.groups)} has another response that is just as good for it"
            f"{effect * bool(move.goals)}.",
            wording.damage(move, _missed(results, design, move)),
            "The design assumes that it does what suits the levels above.",
        )
        yield Caveat(Weight.FRAGILE, "indifferent", " ".join(filter(None, sentences)))
    if rival := found.rival:
        sentences = (
            f"Another outcome is stable too. It takes {wording.steps(goals, design.goals, rival)}.",
            wording.damage(rival, _missed(results, design, rival)),
            f"Only {_CHOSEN_BY[design.origin]} chose design {leading.id}, and the groups may "
            "settle on either.",
        )
        yield Caveat(Weight.FRAGILE, "several-stable", " ".join(filter(None, sentences)))
    if not (found.ties_checked or found.ties or rival):
        yield _unchecked(
            "Whether the responding groups could just as well decide otherwise is not known: the "
            "check was not finished."
        )


def _of_another(results: Results, found: Independence, design: Distinct) -> Iterator[Caveat]:
    """Only one design was checked. Say so of another, if it leads now or that one had a doubt."""
    moves = [*found.gains, *found.ties, *filter(None, [found.rival])]
    doubted = dict.fromkeys(name for move in moves for name in move.groups)
    if doubted:
        yield _unchecked(
            f"{listed(doubted, most=5)} may not keep to design {found.design}, and design "
            f"{design.id} was not checked for that."
        )
    elif results.leading and results.leading.design.id == design.id:
        yield _unchecked(
            f"Whether the groups would keep to design {design.id} was not checked, as design "
            f"{found.design} led when the run was made."
        )


QUESTION = Question("independence", Independence, ask, lines, caveats, section, of_design)
