"""The template, styles, scripts and data, joined into one file."""

from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from codemr_lang.reporting.page.data import overview
from codemr_lang.reporting.page.defined import defined
from codemr_lang.reporting.page.details import details
from codemr_lang.reporting.page.packing import as_json
from codemr_lang.results.results import Results

MOST_BYTES = 9_500_000
"""Under the 10 MB that mail servers commonly allow."""

# They run as one script, in this order.
_SCRIPTS = (
    *("dom", "phrases", "run", "rule", "state", "search", "answer", "controls", "hexagons", "maps"),
    *("cell", "parallel", "table", "network", "losses", "robustness", "compare", "tradeoffs"),
    *("pairs", "ternary", "targets", "takeaway", "recommended", "values", "parts", "fitting"),
    *("flows", "main"),
)


def page(results: Results) -> str:
    style = _asset("page.css")
    script = "\n".join(['"use strict";', *(_asset(f"scripts/{name}.js") for name in _SCRIPTS)])
    template = Template(_asset("page.html"))
    parts = {
        "title": escape(results.model.title or "Untitled model"),
        "policy": f"default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_digest(style)}; script-src {_digest(script)}",
        "style": style,
        "script": script,
        "data": as_json(overview(results)),
    }
    room = MOST_BYTES - len(template.substitute(parts, defined="", details="").encode())
    parts["defined"] = as_json(defined(results, room // 5))  # the variables matter more
    room -= len(parts["defined"])
    return template.substitute(parts, details=as_json(details(results, room)))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
