"""The solvers, behind one small interface with statuses of our own."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codemr_lang.compiler.program import Program
from codemr_lang.diagnostics import Diagnostic, UsageError, misuse
from codemr_lang.phrases import listed, suggestion
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Solver

if TYPE_CHECKING:
    from codemr_lang.compiler.compiled import Compiled

HIGHS, SCIP = "HiGHS", "SCIP"
MODULES = [f"codemr_lang.solving.solvers.{name}" for name in ("highs", "scip")]
"""Importing these loads every compiled library that a solve can need."""


def choose(program: Program, wanted: str | None) -> str:
    """Return the proper name of the solver for this program. Refuse one that cannot solve it."""
    name = {"highs": HIGHS, "scip": SCIP}.get((wanted or "").lower())
    if not wanted:
        return SCIP if program.definitions else HIGHS
    name = name or _driven_by_pulp(wanted)
    if program.definitions and name != SCIP:
        span = next(rewrite.span for rewrite in program.rewrites if not rewrite.linear)
        message = f"This makes the model nonlinear, and {name} can be named only for a linear one."
        hint = "Leave `--solver` out; msn then uses SCIP for what it cannot make linear."
        raise UsageError([Diagnostic(span, message, hint)])
    return name


def is_installed(name: str) -> bool:
    from codemr_lang.compiler.problem import solver_names

    return name in (HIGHS, SCIP) or name in solver_names(only_available=True)


def _driven_by_pulp(wanted: str) -> str:
    from codemr_lang.compiler.problem import solver_names

    word, available = wanted.upper(), solver_names(only_available=True)
    forms = [word, f"{word}_CMD", f"{word}_PY", f"PULP_{word}_CMD", "COIN_CMD" * (word == "CBC")]
    for name in (name for form in forms for name in available if name.upper() == form):
        return name
    here = f"Installed here: {listed(dict.fromkeys([HIGHS, SCIP, *available]), most=20)}."
    known = solver_names(only_available=False)
    if any(name.upper() in forms for name in known):
        raise misuse(f"The solver `{wanted}` is not installed.", here)
    raise misuse(f"There is no solver `{wanted}`.", suggestion(wanted, [HIGHS, SCIP, *known], here))


def load(compiled: Compiled, options: Options, second: bool = False) -> Solver:
    """Return a solver for the program. The `second` one checks the first, and is as unlike it as
    can be: the other one for a linear problem, and otherwise SCIP with other settings."""
    name = choose(compiled.scaled, options.solver)
    if second and not compiled.scaled.definitions:
        name = SCIP if name == HIGHS else HIGHS
    return _loaded(name, compiled, options, second)


def load_linear(compiled: Compiled, options: Options) -> Solver:
    """Return HiGHS, for the stages of a nonlinear program that need none of its definitions."""
    return _loaded(HIGHS, compiled, options)


def _loaded(name: str, compiled: Compiled, options: Options, second: bool = False) -> Solver:
    from codemr_lang.compiler.problem import Problem
    from codemr_lang.solving.solvers import highs, other, scaled, scip, watch

    solver: Solver
    if name == HIGHS:
        solver = highs.Highs(Problem(compiled.scaled), options)
    elif name == SCIP:
        solver = scip.Scip(Problem(compiled.scaled), options, second=second)
    else:
        solver = other.Other(compiled.scaled, name, options)
    return watch.Watched(scaled.Scaled(solver, compiled))
