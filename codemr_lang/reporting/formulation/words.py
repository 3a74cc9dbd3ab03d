"""Writes a model's word formulation: Given, Find and Satisfy for each group, and then Minimize."""

from collections import Counter
from collections.abc import Iterator

from codemr_lang.building.outline import outline
from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import Source
from codemr_lang.model.declaration import Group
from codemr_lang.model.model import Goal, Model
from codemr_lang.model.players import lacks_scales
from codemr_lang.phrases import counted, listed, number
from codemr_lang.reporting.formulation import futures, game, items, notation
from codemr_lang.reporting.formulation.items import Block, Heading, Item
from codemr_lang.reporting.formulation.notation import Math, amount, form, joined, math, name
from codemr_lang.reporting.formulation.reformulations import reformulations
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse


def formulation(model: Model, program: Program, source: Source) -> list[Block]:
    writer = _Writer(model, source)
    counts = (model.variables, "variable"), (writer.rules, "constraint"), (model.goals, "goal")
    size = listed(counted(len(things), noun) for things, noun in counts)
    start = "Without its futures, a" if model.futures else "A"
    blocks: list[Block] = [
        Heading(0, model.title),
        Item(f"{start} {program.kind} problem with {size}."),
    ]
    if model.game:
        blocks[1] = Item(
            f"A game with {size}. If no group responded, the problem would be {program.kind}."
        )
    several = len(model.groups) > 1
    if several and (common := list(writer.given(None))):
        blocks += [Heading(1, "All groups"), Heading(2, "Given"), *common]
    for group in sorted(model.groups, key=lambda group: group.level):
        if several:
            title = model.levels[group.level]
            level = f"Level {group.level} ({title})" if title else f"Level {group.level}"
            responds = ", which responds" * bool(model.game and group.level == model.game.level)
            blocks.append(Heading(1, f"{level}: {group.title or group.name}{responds}"))
        given = [*(() if several else writer.given(None)), *writer.given(group)]
        parts = {"Given": given, "Find": [*writer.find(group)], "Satisfy": [*writer.satisfy(group)]}
        for keyword, lines in parts.items():
            blocks += [Heading(2, keyword), *lines] if lines else []
    if model.priorities:
        blocks += [Heading(1, "The whole model")] if several else []
        blocks += [Heading(2, "Minimize"), *_minimize(model)]
    if model.game:
        blocks += game.section(model, model.game)
    if model.futures:
        written = notation.with_own_calls(tuple(writer.plan.futures), writer.plan.functions)
        blocks += [Heading(1, "Futures"), *futures.section(model.futures, written)]
    if model.fits:
        blocks += [Heading(1, "Fitted polynomials"), *map(items.polynomial, model.fits)]
    if varied := writer.plan.variations:
        text = "A spread is the sum, over these entries, of the size of the slope times the band:"
        blocks += [Heading(1, "What varies"), Item(text, tuple(map(items.variation, varied)))]
    if made := list(reformulations(model, program)):
        blocks += [Heading(1, "What the compiler made of it"), *made]
    return blocks


def _without_target(goal: Goal, model: Model) -> Item:
    value = name(goal.name)
    target, scale = (form(f"{letter}[@]", f"{letter}_{{@}}", value) for letter in "TS")
    design = "stable design" if model.game and not lacks_scales(model) else "design"
    text = f"with the target {target.plain}, the best value that any {design} reaches"
    text += " if no group responds" * lacks_scales(model)
    if "ratio" in goal.written:
        left, right = notation.fraction(target, value), amount(1)
    else:
        if goal.scale and "scale" in goal.written:
            scale = amount(goal.scale)
        else:
            text += (
                f", and the scale {scale.plain}, the distance from there to its worst value among "
                f"the {design}s that are best for one goal each (if that is 0, the size of the "
                "target, or else 1)"
            )
        left, right = form("(@ - @) / @", r"\dfrac{@ - @}{@}", value, target, scale), amount(0)
    return _equation(text, goal, left, right)


def _with_target(goal: Goal) -> Item:
    value, target = name(goal.name), amount(goal.target)
    if goal.scale == 1:
        left, right = value, target
    elif goal.scale is None or goal.scale == goal.target:
        top, bottom = (value, target) if goal.scale else (target, value)
        left, right = notation.fraction(top, bottom), amount(1)
    else:
        left, right = notation.scaled(value, goal.target, goal.scale), amount(0)
    return _equation(f"with the target {number(goal.target)}", goal, left, right)


def _equation(text: str, goal: Goal, left: Math, right: Math) -> Item:
    equation = joined([left, items.deviation(goal, "-"), items.deviation(goal, "+"), right], "+-=")
    return Item(f"{text}:", (equation,))


