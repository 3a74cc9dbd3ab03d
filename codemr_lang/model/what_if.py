"""How a model differs from its file, for every report to name."""

from typing import Any

from codemr_lang.model.model import Model
from codemr_lang.phrases import listed


def sentences(model: Model) -> list[str]:
    """Return a sentence for each `--set`, and one for the variables that are kept."""
    found = [
        f"{'No effect from' if n in model.idle_overrides else 'Changed with'} --set: "
        f"{_one_line(text)}."
        for n, text in enumerate(model.overrides)
    ]
    if kept := model.kept:
        names = listed(kept.names, most=len(kept.names))
        found.append(f"Kept as in design {kept.design} of {kept.run}: {names}.")
    return found


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def as_json(model: Model) -> dict[str, Any]:
    kept = model.kept
    return {
        "overrides": model.overrides,
        "kept": {"run": kept.run, "design": kept.design, "names": kept.names} if kept else None,
    }
