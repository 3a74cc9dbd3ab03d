"""What every question has in common: how it is asked, told and saved."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar

from codemr_lang.data.codec import Json, Saved, encode
from codemr_lang.model.model import Model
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
class Saving:
    """How a question's record is saved and opened again. What is left out is done by the record's
    types: it stands in `results.json`, under the question's name."""

    save: Callable[[Results], Json] | None = None
    """Returns the keys that the question adds to the file."""
    open: Callable[[Results, Saved], object] | None = None
    """Returns the record in that file, or None. The results have what earlier questions opened."""
    as_solved: Callable[[Model, Saved], Model] = lambda model, run: model
    """Returns the model with the changes that the question made before the scenarios."""
    recheck: Callable[[Results, Saved], object] = _nothing
    """Makes the slow checks, which only an edited `results.json` needs."""
    file: str = ""
    """A file of the question's own, in place of `results.json`."""
    hint: str = ""
    """What the user can do if that file is damaged."""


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
    saving: Saving = field(default=Saving(), kw_only=True)

    def saved(self, results: Results) -> Json:
        """Return the keys under which its record is saved."""
        if self.saving.save:
            return self.saving.save(results)
        return {self.name: encode(results.findings.get(self.name))}

    def opened(self, results: Results, file: Saved) -> Results:
        """Return the results with the record that the file has, if any. Raise `Damage`."""
        if self.saving.open:
            record = self.saving.open(results, file)
        else:
            record = (saved := file.get(self.name)) and saved.read(self.record)
        return results if record is None else results.having(**{self.name: record})
