"""Reads `responds`: the level whose groups decide for themselves, and what cannot go with that."""

from dataclasses import replace

from codemr_lang.building.outline import Outline
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, in_order, warning
from codemr_lang.model.model import Game, Model
from codemr_lang.phrases import listed
from codemr_lang.syntax import ast


def with_game(model: Model, outline: Outline) -> Model:
    """Return the model with its responding level, or raise what stands in the way of that."""
    level, heading = min(outline.responding.items())
    if errors := _conflicts(model, outline, level, heading):
        raise ModelError(in_order([*model.warnings, *errors]))
    own = tuple(p for p in model.priorities if model.goals[p.goals[0]].group.level == level)
    game = Game(level, model.goals, own, len(model.variables), len(model.constraints))
    return replace(model, game=game, warnings=[*model.warnings, *_idle(model, level, heading)])


def _conflicts(model: Model, outline: Outline, level: int, heading: Span) -> list[Diagnostic]:
    def error(span: Span, message: str, hint: str) -> list[Diagnostic]:
        return [Diagnostic(span, message, hint, related=((heading, "this level responds"),))]

    if level < (last := max(model.levels)):
        message = f"Only the last level can respond, and that is level {last}."
        return [Diagnostic(heading, message, "Take `responds` away from this heading.")]
    if outline.futures:
        return error(
            outline.futures[0].span,
            "A model cannot have both futures and a level that responds.",
            "msn cannot tell what a group knows when it decides. Remove one of the two, "
            "and try other data with `--set`.",
        )
    lines = {s.number: s.span for s in outline.settings if isinstance(s, ast.Priority)}
    responded = False
    for priority in model.priorities:
        goals, line = [model.goals[n] for n in priority.goals], lines.get(priority.number, heading)
        above = [f"`{goal.name}`" for goal in goals if goal.group.level < level]
        responded |= len(above) < len(goals)
        if above and responded:
            return error(
                line,
                f"{listed(above)} must come before all goals of level {level}, which responds.",
                "The higher levels decide first. Give their goals the first priorities, "
                f"and those of level {level} the later ones.",
            )
        if responded and priority.tolerance:
            return error(
                line,
                f"A priority of level {level} cannot have a `tolerance`, as that level responds.",
                "A responding group does its very best. To let it be content with less, "
                "give its goal a target.",
            )
    return []


def _idle(model: Model, level: int, heading: Span) -> list[Diagnostic]:
    """Warn of each responding group that has nothing to decide or nothing to want."""
    deciding = {variable.declaration.group for variable in model.variables}
    wanting = {goal.group for goal in model.goals}
    groups, found = [group for group in model.groups if group.level == level], []
    for group in groups:
        if group in deciding and group not in wanting:
            message = f"`{group.name}` has no goal, so it does whatever suits the others."
            found.append(warning(heading, message, "Give it a goal under its own Satisfy."))
        elif group in wanting and group not in deciding:
            message = f"`{group.name}` has no variable, so it has nothing to respond with."
            found.append(warning(heading, message, "Move what it decides under its own Find."))
    if not groups:
        found.append(warning(heading, "This level has no group to respond.", "Add one below it."))
    return found
