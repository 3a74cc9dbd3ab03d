"""The words for a level that responds: each group's own problem, and how the game is solved."""

from collections.abc import Iterable, Iterator

from codemr_lang.model.expression import keys_in
from codemr_lang.model.model import Game, Goal, Model
from codemr_lang.model.players import Player, Rank, player_of, ranks_of
from codemr_lang.phrases import listed
from codemr_lang.reporting.formulation import items
from codemr_lang.reporting.formulation.items import Block, Heading, Item
from codemr_lang.reporting.formulation.notation import Math, form, joined, name
from codemr_lang.solving.game.extension import Extension, Problem


def section(model: Model, game: Game) -> Iterator[Block]:
    groups = [group for group in model.groups if group.level == game.level]
    players = [player_of(model, g, ranks_of(g, game.goals, game.priorities, {})) for g in groups]
    extension = Extension(model)
    problems = list(map(extension.problem, players))
    yield Heading(1, "Who responds")
    if any(group.level < game.level for group in model.groups):
        yield Item(
            f"Level {game.level} responds to what is decided above it, and the groups there "
            "foresee that. Where a responding group is indifferent, it does what suits them."
        )
    elif groups[1:]:
        yield Item("The groups decide at the same time, and none leads.")
    yield Item(
        "A design is stable if no responding group can do better by changing only its own "
        "variables. Such a group heeds no other group's constraints, and no limit."
    )
    for player, problem in zip(players, problems, strict=True):
        yield from _own_problem(extension, player, problem)
    if any(rank[1:] for player in players for rank in player.ranks):
        yield Item(
            "The weights W are those of the scenario. Where a group's weights are all 0, or its "
            "goals are in no priority, they weigh the same."
        )
    if deciding := [n for problem in problems if problem.objectives for n in problem.variables]:
        yield Heading(1, "How the game is solved")
        yield from _method(any(model.variables[n].kind == "continuous" for n in deciding))


def _own_problem(model: Extension, player: Player, problem: Problem) -> Iterator[Item]:
    who = player.group.title or player.group.name
    if not problem.objectives:
        yield Item(f"{who} has no goal that its own variables change, so it is always content.")
        return
    others = sorted(
        n
        for n in keys_in(problem.sums, model.operations)
        if n >= 0 and model.variables[n].declaration.group != player.group
    )
    own, given = (
        _names(model.variables[n].declaration.name for n in positions)
        for positions in (problem.variables, others)
    )
    rules = (
        f"{rule.name}'s sharing" if rule.kind == "variable" else rule.name
        for rule in (constraint.declaration for constraint in problem.constraints)
    )
    text = f"{who} sets {own}" + f", given {given}" * bool(given)
    text += f", within {_names(['its bounds', *rules])}. Its aim"
    text += "s, one after another:" if player.ranks[1:] else ":"
    yield Item(text, tuple(map(_aim, player.ranks)))


def _names(names: Iterable[str]) -> str:
    return listed(dict.fromkeys(names), most=30)


def _aim(rank: Rank) -> Math:
    goals = [goal for goal, _ in rank]
    sense, aim = "minimize", _unwanted(goals[0])
    if goals[1:]:
        terms = [items.weighted(goal, _unwanted(goal)) for goal in goals]
        aim = joined(terms, "+" * (len(terms) - 1))
    elif "target" not in goals[0].written:
        sense, aim = goals[0].sense, name(goals[0].name)
    return form(f"{sense} @", rf"\text{{{sense} }}@", aim)


def _unwanted(goal: Goal) -> Math:
    """Return what a group makes small for one goal. With no target of its own, it never has
    enough, so the wanted deviation counts too."""
    if "target" in goal.written:
        return items.unwanted(goal)
    wanted = items.deviation(goal, "+" if goal.wants_excess else "-")
    return form("(@ - @)", "(@ - @)", items.unwanted(goal), wanted)


def _method(continuous: bool) -> Iterator[Item]:
    first = "the model is first solved as if no group responded"
    if continuous:
        first = (
            "the model is first solved with the optimality conditions of the responding groups' "
            "continuous variables, as far as those are sure to hold"
        )
    yield Item(f"For each priority, {first}. That gives a bound on all stable designs.")
    yield Item(
        "Each responding group's own problem is then solved at that design. If a group gains, a "
        "cut is added: wherever that response is open to it, the group must do at least as well."
    )
    yield Item("This is repeated until a stable design is proven best, or the solving stops.")
