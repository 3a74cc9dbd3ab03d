"""Writes expressions as mathematics, in plain text and in LaTeX at once."""

from collections.abc import Container, Iterable
from itertools import repeat
from typing import Any, NamedTuple

from codemr_lang.model.operators import OPERATORS
from codemr_lang.phrases import listed, number
from codemr_lang.reporting.markup import escaped
from codemr_lang.syntax import ast
from codemr_lang.syntax.keywords import FUNCTIONS

_SIGNS = {
    "<=": ("≤", r"\le"),
    ">=": ("≥", r"\ge"),
    "!=": ("≠", r"\ne"),
    "*": ("·", r"\cdot"),
    "in": ("∈", r"\in"),
    "union": ("∪", r"\cup"),
    "intersect": ("∩", r"\cap"),
    "except": ("\\", r"\setminus"),
}
_BUILT_IN = {function.lower(): function for function in FUNCTIONS}
_OVER_A_SET = {"sum": r"\sum", "prod": r"\prod"}
_SHAPES: dict[str, str] = {
    **{operator: record.latex for operator, record in OPERATORS.items() if record.latex},
    # These functions are no operators: they are made of others.
    "count": r"\lvert @\rvert",
    "ceil": r"\lceil @\rceil",
    "log10": r"\log_{10}(@)",
    "acos": r"\arccos(@)",
    "expected": r"\operatorname{E}[@]",
    "chance": r"\Pr(@)",
}


class Math(NamedTuple):
    plain: str
    latex: str


class _OwnCall(ast.Call):
    """A call of the model's own function, which never takes a built-in one's notation."""


def with_own_calls(part: Any, functions: Container[str]) -> Any:
    """Copy a tree, and mark in it the calls of these functions."""
    if isinstance(part, ast.Node):
        own = isinstance(part, ast.Call) and part.function.id in functions
        parts: Any = {field: with_own_calls(p, functions) for field, p in vars(part).items()}
        return (_OwnCall if own else type(part))(**parts)
    return tuple(with_own_calls(p, functions) for p in part) if type(part) is tuple else part


def form(plain: str, latex: str, *parts: Math) -> Math:
    """Fill each `@` of the two templates with the parts."""

    def filled(template: str, texts: Iterable[str]) -> str:
        first, *rest = template.split("@")
        return first + "".join(text + after for text, after in zip(texts, rest, strict=True))

    return Math(filled(plain, (p.plain for p in parts)), filled(latex, (p.latex for p in parts)))


def name(text: str) -> Math:
    one_letter = len(text) == 1 and text.isascii() and text.isalpha()
    return Math(text, text if one_letter else rf"\textit{{{escaped(text)}}}")


def amount(value: float) -> Math:
    text = number(value, 12)
    return Math(text, text.replace(",", "{,}") if "e" not in text else rf"\text{{{text}}}")


def listing(parts: Iterable[Math]) -> Math:
    parts = list(parts)
    return Math(", ".join(p.plain for p in parts), r",\allowbreak ".join(p.latex for p in parts))


def fraction(top: Math, bottom: Math) -> Math:
    return form("@ / @", r"\dfrac{@}{@}", top, bottom)


def scaled(value: Math, centre: float, scale: float) -> Math:
    """Write `(value - centre) / scale`, with a plus if the centre is negative."""
    moved = joined([value, amount(abs(centre))], "-" if centre >= 0 else "+")
    return form("(@) / @", r"\dfrac{@}{@}", moved, amount(scale))


def joined(parts: Iterable[Math], signs: Iterable[str]) -> Math:
    first, *rest = parts
    plain, latex = [first.plain], [first.latex]
    for sign, part in zip(signs, rest, strict=False):
        as_latex = rf"\text{{ {sign} }}\allowbreak" if sign.isalpha() else sign
        shown = _SIGNS.get(sign, (sign, as_latex))
        plain += shown[0], part.plain
        latex += shown[1], part.latex
    return Math(" ".join(plain), " ".join(latex))


def _binding(node: ast.Expr) -> int:
    """Rate how tightly an expression holds together, which decides where brackets are needed."""
    match node:
        case ast.Choice():
            return 0
        case ast.Logic():
            return ["or", "and", "not"].index(node.operator) + 1
        case ast.Comparison() | ast.Membership():
            return 4
        case ast.Combined():
            return 5
        case ast.Chain():
            return 5 if node.operators[0] in "+-" else 6
        case ast.Negative():
            return 6
        case ast.Power():
            return 7
    return 8


def operand(node: ast.Expr, binding: int) -> Math:
    """Write an expression in brackets, unless it binds more tightly than `binding`."""
    if _binding(node) <= binding:
        return form("(@)", "(@)", math(node))
    # A factor after ∏, or a power after ∑, would seem to stand under the sign.
    over_a_set = isinstance(node, ast.Call) and isinstance(node.arguments[0], ast.Each)
    if over_a_set and binding >= {"prod": 6, "sum": 7}.get(_built_in(node), 8):
        return form("@", r"\bigl(@\bigr)", math(node))
    return math(node)


