"""Each design's variables, networks and losses, for as many designs as the page has room for."""

from typing import Any

from codemr_lang.model.evaluate import Evaluation
from codemr_lang.questions.registry import answered
from codemr_lang.questions.stress.record import Stressed
from codemr_lang.reporting.page.blocks import of_design
from codemr_lang.reporting.page.losses import losses
from codemr_lang.reporting.page.networks import Numbered
from codemr_lang.reporting.page.packing import as_json, short
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Id


def details(results: Results, room: int) -> dict[Id, Any]:
    """Return each design's variables, networks and the rest, for as many as fit in `room` bytes."""
    networks = [
        Numbered(results.model, network) for network in results.model.networks if network.nodes
    ]
    found, asked = {}, list(answered(results))
    for distinct in results.ranked_designs:
        design = distinct.design
        evaluation = results.evaluation(design)
        own = {s.network: s for s in results.stressed if s.id in distinct.scenarios}
        entry: list[Any] = [
            [short(design.variables[variable.label]) for variable in results.model.variables],
            [_usage(results, x, evaluation, own.get(x.network.name)) for x in networks],
        ]
        varied = results.robustness.get(distinct.id)
        rest = {
            "sections": of_design(results, asked, distinct),
            "extremes": varied and {">=": varied.lowest, "<=": varied.highest},
        }
        if rest := {key: part for key, part in rest.items() if part}:
            entry.append(rest)
        room -= len(as_json({distinct.id: entry}))
        if room < 0:
            break
        found[distinct.id] = entry
    return found


def _usage(
    results: Results, network: Numbered, design: Evaluation, stressed: Stressed | None
) -> list[Any]:
    """Return a design's flows in a network, and then its losses and its own layout, if any."""
    flows, usage = network.flows(design)
    tried = stressed and losses(results, stressed, network, flows)
    spare = (at for x in (tried["outcomes"] if tried else ()) for at, _ in x.get("flows", ()))
    layout = network.own_layout(flows, spare)
    return [*usage, tried, layout] if tried or layout else usage