def _minimize(model: Model) -> Iterator[Item]:
    functions = [Math(f"f{p.number}", f"f_{{{p.number}}}") for p in model.priorities]
    text = "The deviation function" + ", over the stable designs" * bool(model.game)
    text += ", one priority after another:" if functions[1:] else ":"
    yield Item(text, (form("Z = [@]", "Z = [@]", notation.listing(functions)),))
    for function, priority in zip(functions, model.priorities, strict=True):
        goals = (model.goals[n] for n in priority.goals)
        terms = [items.weighted(goal, items.unwanted(goal)) for goal in goals]
        text = f"Priority {priority.number}, for {counted(len(priority.rows), 'row')} of weights W"
        if len(priority.rows) == 1:
            weights = ", ".join(number(weight, 4) for weight in priority.rows[0])
            text = f"Priority {priority.number}, with W = ({weights})"
        if tolerance := priority.tolerance:
            slack = f"{number(100 * tolerance)}%" if priority.relative else number(tolerance)
            text += f", and then held within {slack} of its best"
        yield Item(f"{text}:", (joined([function, *terms], ["=", *"+" * len(terms)]),))
    if model.scenario_count > 1:
        yield Item(f"The rows combine into {model.scenario_count:,} scenarios.")


class _Writer:
    def __init__(self, model: Model, source: Source) -> None:
        self.model = model
        self.rules = [*model.constraints, *(model.futures.constraints if model.futures else ())]
        self.plan = outline(parse(source).statements)
        self.varying = self.plan.decided()
        if functions := self.plan.functions:
            for declared, statement in self.plan.statements.items():
                self.plan.statements[declared] = notation.with_own_calls(statement, functions)

    def _own(self, group: Group | None) -> Iterator[ast.Declaration]:
        declarations = self.plan.declarations
        return (s for n, s in self.plan.statements.items() if declarations[n].group == group)

    def given(self, group: Group | None) -> Iterator[Item]:
        for node in self._own(group):
            if isinstance(node, ast.Set | ast.Definition | ast.Function) and (
                group is None or node.head.name.id not in self.varying
            ):
                yield items.definition(node)
            elif isinstance(node, ast.Network):
                yield items.network(node)
        for place in self.plan.places:
            if self.plan.declarations[place.members.id].group == group:
                yield items.place(place)
        flows = [f for f in self.model.flows if f.reader == group and f.kind != "shared variable"]
        for source in dict.fromkeys(flow.source for flow in flows):
            names = listed((flow.name for flow in flows if flow.source == source), most=30)
            yield Item(f"Propagated parameters from {source.name} (level {source.level}): {names}.")

    def find(self, group: Group) -> Iterator[Item]:
        own = [v for v in self.model.variables if v.declaration.group == group]
        if own:
            kinds = listed(f"{n:,} {kind}" for kind, n in Counter(v.kind for v in own).items())
            yield Item(f"{counted(len(own), 'design variable')}: {kinds}.")
        sizes = Counter(v.declaration.name for v in own)
        for node in self._own(group):
            if isinstance(node, ast.Variable):
                text, formulas = items.about(node, sizes), [items.for_all(node, items.domain(node))]
                text += ", decided beforehand" * node.beforehand
                if node.shares:
                    original = self.plan.declarations[ast.name_of(node.shares).id]
                    text += f", a shared variable with {original.group and original.group.name}"
                    formulas.append(items.band(items.entry(node), math(node.shares), node.within))
                yield Item(f"{text}:", tuple(formulas))
        if goals := [goal for goal in self.model.goals if goal.group == group]:
            both = notation.listing(items.deviation(goal, sign) for goal in goals for sign in "-+")
            formula = joined([both, amount(0)], [">="])
            yield Item(f"{2 * len(goals)} deviation variables:", (formula,))

    def satisfy(self, group: Group) -> Iterator[Item]:
        declarations = (constraint.declaration for constraint in self.rules)
        sizes = Counter(d.name for d in declarations if d.group == group)
        if sizes:
            own = [*self._own(group)]
            switched = (s.relation for s in own if isinstance(s, ast.Constraint) and s.when)
            doubled = ["a band"] * any(getattr(s, "within", None) for s in own)
            doubled += ["a switched equation"] * any("=" in r.operators for r in switched)
            note = f", counting each side of {listed(doubled, 'or')}" * bool(doubled)
            yield Item(f"{counted(sizes.total(), 'constraint')}{note}.")
        for node in self._own(group):
            if isinstance(node, ast.Constraint):
                formula = items.for_all(node, items.relation(node))
                yield Item(f"{items.about(node, sizes)}:", (formula,))
            elif isinstance(node, ast.Definition | ast.Function):
                yield from [items.definition(node)] if node.head.name.id in self.varying else ()
            elif isinstance(node, ast.Goal):
                yield from self._goal(node)

    def _goal(self, node: ast.Goal) -> Iterator[Item]:
        goals = [goal for goal in self.model.goals if goal.declaration.name == node.head.name.id]
        formula = items.for_all(node, joined([items.entry(node), math(node.value)], "="))
        yield Item(f"Goal {items.about(node, {})}, to {node.sense}:", (formula,))
        for goal in goals:
            yield (
                _with_target(goal)
                if "target" in goal.written
                else _without_target(goal, self.model)
            )
