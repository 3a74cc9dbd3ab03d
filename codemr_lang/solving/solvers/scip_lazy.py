"""Lets SCIP ask for further rows in the middle of its search, at each design that it would take."""

from typing import Any

import numpy as np
import pyscipopt as scip

from codemr_lang.compiler.program import Row
from codemr_lang.solving.solvers.request import Separator
from codemr_lang.solving.solvers.scip_formulas import Formulas
from codemr_lang.tolerances import FEASIBLE

_LAST = -10_000_000  # so that SCIP asks only about designs that meet all else


def add_separator(model: Any, formulas: Formulas, separator: Separator) -> None:
    """Have the model's search heed the rows that `separator` gives."""
    handler = _Lazy(formulas, separator)
    model.includeConshdlr(handler, "lazy", "", enfopriority=-1, chckpriority=_LAST, needscons=False)
    # Each design that SCIP guesses would cost a call, and its own cuts know nothing of these rows.
    model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
    model.setSeparating(scip.SCIP_PARAMSETTING.OFF)


class _Lazy(scip.Conshdlr):  # type: ignore[misc]
    def __init__(self, formulas: Formulas, separator: Separator) -> None:
        self.formulas, self.separator = formulas, separator

    def _broken_row(self, solution: Any) -> Row | None:
        point = np.array([self.model.getSolVal(solution, c) for c in self.formulas.columns])
        if (row := self.separator(point)) is None:
            return None
        parts = [c * point[n] for n, c in row.terms.items()]
        size = max(1.0, abs(row.limit), *map(abs, parts))
        return row if sum(parts) - row.limit > FEASIBLE * size else None

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        broken = self._broken_row(solution)
        return {"result": scip.SCIP_RESULT.INFEASIBLE if broken else scip.SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        if (row := self._broken_row(None)) is None:
            return {"result": scip.SCIP_RESULT.FEASIBLE}
        self.model.addCons(self.formulas.row(row))
        return {"result": scip.SCIP_RESULT.CONSADDED}

    consenfops = consenfolp

    def conslock(self, constraint: Any, kind: Any, up: int, down: int) -> None:
        """Tell presolve that a row yet to come may hold any column back, in either direction."""
        for column in map(self.model.getTransformedVar, self.formulas.columns):
            self.model.addVarLocksType(column, kind, up + down, up + down)
