"""Which figures a run has, and what their files are called."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import partial

from matplotlib.figure import Figure

from codemr_lang.model.futures import PLAN
from codemr_lang.model.model import Model
from codemr_lang.model.network import Network
from codemr_lang.questions.futures.report import named
from codemr_lang.questions.futures.spread import outlook, realised
from codemr_lang.reporting.figures.atlas.figure import draw_map
from codemr_lang.reporting.figures.decisions import SharedVariables
from codemr_lang.reporting.figures.effects import Effects, draw_effects
from codemr_lang.reporting.figures.information_flow import Diagram, draw_information_flow
from codemr_lang.reporting.figures.map_plots import goal_plots, weight_plots
from codemr_lang.reporting.figures.maps import draw_maps
from codemr_lang.reporting.figures.network import Picture, draw_network
from codemr_lang.reporting.figures.pair_plots import pair_plots
from codemr_lang.reporting.figures.pairs import draw_pairs
from codemr_lang.reporting.figures.spreads import Spreads, draw_spreads
from codemr_lang.reporting.figures.stress import Grid, draw_stress
from codemr_lang.reporting.figures.survival import Times, draw_times
from codemr_lang.reporting.figures.ternary import draw_ternary
from codemr_lang.reporting.figures.ternary_plots import slices, ternary_plots
from codemr_lang.results.results import Results
from codemr_lang.solving.scenario import Distinct, Stop

MOST_NETWORKS = 24
"""The most designs whose networks are drawn."""
_MOST_PROVISIONAL = 4  # once a budget has run out, the user waits for designs that may yet change


def drawings(results: Results) -> dict[str, Callable[[], Figure]]:
    """A drawer for each file stem. Each holds only what it shows, so it is cheap to pickle."""
    model, goal_map, satisficing = results.model, results.map, results.satisficing
    found: dict[str, Callable[[], Figure]] = {}
    if goal_map:
        first, final = (satisficing.initial, satisficing.final) if satisficing else ((), ())
        pages = {"isom-goals": goal_plots(results, goal_map, first, first)}
        if final != first:
            pages["isom-goals-relaxed"] = goal_plots(results, goal_map, final, first)
        if goal_map.weights:
            pages["isom-weights"] = weight_plots(results, goal_map, final)
        found |= {stem: partial(draw_maps, goal_map, page) for stem, page in pages.items()}
    if effects := Effects.of(results):
        found["weight-effects"] = partial(draw_effects, effects)

    if len(results.goals) > 1 and len(results.all_designs) > 1:
        found["front" if results.front else "goal-pairs"] = partial(draw_pairs, pair_plots(results))

    for shown in slices(results):
        stem = f"ternary-priority-{model.priorities[shown.priority].number}"
        found[stem] = partial(draw_ternary, ternary_plots(results, shown))

    networks = [network for network in model.networks if network.nodes]
    names = _file_names(network.name for network in networks)
    shared = {network.name: SharedVariables(model, network) for network in networks}
    provisional = any(scenario.stop is Stop.OUT_OF_BUDGET for scenario in results.scenarios)
    most = _MOST_PROVISIONAL if provisional else MOST_NETWORKS
    for distinct in results.chosen_designs[:most] if names else ():
        design = results.evaluation(distinct.design)
        for name, network in zip(names, networks, strict=True):
            picture = Picture.of(
                network, design, shared[network.name], distinct.scenarios, results.noun
            )
            if model.futures:
                picture = picture._replace(scenarios=f"{picture.scenarios}, in {PLAN}")
            found[f"network-{name}-{distinct.id}"] = _drawer(picture)

    if model.futures and results.leading:
        found |= _futures(model, results.leading.design)

    for name, network in zip(names, networks, strict=True):
        found |= _losses(results, network, f"stress-{name}")

    if len(model.groups) > 1:
        found["information-flow"] = partial(draw_information_flow, Diagram.of(model))
    return found


def _drawer(picture: Picture) -> Callable[[], Figure]:
    return partial(draw_map if picture.places else draw_network, picture)


def _futures(model: Model, distinct: Distinct) -> dict[str, Callable[[], Figure]]:
    """The spread of a design's quantities, and its networks in the worst future."""
    found: dict[str, Callable[[], Figure]] = {}
    if (spreads := Spreads.of(model, distinct)).panels:
        found["futures"] = partial(draw_spreads, spreads)
    ranked = outlook(model, distinct.design)
    if any(s.harm and s.varies for s in ranked.spreads) and (worst := ranked.worst_first[0]):
        own = networks_in(model, distinct, worst)
        for name, draw in zip(_file_names(own), own.values(), strict=True):
            found[f"network-{name}-{distinct.id}-worst-future"] = draw
    return found


def networks_in(model: Model, distinct: Distinct, place: int) -> dict[str, Callable[[], Figure]]:
    """A drawer for each of a design's networks in one future, by the network's name."""
    found, own = {}, realised(model, distinct.design, place)
    for network in (network for network in own.model.networks if network.nodes):
        picture = Picture.of(
            network, own.evaluation, SharedVariables(own.model, network), distinct.scenarios
        )
        caption = f"Design {distinct.id}, in {named(model, place)}"
        found[network.name] = _drawer(picture._replace(scenarios=caption))
    return found


def _losses(results: Results, network: Network, stem: str) -> dict[str, Callable[[], Figure]]:
    """The times to survive are those of the leading design, or else of the first."""
    stressed = [s for s in results.stressed if s.network == network.name and s.disruptions]
    if not stressed:
        return {}
    found: dict[str, Callable[[], Figure]] = {}
    found[stem] = partial(draw_stress, Grid.of(results, stressed))
    leading = results.leading.design.scenarios if results.leading else []
    first = next((s for s in stressed if s.id in leading), stressed[0])
    if first.periods and (times := Times.of(results, network, first)).sites:
        found[f"{stem}-times"] = partial(draw_times, times)
    return found


def _file_names(names: Iterable[str]) -> list[str]:
    """Short, plain ASCII, and distinct even on a file system that ignores letter case."""
    taken: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"\W", "", unicodedata.normalize("NFKD", name), flags=re.ASCII)
        unique = plain = plain[:40] or "net"
        count = 1
        while unique.lower() in taken:
            count += 1
            unique = f"{plain}_{count}"
        taken[unique.lower()] = unique
    return list(taken.values())
