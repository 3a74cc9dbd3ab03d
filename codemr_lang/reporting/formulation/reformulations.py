"""What the compiler made of a model, in words. None of it changes a design."""

from collections import Counter
from collections.abc import Container, Iterator

from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import Span
from codemr_lang.model.model import Model
from codemr_lang.model.written_out import fits_written_out, futures_of
from codemr_lang.phrases import counted, listed
from codemr_lang.questions.futures.objective import objective
from codemr_lang.reporting.formulation.items import Item

_WRITTEN_OUT = {
    "expected": "is a sum over the futures",
    "highest": "is a maximum over the futures",
    "lowest": "is a minimum over the futures",
    "chance": "adds a binary variable for each future, which is 1 where the comparison holds",
}


def reformulations(model: Model, program: Program) -> Iterator[Item]:
    from codemr_lang.compiler.compiled import Compiled

    compiled = Compiled(program, without=["scaling"])
    yield from _of_futures(model) if model.futures else ()
    yield from map(Item, program.restated)
    # In the plan's program, a function over all futures is a mere placeholder.
    overall = {one.span for one in model.futures.overall} if model.futures else ()
    yield from _rewrites(compiled.program, overall)
    sides = zip(model.variables, program.low, program.high, strict=False)
    if names := {v.declaration.name: None for v, *ends in sides if ends != [v.low, v.high]}:
        yield Item(f"The constraints give narrower bounds for {listed(names)}.")
    yield from map(Item, compiled.describe(model))
    shortcuts = not (compiled.program.curved or model.game)
    if any(v.integer for v in model.variables) and model.priorities[1:] and shortcuts:
        yield Item("Where it pays, the integers that a higher priority forces are fixed below it.")
        yield Item("The best value of one goal under a higher priority bounds the later solves.")


def _of_futures(model: Model) -> Iterator[Item]:
    futures = futures_of(model)
    if objective(model):
        yield Item(
            "The futures are decomposed by the L-shaped method: a small problem chooses what is "
            "decided beforehand, and each future is planned by itself."
        )
        return
    copies = (len(futures.every) - 1) * len(futures.later)
    if not fits_written_out(model):
        yield Item(f"Written out, the futures would add {copies:,} variables, which is too many.")
        return
    yield Item(f"The futures are written out: their plans add {counted(copies, 'variable')}.")
    for one in {one.span: one for one in futures.overall}.values():
        if one.tail:
            how = "adds a threshold, and for each future the amount by which it is passed"
        else:
            how = _WRITTEN_OUT[one.kind]
        yield Item(f"Line {one.span.line}: {' '.join(one.span.text.split())[:100]} {how}.")


def _rewrites(program: Program, omitted: Container[Span]) -> Iterator[Item]:
    counts = Counter(
        (r.span.start, r.span.line, " ".join(r.span.text.split()), r.linear, r.how)
        for r in program.rewrites
        if r.span not in omitted
    )
    for (_, line, text, linear, how), count in sorted(counts.items()):
        times = f", {count:,} times" if count > 1 else ""
        outcome = "Made linear" if linear else "Left nonlinear"
        yield Item(f"Line {line}: {text[:100]}. {outcome}{times}: {how}.")
