"""Handles `--from RUN:97 --keep open`, which fixes variables as in a design of another run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from codemr_lang.diagnostics import Diagnostic, UsageError, misuse
from codemr_lang.model.model import Kept, Model, Variable
from codemr_lang.phrases import apart, counted, listed, number, suggestion
from codemr_lang.shell import quoted


def values_to_keep(
    model: Model, names: Sequence[str], design: Mapping[str, float], origin: str
) -> dict[str, float]:
    """Return the design's values of these variables by label. `origin` names it in messages."""
    if not names:
        raise misuse("No variable is named to keep.", _variables_hint(model, ""))
    labels = [variable.label for variable in model.variables]
    here, there = _by_name(labels), _by_name(design)
    values: dict[str, float] = {}
    for name in names:
        whole = name.partition("[")[0]
        if whole not in here:
            raise misuse(f"The model has no variable `{whole}`.", _variables_hint(model, whole))
        if name not in here:
            hint = suggestion(name, here[whole], f"It has {listed(here[whole], most=5)}.")
            raise misuse(f"The model has no entry `{name}`.", hint)
        if model.futures and whole not in model.beforehand:
            message = f"`{whole}` is chosen anew in each future, so it has no one value to keep."
            raise misuse(message, "Mark it `beforehand`, or leave it out of --keep.")
        if whole not in there:
            known = [other for other in there if "[" not in other]
            hint = suggestion(whole, known, f"It has {listed(known)}.")
            raise misuse(f"There is no variable `{whole}` in {origin}.", hint)
        shared = next((label for label in here[whole] if label in design), None)
        hint = f"There, `{whole}` has {listed(there[whole], most=4)}."
        if shared:
            hint = f"Name the entries to keep one by one, as in --keep {quoted(shared)}."
        if new := [label for label in here[name] if label not in design]:
            raise misuse(f"There is no value for {listed(new, 'or', 5)} in {origin}.", hint)
        # An entry that the model lacks reads as 0, so only others are lost.
        if gone := [label for label in there[name] if design[label] and label not in here]:
            raise misuse(f"The model lacks {listed(gone, most=5)}, which {origin} uses.", hint)
        values |= {label: design[label] for label in here[name]}
    return values


def _by_name(labels: Iterable[str]) -> dict[str, list[str]]:
    """Return the labels that each name, or each label itself, stands for."""
    found: dict[str, list[str]] = {}
    for label in labels:
        found.setdefault(label.partition("[")[0], []).append(label)
        found[label] = [label]
    return found


def _variables_hint(model: Model, name: str) -> str:
    known = dict.fromkeys(variable.declaration.name for variable in model.variables)
    return suggestion(name, known, f"Its variables are {listed(known, most=12)}.")


def keeping(model: Model, kept: Kept) -> Model:
    """Return the model with both bounds of each kept variable at its value."""
    variables, declared = list(model.variables), dict[int, Variable]()
    outside: dict[str, list[Variable]] = {}
    for n, variable in enumerate(model.variables):
        if (given := kept.values.get(variable.label)) is None:
            continue
        value = variable.nearest(given)
        if not variable.admits(given):
            outside.setdefault(variable.declaration.name, []).append(variable)
        declared[n] = variable
        choices = (value,) if variable.choices else ()
        variables[n] = variable._replace(low=value, high=value, choices=choices)
    if outside:
        raise UsageError(_refusal(alike, kept) for alike in outside.values())
    return replace(model, variables=variables, kept=kept, declared=declared)


def _refusal(alike: list[Variable], kept: Kept) -> Diagnostic:
    variable, *others = alike
    given = kept.values[variable.label]
    value, bound = apart(given, variable.nearest(given))
    if variable.choices:
        rule = f"be {listed(map(number, variable.choices), 'or')}"
    elif variable.low <= given <= variable.high:
        rule = "be a whole number"
    else:
        rule = f"be at {'least' if given < variable.low else 'most'} {bound}"
    message = f"{variable.label} cannot be kept at {value}, since it must now {rule}."
    if others:
        message += f" {counted(len(others), 'more entry', 'more entries')} cannot be kept either."
    hint = f"Leave `{variable.declaration.name}` out of --keep, or widen what this line allows."
    return Diagnostic(variable.declaration.span, message, hint)
