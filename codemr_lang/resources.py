"""Where the grammar, the examples and the manual are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent

GRAMMAR = _ROOT / "grammar" / "msn.lark"
EXAMPLES = _ROOT / "examples"
DOCS = _ROOT / "docs"
EXTENSION = _ROOT / "editors" / "vscode"
