"""The blocks of a word formulation, and the words for a single declaration."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from codemr_lang.model.fit import Fit
from codemr_lang.phrases import listed
from codemr_lang.reporting.fit_wording import quality
from codemr_lang.reporting.formulation import notation
from codemr_lang.reporting.formulation.notation import Math, form, joined, listing, math, name
from codemr_lang.syntax import ast

_LONGEST_TABLE = 400


class Heading(NamedTuple):
    """Depth 0 is the title, 1 a group, and 2 one of the four keywords."""

    depth: int
    text: str


class Item(NamedTuple):
    """Words, and under them any formulas."""

    text: str
    formulas: tuple[Math, ...] = ()


Block = Heading | Item


def about(node: ast.Declaration, sizes: Mapping[str, int]) -> str:
    head = node.head
    count = sizes.get(head.name.id, 1)
    return (
        head.name.id
        + f" ({count:,})" * (count > 1)
        + f", {head.description}" * bool(head.description)
        + ":"
    )


def entry(node: ast.Declaration) -> Math:
    own = name(node.head.name.id)
    if isinstance(node, ast.Function):
        return form("@(@)", "@(@)", own, listing(map(math, node.parameters)))
    indices = _subscripts(node.head.loop) if node.head.loop else []
    return form("@[@]", "{@}_{@}", own, listing(map(math, indices))) if indices else own


def _subscripts(loop: ast.Loop) -> list[ast.Expr]:
    """Of a pattern only the new indices, since its other parts pick."""
    found: list[ast.Expr] = []
    for binder in loop.binders:
        if isinstance(binder.index, ast.Tuple):
            found += [p for p in binder.index.parts if isinstance(p, ast.Name) and p not in found]
        else:
            found.append(binder.index or binder.members)
    return found


def for_all(node: ast.Declaration, formula: Math) -> Math:
    over = node.head.loop
    if over and any(binder.index for binder in over.binders):
        return form("@  for all @", r"@,\allowbreak\quad\forall\,@", formula, notation.loop(over))
    return formula


def definition(node: ast.Set | ast.Definition | ast.Function) -> Item:
    long_table = (
        isinstance(node.value, ast.Collection) and len(node.value.span.text) > _LONGEST_TABLE
    )
    value = Math("(see the model)", r"\text{(see the model)}") if long_table else math(node.value)
    return Item(
        node.head.description and about(node, {}),
        (for_all(node, joined([entry(node), value], "=")),),
    )


def polynomial(fit: Fit) -> Item:
    """In the centred inputs, as it is computed: multiplied out, it could lose its digits."""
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
        sign = "-" if one.centre >= 0 else "+"
        moved = joined([name(one.name), notation.amount(abs(one.centre))], sign)
        scale = notation.amount(one.scale)
        formulas.append(form("@ = (@) / @", r"@ = \dfrac{@}{@}", z, moved, scale))
    return Item(
        f"The fit {fit.name} is {quality(fit).replace('R²', 'R squared')}:", tuple(formulas)
    )


def variation(node: ast.Variation) -> Math:
    percent = node.amount.percent
    width = notation.operand(node.amount.value, 5)
    return form("@ ± @" + "%" * percent, r"@ \pm @" + r"\%" * percent, math(node.data), width)


def network(node: ast.Network) -> Item:
    lanes = (
        (f"from {x.tails.id} to {x.heads.id}" if x.heads else f"along the pairs of {x.tails.id}")
        + f" where {x.when.id} is 1"
        for x in node.lanes
    )
    return Item(f"The network {node.head.name.id}, with edges {listed(lanes)}.")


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
        return joined(
            [variable, math(domain.choices) if domain.choices else Math("{0, 1}", r"\{0,1\}")],
            ["in"],
        )
    if domain.low and not domain.high:
        bounded = joined([variable, math(domain.low)], [">="])
    else:
        parts = [
            *map(math, filter(None, [domain.low])),
            variable,
            *map(math, filter(None, [domain.high])),
        ]
        bounded = (
            joined(parts, ["<=", "<="]) if parts[1:] else form("@ free", r"@\text{ free}", variable)
        )
    return (
        form("@, integer", r"@,\text{ integer}", bounded) if domain.kind == "integer" else bounded
    )


def band(left: Math, right: Math, within: ast.Amount | None) -> Math:
    equation = joined([left, right], "=")
    if within is None:
        return equation
    return form(
        "@ within @" + "%" * within.percent,
        r"@\text{ within }@" + r"\%" * within.percent,
        equation,
        math(within.value),
    )