def loop(node: ast.Loop) -> Math:
    binders = listing(
        joined([math(b.index), math(b.members)], ["in"]) if b.index else math(b.members)
        for b in node.binders
    )
    return form("@ if @", "@ : @", binders, math(node.condition)) if node.condition else binders


def math(node: ast.Expr) -> Math:
    binding = _binding(node)
    match node:
        case ast.Number():
            return amount(node.value)
        case ast.Name():
            return name("π" if node.id == "pi" else node.id)
        case ast.Text():
            return Math(f'"{node.value}"', rf"\text{{{escaped(node.value)}}}")
        case ast.Subscript():
            return form("@[@]", "{@}_{@}", name(node.name.id), listing(map(math, node.indices)))
        case ast.Negative():
            return form("-@", "-@", operand(node.operand, 6))
        case ast.Chain() | ast.Comparison():
            first, *rest = node.operands
            lead = math(first) if isinstance(first, ast.Negative) else operand(first, binding)
            return joined([lead, *(operand(o, binding) for o in rest)], node.operators)
        case ast.Power():
            base, raised = operand(node.base, 7), operand(node.exponent, 6)
            exponent = Math(raised.plain, math(node.exponent).latex)
            return form("@^@", "{@}^{@}", base, exponent)
        case ast.Membership():
            return joined([math(node.member), math(node.members)], ["in"])
        case ast.Logic(operator="not"):
            return form("not @", r"\text{not }@", operand(node.operands[0], 7))
        case ast.Logic():
            return joined((operand(o, binding) for o in node.operands), repeat(node.operator))
        case ast.Choice():
            then, condition = operand(node.then, 0), operand(node.condition, 0)
            return joined([then, condition, math(node.otherwise)], ["if", "else"])
        case ast.Range():
            return form("{@, ..., @}", r"\{@,\dots,@\}", math(node.first), math(node.last))
        case ast.Tuple():
            return form("(@)", "(@)", listing(map(math, node.parts)))
        case ast.Combined():
            # Readers know no order among these signs, so a change of sign has brackets.
            alike = isinstance(node.left, ast.Combined) and node.left.operator == node.operator
            left = math(node.left) if alike else operand(node.left, binding)
            return joined([left, operand(node.right, binding)], [node.operator])
        case ast.Each():
            return form("{@ for @}", r"\{@ \mid @\}", math(node.body), loop(node.loop))
        case ast.Collection():
            items = listing(
                form("@: @", r"@\colon @", math(i.key), math(i.value)) if i.key else math(i.value)
                for i in node.items
            )
            return form("{@}", r"\{@\}", items) if node.braces else form("[@]", "[@]", items)
        case ast.Call():
            return _call(node)
    if isinstance(node, ast.Fit):
        inputs = listed((math(part).plain for part in node.inputs), most=len(node.inputs))
        text = f"a {node.shape} fit in {inputs}, {_reading(node.table)}"
    else:
        assert isinstance(node, ast.Read)
        text = _reading(node)
    return Math(text, r"\ \allowbreak".join(rf"\text{{{escaped(w)}}}" for w in text.split(" ")))


def _reading(node: ast.Read) -> str:
    """Put a `read` into words, with every option, since each decides which values are read."""
    options = {
        "sheet": [node.sheet],
        "range": [node.range],
        "row": [node.row],
        "keys": node.keys,
        "columns" if node.columns[1:] else "column": node.columns,
        "as members of": [node.members],
        "decimal sign": [node.decimal],
        "default": [node.default],
    }
    path = node.path.value if isinstance(node.path, ast.Text) else node.path.id
    parts = [f"read from {path}"]
    for words, values in options.items():
        if shown := [math(value).plain for value in values if value]:
            parts.append(f"{words} {listed(shown, most=len(shown))}")
    if tests := [f"{math(f.column).plain} {f.relation} {math(f.value).plain}" for f in node.where]:
        parts.append(f"in the rows where {' and '.join(tests)}")
    return ", ".join(parts + ["skipping other labels"] * node.skip_others)


def _built_in(node: ast.Expr) -> str:
    """Return the name of the built-in function that this calls, if any."""
    return _BUILT_IN.get(node.function.id.lower(), "") if type(node) is ast.Call else ""


def _call(node: ast.Call) -> Math:
    function, first = _built_in(node), node.arguments[0]
    if not function:
        return form("@(@)", "@(@)", name(node.function.id), listing(map(math, node.arguments)))
    latex = rf"\operatorname{{{function}}}"
    if isinstance(first, ast.Each):
        body, over, sign = math(first.body), loop(first.loop), _OVER_A_SET.get(function, latex)
        plain = f"{function}({body.plain} for {over.plain})"
        return Math(plain, rf"{sign}_{{{over.latex}}}({body.latex})")
    inside = listing(map(math, node.arguments))
    return form(f"{function}(@)", _SHAPES.get(function, f"{latex}(@)"), inside)
