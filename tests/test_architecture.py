import ast
from pathlib import Path

import networkx as nx

import codemr_lang

PACKAGE = Path(codemr_lang.__file__).parent
ORDER = [
    *("version", "size_limits", "tolerances", "resources", "gc_pause", "phrases", "diagnostics"),
    *("memory", "shell", "examples"),
    *("syntax", "model", "data", "building", "compiler"),
    *("solving.options", "solving.scenario", "solving.solvers", "solving.stage"),
    *("solving.game", "solving.workers", "solving.sweep", "solving"),
    *("results", "reporting.document", "reporting.limit_wording", "reporting.glance"),
    *("questions", "reporting", "storage", "study"),
    *("run", "api", "notebook", "editor", "studio", "cli", "__init__", "__main__"),
]
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    """Those inside functions and those for type checking too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def edges():
    for file, path in FILES.items():
        for name in imports(path):
            if (inner := name.removeprefix("codemr_lang.")) != name:
                yield file, inner if inner in FILES else inner.rpartition(".")[0]


def floor(file):
    """A question's record is plain data, and a part of the results."""
    file = "results" if file.startswith("questions.") and file.endswith(".record") else file
    return next(n for n, name in enumerate(ORDER) if f"{file}.".startswith(f"{name}."))


def test_imports_run_one_way():
    assert [(file, other) for file, other in edges() if floor(other) > floor(file)] == []


def test_no_files_import_each_other():
    groups = nx.strongly_connected_components(nx.DiGraph(edges()))
    assert [group for group in groups if len(group) > 1] == []


def test_pulp_is_imported_in_one_place():
    users = [p.name for p in FILES.values() if any(n.split(".")[0] == "pulp" for n in imports(p))]
    assert users == ["problem.py"]
