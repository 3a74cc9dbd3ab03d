import ast
from pathlib import Path

import codemr_lang

PACKAGE = Path(codemr_lang.__file__).parent
ORDER = [
    *("version", "caps", "resources", "speed", "phrases", "diagnostics"),
    *("syntax", "model", "compiler", "solving", "exploration", "reporting"),
    *("pipeline", "run", "api", "notebook", "editor", "cli", "__init__", "__main__"),
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    backward = [
        (path.name, name)
        for path in PACKAGE.rglob("*.py")
        for name in imports(path)
        if name.startswith("codemr_lang.")
        and ORDER.index(name.split(".")[1])
        > ORDER.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    assert backward == []


def test_pulp_is_imported_in_one_place():
    users = [
        p.name for p in PACKAGE.rglob("*.py") if any(n.split(".")[0] == "pulp" for n in imports(p))
    ]
    assert users == ["problem.py"]
