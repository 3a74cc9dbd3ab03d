"""Reads a satisficing limit, as written in a model or given from outside it."""

import re
from collections.abc import Callable, Iterable
from typing import Literal

from codemr_lang.building.formulas.expressions import Expressions
from codemr_lang.building.names.symbols import Scope
from codemr_lang.building.overrides.apply import as_label
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import ModelError, Source, UsageError, fault
from codemr_lang.model.measures import SHARES, Measure
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.network import Network
from codemr_lang.phrases import suggestion
from codemr_lang.syntax import ast
from codemr_lang.syntax.parser import parse
from codemr_lang.syntax.text import normal

# A report writes `G2 >= 480,000 (critical)`, and that must work when it is typed back in.
_AS_PRINTED = re.compile(r"(?<==)\s*-?[1-9]\d{0,2}(,\d{3})+(?=[.\s]|$)|\(critical\)\s*$")


def parse_limits(model: Model, texts: str | Iterable[str]) -> list[Limit]:
    """Read limits given outside the model, such as `G2 >= 480000` or `G4 >= 0.5 critical`."""
    texts = [texts] if isinstance(texts, str) else texts
    try:
        return [limit for text in texts for limit in _parse_limit(model, text)]
    except ModelError as error:
        raise UsageError(error.diagnostics) from None


def _parse_limit(model: Model, text: str) -> list[Limit]:
    text = re.sub(r"^\s*limit\s+(?=\w)", "", normal(text))
    text = _AS_PRINTED.sub(lambda found: re.sub("[,()]", "", found[0]), text)
    source = Source("--limit", f"limit {text}")
    document = parse(source)
    node = document.statements[0]
    if not isinstance(node, ast.Limit) and not re.search("[<>≤≥]", text):
        hint = 'Write it in quotes, as in --limit "G2>=480000": a shell takes a bare > for a file.'
        raise fault(node.span, "A limit needs a goal, `<=` or `>=`, and a number.", hint)
    if document.diagnostics:
        raise ModelError(document.diagnostics)
    if not isinstance(node, ast.Limit):
        raise fault(node.span, "A limit starts with a goal's name.")
    scope = Scope({}, set(), Sources(source))
    value = Expressions(scope).constant(node.value, "A limit")
    if scope.diagnostics:
        raise fault(node.value.span, "Outside the model, a limit must be a number.")
    varies = model.uncertainty is not None
    return [limit_of(node, name, value({}), varies) for name in _names(model, node.measure)]


def _names(model: Model, measure: ast.Name | ast.Subscript | ast.Call) -> list[str]:
    def network(name: ast.Name) -> Network:
        known = {network.name: network for network in model.networks}
        if name.id not in known:
            hint = suggestion(name.id, known)
            raise fault(name.span, f"The model has no network `{name.id}`.", hint)
        return known[name.id]

    if isinstance(measure, ast.Call):
        return [share_named(measure, network)]
    name = as_label(measure.span.text)
    if not (goals := model.goals_called(name)):
        raise fault(measure.span, *model.no_goal(name))
    return [goal.name for goal in goals]


def share_named(node: ast.Call, find: Callable[[ast.Name], Network]) -> str:
    """Check a share such as `recovered(Steel)`, and return its name as reports spell it."""
    share, argument = node.function.id.lower(), node.arguments[0]
    if share not in SHARES or len(node.arguments) > 1 or not isinstance(argument, ast.Name):
        message = "A limit is on a goal, or on `immediate` or `recovered` of a network."
        raise fault(node.span, message, suggestion(share, SHARES, "Declare this as a goal first."))
    if reason := (network := find(argument)).why_no_shares:
        raise fault(node.span, f"`{network.name}` has no share to limit: {reason}.")
    return Measure(share, network.name).name


def limit_of(node: ast.Limit, name: str, value: float, varies: bool) -> Limit:
    """Check a `limit` statement and return its record. `varies` tells if the model has a `vary`."""
    if node.relation not in ("<=", ">="):
        hint = "For a band, give one limit for each side."
        raise fault(node.span, f"A limit takes `<=` or `>=`, not `{node.relation}`.", hint)
    is_share = isinstance(node.measure, ast.Call)
    if is_share and not 0 <= value <= 1:
        raise fault(node.value.span, "A share lies between 0 and 1.", "For 90%, write 0.9.")
    if node.robust and is_share:
        raise fault(node.span, "Only a limit on a goal can be `robust`.", "Remove the word.")
    if node.robust and not varies:
        hint = "Add a line such as `vary cost by 10%` under Explore."
        raise fault(node.span, "A `robust` limit needs data that vary.", hint)
    relation: Literal["<=", ">="] = "<=" if node.relation == "<=" else ">="
    return Limit(name, relation, value, node.critical or is_share, node.robust)
