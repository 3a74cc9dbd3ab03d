"""The steps from a model's sources to the checked model, or to all the faults in them."""

import re
from dataclasses import replace
from pathlib import Path

from codemr_lang import size_limits
from codemr_lang.building.blocks.explore import ExploreBlock
from codemr_lang.building.blocks.priorities import priorities
from codemr_lang.building.blocks.responding import with_game
from codemr_lang.building.blocks.vary import Variation
from codemr_lang.building.declarations.places import place_networks
from codemr_lang.building.expander import Expander
from codemr_lang.building.for_reports import flows, names
from codemr_lang.building.futures.assembly import with_futures
from codemr_lang.building.names.dates import parts
from codemr_lang.building.names.symbols import Scope, TooLarge
from codemr_lang.building.outline import Outline, outline
from codemr_lang.building.overrides.apply import OPTION, Overrides
from codemr_lang.building.overrides.idle import idle_overrides
from codemr_lang.building.overrides.keeping import keeping
from codemr_lang.building.textbook.advice import advised
from codemr_lang.building.warnings.joined_lines import joined_lines
from codemr_lang.building.warnings.loose_ends import loose_ends
from codemr_lang.building.warnings.no_effect import no_effect, swapped_subscripts
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, ModelError, Span, UsageError, in_order, warning
from codemr_lang.gc_pause import no_collection
from codemr_lang.model.members import member
from codemr_lang.model.model import Goal, Model
from codemr_lang.phrases import suggestion
from codemr_lang.syntax import ast
from codemr_lang.syntax.names import uses
from codemr_lang.syntax.parser import parse

_LATER: dict[type, int] = {ast.Limit: 1, ast.Relax: 2}  # each needs the settings before it


@no_collection()
def build(sources: Sources) -> Model:
    """Parse, expand and check a model. Raise one `ModelError` with all of its faults."""
    try:
        return _build(sources)
    finally:
        sources.parsed.clear()


def _build(sources: Sources) -> Model:
    document = parse(sources.source)
    statements, syntax_errors = advised(document)
    plan = outline(statements)
    overrides = Overrides(sources, plan)
    expander = Expander(plan, sources, overrides.apply)
    scope = expander.scope
    # A statement that could not be parsed may be a future.
    scope.has_futures = any(isinstance(s, ast.Future | ast.Broken) for s in statements)
    scope.diagnostics += [*syntax_errors, *plan.diagnostics]
    scope.diagnostics += joined_lines(document, plan.decided())
    explore, varied = ExploreBlock(scope, bool(plan.variations)), None
    variation = Variation(expander, plan)
    try:
        expander.expand()
        place_networks(scope, plan.places)
        goals = _goals(scope)
        ranked = priorities(scope, plan.settings, goals, plan.responding)
        for statement in sorted(plan.settings, key=lambda s: _LATER.get(type(s), 0)):
            with scope.reporting():
                explore.read(statement)
        with scope.reporting():
            varied = variation.uncertainty()
    except TooLarge as error:
        raise ModelError(in_order(scope.diagnostics + error.diagnostics)) from None
    _check_assumed_members(scope)
    start = Span(sources.source, 0, 0)
    if not expander.variables and not _errors(scope):
        hint = "Declare what can be chosen under the heading `Find`, such as `x in 0..10`."
        scope.error(start, "This model has no variables.", hint)
    if errors := _errors(scope):
        options = all(d.span and d.span.source.name == OPTION for d in errors)
        raise (UsageError if options else ModelError)(in_order(scope.diagnostics))
    if not goals:
        message = "This model has no goals, so any design that meets the constraints will do."
        scope.warn(start, message, "Add a `goal` under Satisfy.")
    unused = _unused(plan, overrides, scope)
    scope.diagnostics += [*unused.values(), *no_effect(scope)]
    model = Model(
        title=plan.title or Path(sources.source.name).stem,
        levels=plan.levels,
        groups=tuple(plan.groups.values()),
        variables=expander.variables,
        operations=list(scope.operations),
        constraints=expander.constraints,
        goals=tuple(goals),
        priorities=tuple(ranked),
        networks=tuple(
            replace(s.values[()], uses_ri=s.name in scope.uses_ri) for s in scope.of_kind("network")
        ),
        flows=tuple(dict.fromkeys(flows(expander))),
        limits=tuple(explore.limits),
        relaxations=tuple(explore.relaxations),
        map_size=explore.map_size,
        stresses=explore.stresses,
        beforehand=frozenset(
            s.name for s in scope.of_kind("variable") if getattr(s.statement, "beforehand", False)
        ),
        uncertainty=varied,
        fits=tuple(scope.fits.values()),
        names=names(expander, plan.decided()),
        assumptions=tuple(
            s.span.text for s in plan.settings if isinstance(s, ast.Stress | ast.Vary)
        ),
        overrides=sources.overrides,
        warnings=[*scope.diagnostics, *loose_ends(scope), *swapped_subscripts(scope)],
    )
    model = with_game(model, plan) if plan.responding else model
    model = with_futures(model, expander, plan, overrides) if plan.futures else model
    idle, partly_idle = idle_overrides(overrides, plan, expander, set(unused) - plan.decided())
    warnings = in_order([*model.warnings, *idle.values(), *partly_idle])
    model = replace(model, idle_overrides=tuple(sorted(idle)), warnings=warnings)
    return keeping(model, sources.kept) if sources.kept else model


