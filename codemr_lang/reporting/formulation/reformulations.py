"""What the compiler made of a model, in words. None of it changes a design."""

from collections import Counter
from collections.abc import Iterator

from codemr_lang.compiler.program import Program
from codemr_lang.model.model import Model
from codemr_lang.phrases import listed
from codemr_lang.reporting.formulation.items import Item


def reformulations(model: Model, program: Program) -> Iterator[Item]:
    from codemr_lang.compiler.compiled import Compiled

    compiled = Compiled(program, without=["scaling"])
    yield from map(Item, program.restated)
    yield from _rewrites(compiled.program)
    sides = zip(model.variables, program.low, program.high, strict=False)
    if names := {v.declaration.name: None for v, *ends in sides if ends != [v.low, v.high]}:
        yield Item(f"The constraints give narrower bounds for {listed(names)}.")
    yield from map(Item, compiled.describe(model))
    curved = compiled.program.curved
    if any(v.integer for v in model.variables) and model.priorities[1:] and not curved:
        yield Item("Where it pays, the integers that a higher priority forces are fixed below it.")
        yield Item("The best value of one goal under a higher priority bounds the later solves.")


def _rewrites(program: Program) -> Iterator[Item]:
    counts = Counter(
        (r.span.start, r.span.line, " ".join(r.span.text.split()), r.linear, r.how)
        for r in program.rewrites
    )
    for (_, line, text, linear, how), count in sorted(counts.items()):
        times = f", {count:,} times" if count > 1 else ""
        outcome = "Made linear" if linear else "Left nonlinear"
        yield Item(f"Line {line}: {text[:100]}. {outcome}{times}: {how}.")
