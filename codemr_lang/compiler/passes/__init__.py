"""The passes of the compiler, in their order. Each optional one can be switched off by its name."""

from collections.abc import Container, Iterable
from typing import Any

from codemr_lang.compiler.passes.base import Draft, Pass, T
from codemr_lang.compiler.passes.centring import Centring
from codemr_lang.compiler.passes.factoring import Factoring
from codemr_lang.compiler.passes.narrowing import Narrowing
from codemr_lang.compiler.passes.splitting import Splitting
from codemr_lang.compiler.passes.switching import Switching
from codemr_lang.compiler.program import Program


def on_the_model() -> list[type[Pass[Draft]]]:
    """List the passes before the model becomes a program. `msn check` and exports stop there."""
    return [Switching, Centring, Factoring, Narrowing, Splitting]


def on_the_program() -> list[type[Pass[Program]]]:
    """List the passes that only a solver sees. They load NumPy, which `msn check` does without."""
    from codemr_lang.compiler.passes.counting import Counting
    from codemr_lang.compiler.passes.linking import Linking
    from codemr_lang.compiler.passes.pruning import Pruning
    from codemr_lang.compiler.passes.rates import Rates
    from codemr_lang.compiler.passes.scaling import Scaling
    from codemr_lang.compiler.passes.tightening import Tightening

    return [Rates, Counting, Tightening, Linking, Pruning, Scaling]


def optional() -> list[str]:
    """List the names of the passes that can be switched off."""
    kinds: list[type[Pass[Any]]] = [*on_the_model(), *on_the_program()]
    return [kind.name() for kind in kinds if kind.optional]


def applied(
    kinds: Iterable[type[Pass[T]]], problem: T, without: Container[str]
) -> tuple[T, list[Pass[T]]]:
    """Run these passes in turn. Return the last one's problem, and the passes that ran."""
    done = []
    for kind in kinds:
        if not (kind.optional and kind.name() in without):
            done.append(kind(problem))
            problem = done[-1].apply()
    return problem, done
