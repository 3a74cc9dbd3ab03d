"""SCIP's best value and bound, while it searches."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import pyscipopt as scip

from codemr_lang.solving.solvers.request import Report
from codemr_lang.tolerances import NO_BOUND


class _Handler(scip.Eventhdlr):  # type: ignore[misc, unused-ignore]
    def __init__(self, report: Report) -> None:
        self.report = report

    def eventinit(self) -> None:
        self.model.catchEvent(scip.SCIP_EVENTTYPE.GAPUPDATED, self)

    def eventexec(self, event: Any) -> None:
        values = self.model.getPrimalbound(), self.model.getDualbound()
        self.report(*(v if abs(v) < NO_BOUND else v * math.inf for v in values))


@contextmanager
def reporting(model: Any, report: Report | None) -> Iterator[None]:
    """Pass SCIP's progress to `report` within a block. Read the answer before leaving it."""
    if report is None:
        yield
        return
    model.includeEventhdlr(handler := _Handler(report), "progress", "")
    try:
        yield
    finally:
        # The two refer to each other, which would keep each search tree in memory for long.
        with suppress(Warning):  # refused after a lack of memory, which must remain the error
            model.freeTransform()
        handler.model = None
