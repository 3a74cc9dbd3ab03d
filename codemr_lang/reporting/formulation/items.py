"""The blocks of a word formulation, and the words for a single declaration."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from codemr_lang.model.fit import Fit
from codemr_lang.model.model import Goal
from codemr_lang.phrases import listed
from codemr_lang.reporting.formulation import notation
from codemr_lang.reporting.formulation.notation import Math, form, joined, listing, math, name
from codemr_lang.reporting.glance import quality
from codemr_lang.syntax import ast

_LONGEST_TABLE = 400


class Heading(NamedTuple):
    """A heading. Depth 0 is the title, 1 a group, and 2 one of the four keywords."""

    depth: int
    text: str


class Item(NamedTuple):
    """A sentence, and any formulas under it."""

    text: str
    formulas: tuple[Math, ...] = ()


Block = Heading | Item
Named = ast.Declaration | ast.Future | ast.Change


def about(node: Named, sizes: Mapping[str, int]) -> str:
    """Name a declaration, with its number of entries and its description."""
    head = node.head
    count = sizes.get(head.name.id, 1)
    size = f" ({count:,})" if count > 1 else ""
    return f"{head.name.id}{size}, {head.description}" if head.description else head.name.id + size


def entry(node: Named) -> Math:
    own = name(node.head.name.id)
    if isinstance(node, ast.Function):
        return form("@(@)", "@(@)", own, listing(map(math, node.parameters)))
    indices = _subscripts(node.head.loop) if node.head.loop else []
    return form("@[@]", "{@}_{@}", own, listing(map(math, indices))) if indices else own


def _subscripts(loop: ast.Loop) -> list[ast.Expr]:
    """List the subscripts of a loop. Of a pattern only the new indices count, as the rest pick."""
    found: list[ast.Expr] = []
    for binder in loop.binders:
        if isinstance(binder.index, ast.Tuple):
            found += [p for p in binder.index.parts if isinstance(p, ast.Name) and p not in found]
        else:
            found.append(binder.index or binder.members)
    return found


def for_all(node: Named, formula: Math) -> Math:
    over = node.head.loop
    if over and any(binder.index for binder in over.binders):
        return form("@  for all @", r"@,\allowbreak\quad\forall\,@", formula, notation.loop(over))
    return formula


def value(node: ast.Expr) -> Math:
    if isinstance(node, ast.Collection) and len(node.span.text) > _LONGEST_TABLE:
        return Math("(see the model)", r"\text{(see the model)}")
    return math(node)


def definition(node: ast.Set | ast.Definition | ast.Function) -> Item:
    formula = for_all(node, joined([entry(node), value(node.value)], "="))
    return Item(f"{about(node, {})}:" if node.head.description else "", (formula,))


def polynomial(fit: Fit) -> Item:
    """Write a fit in its centred inputs, as it is computed. Multiplied out, it could lose
    digits."""
    coded = [form("z[@]", "z_{@}", name(one.name)) for one in fit.inputs]
    parts, signs = [notation.amount(fit.terms.get((), 0.0))], []
    for product, coefficient in fit.terms.items():
        if powers := [
            form(f"@^{power}", f"@^{{{power}}}", coded[n]) if power > 1 else coded[n]
            for n, power in Counter(product).items()
        ]:
            parts.append(joined([notation.amount(abs(coefficient)), *powers], "*" * len(powers)))
            signs.append("-" if coefficient < 0 else "+")
    formulas = [joined([name(fit.name), *parts], ["=", *signs])]
    for z, one in zip(coded, fit.inputs, strict=True):
        formulas.append(joined([z, notation.scaled(name(one.name), one.centre, one.scale)], "="))
    in_words = quality(fit).replace("R²", "R squared")
    return Item(f"The fit {fit.name} is {in_words}:", tuple(formulas))


def variation(node: ast.Variation) -> Math:
    width = notation.operand(node.amount.value, 5)
    return _in_percent(form("@ ± @", r"@ \pm @", math(node.data), width), node.amount)


def network(node: ast.Network) -> Item:
    lanes = (
        (f"from {x.tails.id} to {x.heads.id}" if x.heads else f"along the pairs of {x.tails.id}")
        + f" where {x.when.id} is 1"
        for x in node.lanes
    )
    return Item(f"The network {node.head.name.id}, with edges {listed(lanes)}.")


def place(node: ast.Place) -> Item:
    first, second = (table.id for table in node.tables)
    where = f"latitude {first} and the longitude {second}"
    if node.flat:
        where = f"point ({first}, {second}) of a plane"
    return Item(f"Each member of {node.members.id} lies at the {where}.")


def relation(node: ast.Constraint) -> Math:
    left, *_, right = node.relation.operands
    formula = band(math(left), math(right), node.within) if node.within else math(node.relation)
    if node.robust:
        words = "with its spread on the unsafe side"
        formula = form(f"@  {words}", rf"@\allowbreak\quad\text{{{words}}}", formula)
    if node.when is None:
        return formula
    state = notation.amount(0 if node.when.negated else 1)
    switch = joined([notation.operand(node.when.value, 4), state], "=")
    return form("@  when @", r"@\allowbreak\quad\text{when }@", formula, switch)


def domain(node: ast.Variable) -> Math:
    domain, variable = node.domain, entry(node)
    if domain.kind == "binary" or domain.choices:
        choices = math(domain.choices) if domain.choices else Math("{0, 1}", r"\{0,1\}")
        return joined([variable, choices], ["in"])
    if domain.high:
        low = [math(domain.low)] if domain.low else []
        bounded = joined([*low, variable, math(domain.high)], ["<=", "<="])
    elif domain.low:
        bounded = joined([variable, math(domain.low)], [">="])
    else:
        bounded = form("@ free", r"@\text{ free}", variable)
    if domain.kind == "integer":
        return form("@, integer", r"@,\text{ integer}", bounded)
    return bounded


def band(left: Math, right: Math, within: ast.Amount | None) -> Math:
    equation = joined([left, right], "=")
    if within is None:
        return equation
    formula = form("@ within @", r"@\text{ within }@", equation, math(within.value))
    return _in_percent(formula, within)


def deviation(goal: Goal, sign: str) -> Math:
    return form(f"d{'⁻' if sign == '-' else '⁺'}[@]", f"d^{{{sign}}}_{{@}}", name(goal.name))


def unwanted(goal: Goal) -> Math:
    one = deviation(goal, "-" if goal.wants_excess else "+")
    return form("(@ + @)", "(@ + @)", deviation(goal, "-"), one) if goal.sense == "match" else one


def weighted(goal: Goal, miss: Math) -> Math:
    return form("W[@] · @", r"W_{@}\,@", name(goal.name), miss)


def share(node: ast.Amount) -> Math:
    return _in_percent(notation.operand(node.value, 5 if node.percent else -1), node)


def _in_percent(formula: Math, amount: ast.Amount) -> Math:
    return form("@%", r"@\%", formula) if amount.percent else formula
