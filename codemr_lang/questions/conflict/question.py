"""Asks why a run has no design at all, and tells the conflict and its repair."""

from collections.abc import Iterator
from itertools import groupby

from codemr_lang.model.editing import constrained, variables_in
from codemr_lang.model.futures import PLAN
from codemr_lang.model.model import Model
from codemr_lang.model.players import responders, weightings
from codemr_lang.model.written_out import written_out
from codemr_lang.phrases import listed
from codemr_lang.questions.conflict import solve
from codemr_lang.questions.conflict.record import Conflict
from codemr_lang.questions.conflict.saving import SAVING
from codemr_lang.questions.independence.wording import responding
from codemr_lang.questions.question import Question
from codemr_lang.questions.work import Work
from codemr_lang.reporting.document import Block, Heading, Text, more
from codemr_lang.reporting.limit_wording import limit, limits
from codemr_lang.results.results import Results

_MOST_REPAIRS = 12


def ask(work: Work, results: Results) -> Results:
    # Under `--within-limits` the limits may be to blame, unless the search has cleared them.
    search = results.search
    cleared = not search or (search.status == "impossible" and not search.conflicting)
    if results.conflict or not (results.infeasible and cleared):
        return results
    engine = work.crew.engine
    if engine.model.futures:  # the conflict may stand in any of them
        engine = engine.variant(written_out(engine.model))
    if results.front:
        engine = engine.variant(constrained(engine.model, results.front.held))
    with work.crew.here("Explaining the conflict"):
        return results.having(conflict=solve.explain(engine), within_limits=None)


def infeasible(results: Results, conflict: Conflict) -> str:
    """Return the headline of a run that has a conflict."""
    return f"{_verdict(results, conflict)} {_among_futures(conflict)}".rstrip()


def _among_futures(conflict: Conflict) -> str:
    """Name the future that has no plan, or those that cannot have one together."""
    if conflict.check != "fails" or not (futures := conflict.futures):
        return ""
    if conflict.over_all:
        rules = listed(conflict.over_all, most=4)
        return f"What is possible in {listed(futures, most=5)} is not enough for {rules}."
    if futures[1:]:
        what = listed(conflict.beforehand, most=4)
        return (
            f"No choice of {what}, which is made beforehand, suits "
            f"{'both' if len(futures) == 2 else 'all of'} {listed(futures, most=5)}."
        )
    if futures == [PLAN]:
        return "The plan itself fails, before any future changes it."
    return f"The future {futures[0]} has no plan."


def _verdict(results: Results, conflict: Conflict) -> str:
    held = results.front.held if results.front else []
    if results.model.game and conflict.check != "fails":
        return _unstable(results, conflict)
    if conflict.check == "holds":
        return (
            "The solver found no design, but a second look at the constraints found one. So the "
            "model is not infeasible: try other targets and scales, or another --solver."
        )
    if (kept := results.model.kept) and conflict.kept:
        return (
            f"No design meets {listed(['all constraints', *map(limit, held)])} with "
            f"{listed(conflict.kept)} kept as in design {kept.design} of {kept.run}. "
            "Keep less, or change the data."
        )
    if held:
        return f"No design meets all constraints together with {limits(held)}."
    return "No design meets all constraints: the model is infeasible."


def _unstable(results: Results, conflict: Conflict) -> str:
    """Return the headline of a game whose constraints are not to blame, or not known to be."""
    model, held = results.model, results.front.held if results.front else []
    where = f" with {limits(held)}" * bool(held)
    if kept := model.kept:
        where += f" that keeps {listed(kept.names)} as in design {kept.design} of {kept.run}"
    if results.request.scenario and len(list(weightings(model))) > 1:
        where += f" at the weights of scenario {results.request.scenario}"
    verdict = f"No design{where} is stable{', so the model is infeasible' * (not where)}."
    if conflict.check != "holds":
        return verdict
    return (
        f"{verdict} The constraints can hold, but wherever they do, "
        f"{listed(responding(model), 'or', most=5)} can do better by changing its own variables."
    )


def _unheeded(model: Model) -> Iterator[Block]:
    """Name the constraints that a responding group can break, and need not heed."""
    players = responders(model, next(weightings(model)))
    names = dict.fromkeys(
        c.declaration.name
        for c in model.constraints
        for player in players
        if c.declaration.group != player.group
        and not variables_in(model, c.sums).isdisjoint(player.variables)
    )
    yield Heading("The cause")
    if names:
        yield Text(
            f"A responding group pays no heed to the constraints of others, here {listed(names)}. "
            "If it must keep to one, move that under its own Satisfy."
        )
    else:
        yield Text("Whatever is decided, some responding group would rather decide otherwise.")


def section(results: Results, conflict: Conflict) -> Iterator[Block]:
    if results.model.game and conflict.check == "holds":
        if not (results.front and results.front.held):
            yield from _unheeded(results.model)
        return
    if not conflict.parts:
        yield Heading("The cause")
        yield Text("No set of constraints, bounds and goals could be confirmed as the cause.")
        return
    yield Heading(f"These {'cannot' if conflict.check == 'fails' else 'may not'} all hold")
    for (file, line, text), parts in groupby(conflict.parts, lambda p: (p.file, p.line, p.excerpt)):
        yield Text(f"{file}:{line}: {listed((part.name for part in parts), most=12)}")
        yield Text(text, "source")
    if conflict.check != "fails":
        yield Text("It could not be confirmed that these alone conflict.")
    elif not conflict.minimal:
        yield Text("They do conflict, but it is not proven that each of them is needed for that.")
    if not conflict.repairs:
        yield Text("No change to their numbers was found that is confirmed to repair it.")
        return
    mended = "the model" if conflict.alone else "this conflict"
    yield Heading(
        f"{'The least' if conflict.least_repair else 'A'} change to these that repairs {mended}"
    )
    yield from (Text(repair.sentence) for repair in conflict.repairs[:_MOST_REPAIRS])
    yield from more(len(conflict.repairs) - _MOST_REPAIRS, "change", "results.json")
    if conflict.alone:
        stable = " Whether a design is then stable is not known." * bool(results.model.game)
        yield Text(f"With that change, the whole model can hold.{stable}")
    else:
        yield Text("That may not be enough: run again to see whether another conflict is left.")


QUESTION = Question("conflict", Conflict, ask, section=section, saving=SAVING)
