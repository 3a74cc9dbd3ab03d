"""What a design's losses come to, in sentences: the caveats that every report carries."""

from collections.abc import Iterator

from codemr_lang.model.model import Limit
from codemr_lang.model.network import Periods
from codemr_lang.model.written_out import taken_over_futures
from codemr_lang.phrases import counted, listed, percent
from codemr_lang.questions.stress.harm import Judged, ranked, unharmed
from codemr_lang.questions.stress.record import Disruption, Stressed
from codemr_lang.reporting.document import amount, text_of
from codemr_lang.reporting.limit_wording import limits
from codemr_lang.results.caveat import Caveat, Command, Weight
from codemr_lang.results.results import Results

TOGETHER = Caveat(
    Weight.FRAGILE,
    "joint-recovery",
    "A recovery from a loss assumes that all groups act together: none of them responds in it. "
    "Groups that decide for themselves may recover less.",
)


def no_plan(loss: Disruption) -> str:
    """Say why a loss leaves no plan."""
    if loss.waive:
        return f"no plan, as {listed(loss.waive)} cannot {'all ' * bool(loss.waive[1:])}hold"
    return (
        "no plan, which counts as delivering nothing. No constraint was confirmed as the cause: "
        "look at the variables' bounds, and at what is kept"
    )


def all_is_well(found: Stressed) -> Iterator[str]:
    """Say that every loss can be made up for, if that is so with the design as it is built."""
    losses = found.disruptions
    if found.planned and losses[1:] and not any(d.fails or d.needs_changes for d in losses):
        what = "the loss of any one site" if found.sites_only else "any single loss"
        if all(len(d.lost) == 1 for d in losses):
            yield f"After {what} in {found.network}, a new plan delivers everything."


def doubts(results: Results, found: Stressed) -> Iterator[Caveat]:
    """Yield the worst loss, the one that leans most on changed decisions, and the dearest."""
    network = next(n for n in results.model.networks if n.name == found.network)
    periods = results.model.stress_of(network).periods
    tried = [one for one in ranked(results, found) if one.loss.status != "unsolved"]
    losses = [one.loss for one in tried]

    def losing(loss: Disruption) -> str:
        where = f" in {found.network}" * bool(results.model.networks[1:])
        return f"Losing {loss.name}{where}{_when(loss, periods)}"

    if failing := [loss for loss in losses if loss.fails]:
        others = listed((loss.name for loss in failing[1:]), most=4)
        also = f" Other losses that cannot be made up for: {others}." * bool(
            others and found.planned
        )
        text = f"{losing(failing[0])} {_outcome(failing[0])}.{also}"
        yield Caveat(Weight.FRAGILE, "worst-loss", text)
    if leaning := [loss for loss in losses if loss.needs_changes]:
        loss = min(leaning, key=lambda loss: loss.as_built or 0.0)
        changes = listed(loss.changed, most=4) or "a decision"
        text = (
            f"{losing(loss)} leaves {percent(loss.as_built or 0.0)} of the deliveries with the "
            f"design as built. The {percent(loss.recovered or 0.0)} that can be recovered needs "
            f"{changes} switched on or raised. If there is no time for that, mark it `beforehand`."
        )
        yield Caveat(Weight.FRAGILE, "as-built", text)
    if timeless := next((loss for loss in losses if loss.timeless), None):
        text = (
            f"{losing(timeless)} is met by raising {listed(timeless.timeless, most=4)}, which has "
            "no period. If that is decided before the loss, mark it `beforehand`."
        )
        yield Caveat(Weight.FRAGILE, "timeless", text)
    told: set[Limit | None] = set()
    for one in sorted(tried, key=lambda one: -one.harm.share):
        if one.harm.goal and (not told or not told.issuperset(one.misses)):
            kind = "missed-limit" if told else "dearest-loss"
            yield Caveat(
                Weight.FRAGILE, kind, f"{losing(one.loss)} {_cost(results, found, one, told)}."
            )
            told |= {None, *one.misses}
    if results.model.game and found.planned:
        yield TOGETHER
    yield from _unfinished(found)
    yield from (Caveat(Weight.REMARK, "deliveries", note) for note in found.notes)


def _when(loss: Disruption, periods: Periods | None) -> str:
    if not periods or loss.lasts is None:
        return ""
    lasts = f" for {counted(loss.lasts, 'period')}" * (loss.lasts < len(periods.members))
    return lasts + f" from period {loss.start}" * periods.any_start


def _outcome(loss: Disruption) -> str:
    if loss.recovered is None:
        return f"cuts off {listed(loss.cut_off, most=4)}"
    if loss.status == "infeasible":
        advice = ". What may lapse in an emergency belongs after `waive` in the `stress` line"
        return f"leaves {no_plan(loss)}{advice * bool(loss.waive)}"
    share = "up to " * (loss.status != "optimal") + percent(1 - loss.recovered)
    text = f"stops {share} of the deliveries, even with a new plan"
    if loss.survives is not None:
        text += f". Its time to survive is {counted(loss.survives, 'period')}"
    return text


def _cost(results: Results, found: Stressed, one: Judged, told: set[Limit | None]) -> str:
    """Say what the loss does to the goal that suffers most, or to the one with a limit not told."""
    misses = [x for x in one.misses if x not in told]
    goal = misses[0].name if told else one.harm.goal
    design = results.scenario(found.id).design
    assert design
    before, after = unharmed(results.model, design)[goal], (one.loss.goals or {})[goal]
    assert before is not None
    assert after is not None
    goal += " in the plan" * bool(taken_over_futures(results.model, goal))
    values = text_of(amount(before, [after])), text_of(amount(after, [before]))
    missed = f", and then misses {limits(misses)}"
    return f"takes {goal} from {values[0]} to {values[1]}{missed * bool(misses)}"


def _unfinished(found: Stressed) -> Iterator[Caveat]:
    if open_ := [d for d in found.disruptions if d.status in ("feasible", "unsolved")]:
        text = (
            f"The test of losses in {found.network} was cut short, with {len(open_):,} of "
            f"{len(found.disruptions):,} not settled. A worse one may be among them. To go on:"
        )
        options = f"--scenario {found.id}" + " --sites" * found.sites_only
        command = Command("stress", options, found.id, sites=found.sites_only)
        yield Caveat(Weight.FRAGILE, "stress-cut-short", text, command)
