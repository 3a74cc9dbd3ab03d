"""A run as flat records, for a spreadsheet or for pandas."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import Any

from codemr_lang.questions.front.question import rates
from codemr_lang.results.results import Results
from codemr_lang.results.saved import tidy


def records(results: Results) -> Iterator[dict[str, Any]]:
    """Yield a row for each scenario and then each searched design, all with the same keys. Where a
    goal or a variable has the name of a standing column, that column gets a `#` in front."""
    model = results.model
    measures = results.all_designs[0].design.measures if results.all_designs else {}
    blank = dict.fromkeys(
        [*(g.name for g in results.goals), *measures, *(v.label for v in model.variables)]
    )
    values = {
        d.design: (d.id, tidy(d.design.goals | d.design.measures | d.design.variables))
        for d in results.all_designs
    }
    chosen = set(results.satisficing.scenarios) if results.satisficing else None
    if chosen is not None:
        chosen |= {d.id for d in results.chosen_designs}
    weighted, rate = model.weights_of(1), rates(results)
    dents = set(results.front.unsupported if results.front else ())
    for s in [*results.scenarios, *results.searched]:
        design, own = values[s.design] if s.design else (None, blank)
        cell = results.map.cell_of.get(s.id) if results.map else None
        within = None if chosen is None else s.id in chosen
        about: dict[str, Any] = {"status": s.status, "gap": s.gap}
        if results.front:
            dent = s.id in dents if s.design and not s.searched else None
            about = {"design": design, **about, "satisficing": within, "in a dent": dent}
            about |= {results.front.rate_name: rate.get(s.id)} if rate else {}
        else:
            about = {
                "scenario": s.id,
                **about,
                "design": design,
                "satisficing": within,
                "cell": cell,
            }
        best = zip_longest(model.priorities, s.best)
        yield {
            **{f"#{name}" if name in blank else name: value for name, value in about.items()},
            **{f"weight {name}": s.weights.get(name) for name in weighted},
            **{f"best f{p.number}": value for p, value in best},
            **own,
        }


def as_csv(rows: Iterable[dict[str, Any]]) -> bytes:
    """Return the rows as a CSV file, with the byte-order mark by which Excel knows UTF-8. The
    user's only text is in the header, and starts with a name, so it never passes for a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    for position, row in enumerate(rows):
        if not position:
            writer.writerow(row)
        writer.writerow(row.values())
    return text.getvalue().encode("utf-8-sig")
