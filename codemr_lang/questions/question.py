"""What every question has in common: how it is asked, and how it tells what it found."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from codemr_lang.reporting.document import Block
from codemr_lang.results.caveat import Caveat
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct

if TYPE_CHECKING:
    from codemr_lang.questions.work import Work

Record = TypeVar("Record")


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Question(Generic[Record]):
    """A question that msn asks of a run. It leaves its record in the results, under its `name`.
    The parts that word a record are called only where there is one, and all may be left out."""

    name: str
    record: type[Record]
    ask: "Callable[[Work, Results], Results]" = lambda work, results: results
    """Solves what it needs, once the scenarios are solved, and again after a later search."""
    lines: Callable[[Results, Record], Iterable[str]] = _nothing
    """Its sentences in the answer."""
    caveats: Callable[[Results, Record, list[Distinct]], Iterable[Caveat]] = _nothing
    """Its doubts about these designs. The reader is looking at the first of them."""
    section: Callable[[Results, Record], Iterable[Block]] = _nothing
    """Its part of the run's report."""
    of_design: Callable[[Results, Record, Distinct], Iterable[Block]] = _nothing
    """Its part of the report on one design."""
