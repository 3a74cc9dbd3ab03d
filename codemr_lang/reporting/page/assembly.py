"""The template, styles, scripts and data, joined into one file."""

import re
from base64 import b64encode
from graphlib import TopologicalSorter
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template

from codemr_lang.model.what_if import sentences
from codemr_lang.phrases import counted
from codemr_lang.reporting.page.data import overview
from codemr_lang.reporting.page.defined import defined
from codemr_lang.reporting.page.details import details
from codemr_lang.reporting.page.futures import futures
from codemr_lang.reporting.page.packing import as_json
from codemr_lang.results.results import Results

MOST_BYTES = 9_500_000
"""Under the 10 MB that mail servers commonly allow."""

_SIZED = "futures", "defined", "details"
"""The parts that take as much as there is room for."""

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|function) (\w+))", re.MULTILINE)


def page(results: Results) -> str:
    """Return report.html. Only its own style and script may run, and it may fetch nothing."""
    style = _asset("page.css")
    script = _script()
    template = Template(_asset("page.html"))
    parts = {
        **{name: escape(text) for name, text in _frame(results).items()},
        "policy": f"default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; "
        f"style-src {_digest(style)}; script-src {_digest(script)}",
        "style": style,
        "script": script,
        "data": as_json(overview(results)),
    }
    room = MOST_BYTES - len(template.substitute(parts, **dict.fromkeys(_SIZED, "")).encode())
    parts["futures"] = as_json(futures(results, room // 5))
    room -= len(parts["futures"])
    parts["defined"] = as_json(defined(results, room // 5))  # the variables matter more
    room -= len(parts["defined"])
    return template.substitute(parts, details=as_json(details(results, room)))


def _frame(results: Results) -> dict[str, str]:
    """Return the words of the header and the footer."""
    title, every = results.model.title or "Untitled model", results.scenarios
    scenarios = f"Scenario {every[0].id}" if len(every) == 1 else counted(len(every), "scenario")
    extent = [
        "Front" if results.front else scenarios,
        counted(len(results.designs), "design" if results.front else "distinct design"),
        counted(len(results.searched), "searched design") if results.searched else "",
        counted(len(results.goals), "goal"),
        counted(len(results.model.futures.every) - 1, "future") if results.model.futures else "",
    ]
    changes = " ".join(sentences(results.model))
    versions = ", ".join(map(" ".join, results.versions.items()))
    return {
        "title": title,
        "extent": " · ".join(filter(None, extent)),
        "overrides": changes and f"What if. {changes}",
        "origin": f"{title}. Solver: {results.solver}. Versions: {versions}.",
    }


def _script() -> str:
    """Join the ES modules into one script, as a page of one file cannot import them.

    Each runs in a function of its own, after those that it imports, and leaves its exports in
    `modules`. Only named imports, `export const` and `export function` are understood.
    """
    paths = files(__package__).joinpath("scripts").iterdir()
    names = sorted(path.name.removesuffix(".js") for path in paths if path.name.endswith(".js"))
    sources = {name: _asset(f"scripts/{name}.js") for name in names}
    imports = {name: [module for _, module in _IMPORT.findall(sources[name])] for name in names}
    parts = ['"use strict";', "const modules = {};"]
    for name in TopologicalSorter(imports).static_order():
        body = _EXPORT.sub("", _IMPORT.sub(r"const \1 = modules.\2;", sources[name]))
        assert not re.search(r"^(import|export)\b", body, re.MULTILINE), f"See {name}.js."
        exports = ", ".join(_EXPORT.findall(sources[name]))
        parts.append(f"modules.{name} = (() => {{\n{body}return {{ {exports} }};\n}})();")
    return "\n".join(parts)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
