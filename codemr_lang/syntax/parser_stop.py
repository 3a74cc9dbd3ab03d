"""Where the parser stopped, and what such a statement should look like."""

from dataclasses import dataclass

from lark import Token

from codemr_lang.diagnostics import Diagnostic, Source, Span
from codemr_lang.syntax.lines import span_of

FORMS = {
    "MODEL": 'Model "Title"',
    "LEVEL": 'Level 1 "Title"',
    "GROUP": 'Group Name "Title"',
    "SET": "set Plants = {M1, M2}",
    "NETWORK": "network Name: Plants -> Customers when serves carrying ship",
    "FUTURE": "future Boom chance 0.2: demand = demand * 1.3",
    "PLACE": "place Depots at lat, lon",
    "CONSTRAINT": "constraint name: 4 * x + y <= 40",
    "GOAL": "goal Name: maximize 5 * x target 700",
    "PRIORITY": "priority 1: G1, G2",
    "WEIGHTS": "weights (0.5, 0.5), (1, 0)",
    "TOLERANCE": "tolerance 2%",
    "LIMIT": "limit G1 >= 600",
    "RELAX": "relax G1 to 480, G2",
    "MAP": "map 12 by 12",
    "STRESS": "stress Network keep open waive delivery",
    "VARY": "vary cost by 10%",
}
_BLOCK_FORMS = {"Given": "price = 1400", "Find": "x in 0..10", "Satisfy": FORMS["CONSTRAINT"]}


@dataclass(frozen=True)
class ParserStop:
    """The parser stopped at `tokens[at]`, or at the statement's end, wanting one of `expected`."""

    source: Source
    tokens: list[Token]
    at: int
    expected: set[str]
    block: str

    def kind(self, offset: int = 0) -> str:
        """Return the type of the token this far from the stop, or nothing outside the statement."""
        at = self.at + offset
        return self.tokens[at].type if 0 <= at < len(self.tokens) else ""

    @property
    def token(self) -> Token:
        return self.tokens[min(self.at, len(self.tokens) - 1)]

    @property
    def span(self) -> Span:
        span = span_of(self.source, self.token)
        return span if self.kind() else Span(self.source, span.end, span.end)

    def after(self, kind: str) -> list[Token] | None:
        """Return the tokens that follow the last of this kind before the stop, if there is one."""
        places = [at for at, token in enumerate(self.tokens[: self.at]) if token.type == kind]
        return self.tokens[places[-1] + 1 :] if places else None

    @property
    def word(self) -> str:
        """The token at the stop, in lower case, or nothing at the statement's end."""
        return self.token.lower() if self.kind() else ""

    @property
    def form(self) -> str:
        form = FORMS.get(self.tokens[0].type) or _BLOCK_FORMS.get(self.block)
        return f"Such a statement looks like `{form}`." if form else ""

    def says(self, message: str, hint: str | None = None, at: Token | None = None) -> Diagnostic:
        """Make the error, at the stop or at another token. The usual hint is an example."""
        span = span_of(self.source, at) if at else self.span
        return Diagnostic(span, message, self.form if hint is None else hint)