def _use_of(unused: str) -> str:
    if re.fullmatch(r"[Ww]_?\d+", unused):
        return (
            f"msn takes weights from a line such as `weights ({unused}, ...)` below a `priority`."
        )
    if unused in ("Z", "z"):
        return (
            "msn builds the deviation function by itself. For an objective, write `goal Name: "
            "minimize ...`."
        )
    return "Use it or remove it."


def _errors(scope: Scope) -> list[Diagnostic]:
    return [d for d in scope.diagnostics if d.severity == "error"]


def _goals(scope: Scope) -> list[Goal]:
    goals: list[Goal] = []
    for symbol in scope.of_kind("goal"):
        if not symbol.failed:
            goals += (symbol.values[key] for key in symbol.keys or ())
            if len(goals) > size_limits.GOALS:
                message = f"This makes {len(goals):,} goals; the limit is {size_limits.GOALS:,}."
                hint = "Sum the entries into one goal, or take their `max`."
                raise TooLarge(symbol.declaration.span, message, hint)
    return goals


def _check_assumed_members(scope: Scope) -> None:
    """Report each misspelled member, which would quietly make a condition false."""
    sets = scope.of_kind("set")
    if not scope.assumed_members or scope.broken or any(s.failed for s in sets):
        return
    items = (item for s in sets for found in s.values.values() for item in found)
    members = {m for item in items for m in parts(item)} | scope.written_members
    for node in scope.assumed_members:
        word = node.id if isinstance(node, ast.Name) else member(node.value)
        if members.isdisjoint([word, *scope.dates.others(word)]):
            choices = [*scope.symbols, *(m for m in members if isinstance(m, str))]
            hint = suggestion(str(word), choices, "Check its spelling.")
            if any(word == s.name for s in sets):
                hint = f"It is a whole set. Name an index, as in `[i in {word}]`, and use `i`."
            if node.span.source.name == OPTION:
                hint += " For some entries only, write `name[member, *]=...`."
            scope.error(node.span, f"`{word}` is neither data nor a member of a set.", hint)


def _unused(plan: Outline, overrides: Overrides, scope: Scope) -> dict[str, Diagnostic]:
    """Return the warning for each name that nothing reads."""
    used = {n for name, reads in plan.reads.items() for n in reads if n != name}
    used |= scope.ordering_sets
    used |= {use.name.id for statement in plan.settings for use in uses(statement, plan.functions)}
    for name, changes in overrides.given.items():
        for statement in overrides.written[name], *(change.statement for change in changes):
            used |= {use.name.id for use in uses(statement, plan.functions)} - {name}
    return {
        name: warning(declaration.span, f"`{name}` is never used.", _use_of(name))
        for name, declaration in plan.declarations.items()
        if name not in used
        and not getattr(plan.statements[name], "shares", None)
        and declaration.kind in ("set", "definition", "function", "variable")
    }
