"""What the compiler made of a model, in words. None of it changes a design."""

from collections import Counter
from collections.abc import Iterator

from codemr_lang.compiler.program import Program
from codemr_lang.compiler.pruning import spare
from codemr_lang.model.model import Model
from codemr_lang.phrases import counted, listed
from codemr_lang.reporting.formulation.items import Item


def reformulations(model: Model, program: Program) -> Iterator[Item]:
    from codemr_lang.compiler.rates import without_rates

    program = without_rates(program)
    yield from _rewrites(program)
    yield from _tightened(model, program)
    yield from _stages(model, program)


def _rewrites(program: Program) -> Iterator[Item]:
    for span, how in program.restated.items():
        yield Item(f"Line {span.line}: {' '.join(span.text.split())[:100]}. Restated: {how}.")
    counts = Counter(
        (r.span.start, r.span.line, " ".join(r.span.text.split()), r.linear, r.how)
        for r in program.rewrites
    )
    for (_, line, text, linear, how), count in sorted(counts.items()):
        times = f", {count:,} times" if count > 1 else ""
        yield Item(
            f"Line {line}: {text[:100]}. "
            f"{'Made linear' if linear else 'Left nonlinear'}{times}: {how}."
        )


def _tightened(model: Model, program: Program) -> Iterator[Item]:
    from codemr_lang.compiler.tightening import tightened

    sides = zip(model.variables, program.low, program.high, strict=False)
    if names := {v.declaration.name: None for v, *ends in sides if ends != [v.low, v.high]}:
        yield Item(f"The constraints give narrower bounds for {listed(names)}.")
    rows = (n for n in tightened(program)[1] if n < len(model.constraints))
    for declaration, count in Counter(model.constraints[n].declaration for n in rows).items():
        yield Item(
            f"Line {declaration.span.line}: {declaration.name}. The constraints allow a smaller "
            f"big-M in {counted(count, 'entry', 'entries')}."
        )


def _stages(model: Model, program: Program) -> Iterator[Item]:
    if program.rewrites and model.goals[1:]:
        text = "Each solve leaves out the goals that it neither weighs nor holds."
        every = len(program.definitions)
        linear = [
            g.name
            for n, g in enumerate(model.goals)
            if len(spare(program, [n]).definitions) == every
        ]
        if every and linear:
            text += f" With only {listed(linear, 'or')} it is linear, and goes to HiGHS."
        yield Item(text)
    if any(v.integer for v in model.variables) and model.priorities[1:] and not program.curved:
        yield Item("Where it pays, the integers that a higher priority forces are fixed below it.")
        yield Item("The best value of one goal under a higher priority bounds the later solves.")
