"""The values of definitions and of goals' parts, for as many designs as the page has room for."""

import math
from typing import Any

from codemr_lang.model.members import label
from codemr_lang.model.model import Model
from codemr_lang.phrases import percent
from codemr_lang.reporting.page.packing import as_json, short
from codemr_lang.results.definitions import Amount, breakdowns, definitions, shares
from codemr_lang.results.results import Results

MOST_DESIGNS = 2_000
"""Each takes an evaluation of the model."""


def defined(results: Results, room: int) -> dict[str, Any] | None:
    """Return them in about `room` bytes. `omitted` names the definitions too long to list."""
    model = results.model
    entries = _entries(model)
    if not (entries or model.names.parts):
        return None
    listed = _fitting(entries, room // 2)
    names = [entry for name in listed for entry in entries[name]]
    room -= len(as_json(names))
    found = {}
    for distinct in results.ranked_designs[:MOST_DESIGNS]:
        values = [
            short(value) if math.isfinite(value) else None
            for quantity in definitions(model, distinct.design)
            if quantity.declaration.name in listed
            for value in quantity.values.values()
        ]
        parts = [(goal, _parts(own)) for goal, own in breakdowns(model, distinct.design).items()]
        room -= len(as_json({distinct.id: (values, parts)}))
        if room < 0:
            break
        found[distinct.id] = values, parts
    omitted = [name for name in entries if name not in listed]
    words = f"the definition{'s' * (len(omitted) > 1)} {', '.join(omitted)}" if omitted else ""
    return {"names": names, "omitted": words, "designs": found}


def _entries(model: Model) -> dict[str, list[dict[str, str]]]:
    return {
        name: [{"label": label(name, key), "description": declaration.description} for key in keys]
        for name, (declaration, keys) in model.names.definitions.items()
        if keys
    }


def _fitting(entries: dict[str, list[dict[str, str]]], room: int) -> list[str]:
    """Return the definitions that fit, in the model's order. The longest are the first to go."""
    sizes = {name: len(as_json(own)) for name, own in entries.items()}
    while sum(sizes.values()) > max(room, 0):
        del sizes[max(sizes, key=sizes.__getitem__)]
    return list(sizes)


def _parts(amounts: list[Amount]) -> list[tuple[str, str, float, str]]:
    return [
        (name, description, short(value), "" if share is None else percent(share))
        for (name, description, value), share in zip(amounts, shares(amounts), strict=True)
    ]
