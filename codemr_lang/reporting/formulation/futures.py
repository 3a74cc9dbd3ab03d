"""The words for a model's futures: what each changes, and what is taken over them all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from codemr_lang.diagnostics import Source
from codemr_lang.model.futures import Futures, Overall
from codemr_lang.phrases import counted, number
from codemr_lang.reporting.formulation import items
from codemr_lang.reporting.formulation.items import Item
from codemr_lang.reporting.formulation.notation import Math, form, math, operand
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse

_MEANINGS = {
    ("expected", False): "expected(f) = sum(P[s] * f[s] for s in Futures)",
    ("highest", False): "highest(f) = max(f[s] for s in Futures if P[s] > 0)",
    ("lowest", False): "lowest(f) = min(f[s] for s in Futures if P[s] > 0)",
    ("highest", True): "highest(f, a) = min(t + expected(max(f - t, 0)) / a for t in Numbers)",
    ("lowest", True): "lowest(f, a) = max(t - expected(max(t - f, 0)) / a for t in Numbers)",
    ("chance", False): "chance(f <= g) = sum(P[s] for s in Futures if f[s] <= g[s])",
}
"""The formula of each function, without a tail and with one."""


def section(futures: Futures, statements: Sequence[ast.Future]) -> Iterator[Item]:
    count, left = len(futures.every) - 1, futures.every[0].chance
    if not left:
        chances = "The plan, which is the model as written, has no chance of coming true."
    else:
        chances = f"The plan, which is the model as written, has the chance {number(left)}."
    if not statements[0].chance:
        chances += f" Each future has the chance 1/{count:,}."
    yield Item(f"The model has {counted(count, 'future')}. {chances}")
    yield Item(
        "A variable that is decided beforehand has one value. Every other has its own in the plan "
        "and in each future, and the constraints hold in each."
    )
    yield from map(_future, statements)
    if used := dict.fromkeys(map(_meaning, futures.overall)):
        text = "With the plan among the futures, P[s] the chance of s, and f[s] the value there:"
        yield Item(text, tuple(used))


def _future(node: ast.Future) -> Item:
    own = items.entry(node)
    if node.chance:
        own = _worded(own, "has the chance", items.share(node.chance))
    about = [items.for_all(node, own)] if node.chance or node.head.loop else []
    changes = (_change(c) if isinstance(c, ast.Change) else _loss(c) for c in node.changes)
    return Item(f"The future {items.about(node, {})}:", (*about, *changes))


def _change(node: ast.Change) -> Math:
    formula = _worded(items.entry(node), "becomes", items.value(node.value))
    if loop := node.head.loop:  # a subscript without an index of its own only picks
        loop = replace(loop, binders=tuple(b for b in loop.binders if b.index or loop.condition))
    return items.for_all(replace(node, head=replace(node.head, loop=loop)), formula)


def _loss(node: ast.Lose) -> Math:
    lost = form("@ carries no flow", r"@\text{ carries no flow}", operand(node.part, 7))
    return _worded(lost, "during", math(node.during)) if node.during else lost


def _worded(left: Math, words: str, right: Math) -> Math:
    return form(f"@ {words} @", rf"@\text{{ {words} }}\allowbreak @", left, right)


def _meaning(overall: Overall) -> Math:
    text = _MEANINGS[overall.kind, bool(overall.tail)]
    [statement] = parse(Source("", f"constraint c: {text}")).statements
    assert isinstance(statement, ast.Constraint)
    return math(statement.relation)
