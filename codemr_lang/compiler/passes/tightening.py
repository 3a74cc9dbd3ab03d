"""Big-M values as small as the constraints allow.

In  rest + M·b <= limit,  one of the binary's two values may leave the row with nothing to say, and
with room to spare. Then M can shrink by that room. This changes no design, but it tightens the
solver's bound, and keeps a b of 1e-7 from opening the row.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from codemr_lang.compiler.matrix import Matrix
from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import Program, Row
from codemr_lang.model.model import Model
from codemr_lang.phrases import counted
from codemr_lang.tolerances import FEASIBLE, LAST_DIGITS

_WORTHWHILE = 0.01  # of M


class Tightening(Pass[Program]):
    def apply(self) -> Program:
        self.after = _tightened(self.before)
        return self.after

    def describe(self, model: Model) -> Iterator[str]:
        own = (
            model.constraints[n] for n in sorted(self.after.tightened) if n < len(model.constraints)
        )
        for declaration, count in Counter(c.declaration for c in own).items():
            yield (
                f"Line {declaration.span.line}: {declaration.name}. The constraints allow a "
                f"smaller big-M in {counted(count, 'entry', 'entries')}."
            )


@np.errstate(all="ignore")
def _tightened(program: Program) -> Program:
    """Return the program with a smaller M in each row that has one binary and room to spare."""
    low, high = np.array(program.low, float), np.array(program.high, float)
    binary = np.array(program.integer, bool) & (low == 0) & (high == 1)
    if not binary.any():
        return program
    matrix = Matrix(program)
    least, most = matrix.sure_ranges()

    signs = np.array([{"<=": 1.0, ">=": -1.0, "=": 0.0}[row.relation] for row in program.rows])
    values, switch = matrix.values * signs[matrix.rows], binary[matrix.columns]
    tops = np.where(
        switch, 0.0, values * np.where(values > 0, most[matrix.columns], least[matrix.columns])
    )
    rest = matrix.row_sums(tops) + LAST_DIGITS * matrix.row_sums(np.abs(tops))
    big = matrix.row_sums(np.where(switch, values, 0.0))
    idle = signs * matrix.limits - np.minimum(big, 0.0)  # the limit where b leaves most room
    slack = idle - rest
    single = matrix.row_sums(switch * 1.0) == 1
    # An M that is nearly all slack would shrink to mere rounding, which misleads a solver.
    left = np.abs(big) - slack > FEASIBLE * np.fmax(np.abs(rest), np.abs(matrix.limits))
    changed = np.flatnonzero(single & (slack > _WORTHWHILE * np.abs(big)) & left)
    if not len(changed):
        return program

    rows = list(program.rows)
    for n in changed.tolist():
        terms, relation, limit = rows[n]
        sign, column = float(signs[n]), next(column for column in terms if binary[column])
        if big[n] < 0:  # idle at 1: rest <= limit + (top - limit)·b
            coefficient = limit - sign * float(rest[n])
        else:  # idle at 0: rest + (top - tight)·b <= top, where tight is the limit at 1
            top = sign * float(rest[n])
            coefficient, limit = top - (limit - terms[column]), top
        rows[n] = Row(terms | {column: coefficient}, relation, limit)
    # The bounds that this relied on may have followed from the very rows that changed.
    used = matrix.columns[
        np.isin(matrix.rows, changed) & ~np.array(program.integer)[matrix.columns]
    ]
    low[used], high[used] = least[used], most[used]
    tightened = frozenset(changed.tolist())
    return replace(program, rows=rows, low=low.tolist(), high=high.tolist(), tightened=tightened)
