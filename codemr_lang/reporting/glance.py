"""The head of every report: a model's size and class, and what a command changed in it."""

from collections.abc import Iterator
from typing import Any

from codemr_lang.compiler.program import Program
from codemr_lang.model.fit import Fit
from codemr_lang.model.model import Model
from codemr_lang.model.what_if import sentences
from codemr_lang.phrases import counted, listed, number, percent
from codemr_lang.reporting.document import (
    Block,
    Heading,
    Text,
    Title,
    pairs,
)


def size(model: Model, program: Program) -> dict[str, Any]:
    kinds = dict.fromkeys(("continuous", "binary", "integer", "discrete"), 0)
    for variable in model.variables:
        kinds[variable.kind] += 1
    fits = {
        f.name: {"rows": f.rows, "r_squared": f.r_squared, "error": f.error} for f in model.fits
    }
    futures, kind = model.futures, program.kind
    if futures and "integer" not in kind and any(o.kind == "chance" for o in futures.overall):
        kind = f"mixed-integer {kind}"  # a binary for each future tells whether it counts
    return {
        "model": model.title,
        "class": kind,
        "levels": len(model.levels),
        "groups": len(model.groups),
        "variables": len(model.variables),
        **kinds,
        "constraints": len(model.constraints) + len(futures.constraints if futures else ()),
        "goals": len(model.goals),
        "priorities": len(model.priorities),
        "scenarios": model.scenario_count,
        **({"futures": len(futures.every) - 1} if futures else {}),
        **({"responds": model.game.level} if model.game else {}),
        **({"fits": fits} if fits else {}),
    }


def glance(
    model: Model, program: Program, *further: tuple[str, str], weighted: bool = True
) -> Iterator[Block]:
    counts = size(model, program)
    kinds = [
        f"{counts[k]:,} {k}" for k in ("continuous", "binary", "integer", "discrete") if counts[k]
    ]
    rows = " x ".join(f"{len(priority.rows):,}" for priority in model.priorities)
    levels = [
        (
            f"Level {level}" + " responds" * (level == counts.get("responds")),
            listed((group.name for group in model.groups if group.level == level), most=12),
        )
        for level in model.levels
        if len(model.groups) > 1 or model.game
    ]
    lines = [
        *levels,
        ("Variables", listed(kinds)),
        ("Constraints", f"{counts['constraints']:,}"),
        (
            "Goals",
            f"{counts['goals']} in {counted(counts['priorities'], 'priority', 'priorities')}",
        ),
        *_futures(model),
        ("Class", counts["class"]),
        (
            "Scenarios",
            f"{model.scenario_count:,}"
            + (f" ({rows} rows of weights)" if "x" in rows and model.scenario_count > 1 else ""),
        ),
        *(("Fit", f"{fit.name}: {quality(fit)}") for fit in model.fits),
        *further,
    ]
    if not weighted:
        lines = [line for line in lines if line[0] not in ("Goals", "Scenarios")]
    yield Title(model.title)
    yield pairs(lines)


def _futures(model: Model) -> Iterator[tuple[str, str]]:
    if futures := model.futures:
        plan, *others = futures.every
        left = f"a chance of {percent(plan.chance)}" if plan.chance else "no chance"
        yield "Futures", f"{len(others):,}, and the plan, which has {left}"
        later = f"each future has its own {len(futures.later):,}"
        yield "Beforehand", f"{counted(len(futures.first), 'variable')}; {later}"


def quality(fit: Fit) -> str:
    """Say how well a `fit` fits."""
    error = "unknown, as a row cannot be spared" if fit.error is None else number(fit.error, 4)
    rows = counted(fit.rows, "row")
    return f"{fit.shape} on {rows}, R² {fit.r_squared:.4f}, leave-one-out error {error}"


def what_if(model: Model) -> Iterator[Block]:
    if changes := sentences(model):
        yield Heading("What if")
        yield from map(Text, changes)
