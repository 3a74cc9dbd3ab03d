"""One priority of one scenario as a file for another solver, with readable names."""

import math
import os
import re
import tempfile
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from textwrap import wrap

from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.problem import Problem
from codemr_lang.compiler.program import Program, Row
from codemr_lang.diagnostics import Diagnostic, UsageError, fault
from codemr_lang.model import what_if
from codemr_lang.model.model import Model, Priority
from codemr_lang.model.written_out import written_out
from codemr_lang.questions.targets.solve import find_targets
from codemr_lang.solving.options import Options
from codemr_lang.solving.solvers.request import Request
from codemr_lang.solving.solvers.scip import Scip
from codemr_lang.solving.solvers.silence import silence
from codemr_lang.solving.stage.engine import Engine
from codemr_lang.solving.stage.objective import terms_of
from codemr_lang.solving.stage.stage import unwanted
from codemr_lang.solving.sweep.preemptive import Preemptive
from codemr_lang.solving.workers.schedule import alone
from codemr_lang.tolerances import NOISE

COMMENT = {"lp": "\\", "mps": "*", "cip": "#"}
MARK = "Written by msn"

# Words and beginnings that an LP reader takes for a heading or a number.
_RESERVED = re.compile(
    r"(\d|e\d|inf|nan).*|e|free|end|st|subject|such|sos|semi\w*|bounds?|bin(ary|aries)?"
    r"|gen(erals?)?|int(egers?)?|(min|max)(imi[sz]e|imum)?|rhs|obj|name|ranges|rows|columns|",
    re.IGNORECASE,
)


def export(model: Model, program: Program, scenario: int, depth: int, form: str) -> str:
    """Return the file's text. Higher priorities are solved, and held by `hold_priority_1` etc."""
    if model.game:
        message = (
            f"Level {model.game.level} responds, and no single file can say that: msn solves such "
            "a model in rounds."
        )
        raise fault(None, message, "To export the model by priorities, take `responds` away.")
    if model.futures:
        program = lower(model := written_out(model))
    if model.lacks_targets:
        engine = Engine(model, program, Options())
        targets, why = alone(find_targets(engine), engine)
        if not targets:
            message = f"The model is {why.status}, so there are no targets for its goals."
            raise fault(None, message, "Give each goal a target, or see what `msn run` says.")
        program = lower(model := targets.apply(model))
    _check_form(program, form)
    rows = model.rows_of(scenario)
    costs = [_costs(model, program, p, row) for p, row in zip(model.priorities, rows, strict=True)]
    limits = _limits(model, program, rows[:depth])
    holds = [Row(terms, "<=", limit) for terms, limit in zip(costs, limits, strict=False)]
    columns, names = [v.label for v in model.variables], [c.label for c in model.constraints]
    columns += ["aux"] * (len(program.low) - len(columns))
    names += ["aux"] * (len(program.rows) - len(names))
    plain = list(map(_readable_row, program.rows))
    for goal, (under, over, row) in zip(model.goals, program.deviations, strict=True):
        columns[under], columns[over] = f"{goal.name}_under", f"{goal.name}_over"
        names[row], plain[row] = goal.name, program.rows[row]._replace(relation="=")
    names += [f"hold_priority_{priority.number}" for priority in model.priorities[:depth]]
    problem = Problem(replace(program, rows=plain + holds), _readable(columns), _readable(names))
    text = _written(problem, costs[depth] if costs else {}, form)
    what = f", priority {model.priorities[depth].number}" if costs else ""
    # Some readers refuse a long line, even a comment.
    changes = (line for sentence in what_if.sentences(model) for line in wrap(sentence, 78))
    head = [f"{MARK}: scenario {scenario}{what}", *changes]
    return "".join(f"{COMMENT[form]} {line}\n" for line in head) + text


def _check_form(program: Program, form: str) -> None:
    rewrites = (rewrite for rewrite in program.rewrites if not rewrite.linear)
    for (_, _, operator, arguments, *_), rewrite in zip(program.definitions, rewrites, strict=True):
        square = operator == "^" and not arguments[1].terms and arguments[1].constant == 2
        if form != "cip" and operator != "*" and not square:
            message = f"An {form.upper()} file can hold products of two variables, but not this."
            hint = "Use `--format cip`, which SCIP reads."
            raise UsageError([Diagnostic(rewrite.span, message, hint)])


def _costs(model: Model, program: Program, priority: Priority, row: int) -> dict[int, float]:
    costs = unwanted(model.goals)[list(priority.goals)].T @ priority.rows[row]
    return terms_of(program, costs)


def _readable_row(row: Row) -> Row:
    """Return the row as it is, or rescaled if a solver would refuse or round away its numbers."""
    sizes = [abs(c) for c in row.terms.values()] or [1.0]
    if 1e-2 <= max(sizes) <= 1 / NOISE:
        return row
    factor = 2.0 ** -round(math.log2(min(sizes) * max(sizes)) / 2)
    return Row({n: c * factor for n, c in row.terms.items()}, row.relation, row.limit * factor)


def _limits(model: Model, program: Program, rows: tuple[int, ...]) -> list[float]:
    if not rows:
        return []
    above = replace(model, priorities=model.priorities[: len(rows)])
    plan = Preemptive(above, [[row] for row in rows]).plan()
    [trail] = alone(plan, Engine(model, program, Options())).values()
    if trail[-1].point is None:
        message = (
            f"Priority {model.priorities[0].number} is {trail[-1].status}, so there is no value "
            "to hold it at."
        )
        raise fault(None, message, "Export the first priority, or see what `msn run` says.")
    # The file has twelve digits, which must not round the best design out of the hold.
    return [p.held_at(o.value) * (1 + NOISE) for p, o in zip(above.priorities, trail, strict=False)]


def _readable(labels: Iterable[str]) -> list[str]:
    """Write `coal[S2,M2]` as `coal_S2_M2`, with a number where two would be the same."""
    taken: dict[str, int] = {}
    for label in labels:
        letters = "".join(map(_ascii, unicodedata.normalize("NFKD", label)))
        stem = re.sub(r"[\W_]+", "_", letters).strip("_")[:80]
        name = stem = f"x_{stem}" if _RESERVED.fullmatch(stem) else stem
        while name in taken:
            taken[stem] += 1
            name = f"{stem}_{taken[stem]}"
        taken[name] = 1
    return list(taken)


def _ascii(letter: str) -> str:
    if letter.isascii():
        return letter
    name = unicodedata.name(letter, "u").split()[-1].lower()
    return "" if unicodedata.combining(letter) else name


def _written(problem: Problem, costs: dict[int, float], form: str) -> str:
    if problem.program.definitions or form == "cip":
        scip = Scip(problem, Options())
        # On Windows, SCIP cannot open a path with an accent, so it prints into an open file.
        with tempfile.TemporaryFile("w+", encoding="utf-8") as file, silence():
            scip.load(Request(costs))
            scip.model.hideOutput(False)
            os.dup2(file.fileno(), 1)  # until the silence ends
            scip.model.printProblem(f".{form}")
            scip.model.hideOutput()  # which sends out a last line that has no end
            file.seek(0)
            return file.read()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{form}")
        problem.minimize(costs)
        (problem.lp.writeLP if form == "lp" else problem.lp.writeMPS)(str(path))
        return path.read_text(encoding="utf-8")
