"""The table of typical mistakes: how each looks, what it is told, and how it is put right.

The first pattern counts that matches where the parser gave up, so the order matters.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from codemr_lang.building.textbook import rewrites
from codemr_lang.building.textbook.rewrites import Match, Place, Rewritten
from codemr_lang.building.textbook.signs import (
    COMPARES,
    ENTRY,
    GE,
    HEAD,
    HEADS,
    LE,
    MINUS,
    NAME,
    NUMBER,
    SENSE,
    TIMES,
    WHOLE_TABLES,
    bracket_at,
    sense,
)
from codemr_lang.phrases import nearest
from codemr_lang.syntax.errors import NO_COMMA, NO_SENSE, NO_SPACE, UNNAMED
from codemr_lang.syntax.subheadings import SUBJECT_TO


class Pattern(NamedTuple):
    """A mistake. `rewrite` is a template for `re`, readings as in rewrites.py, or a function.

    With no readings at all, the `note` is the whole hint.
    """

    message: str
    looks_like: str
    rewrite: str | dict[str, str] | Callable[[Match, Place], Rewritten]
    note: str = ""
    block: str = ""
    """The only block in which it is looked for."""


def _keyword(*keywords: str) -> Callable[[Match, Place], Rewritten]:
    def meant(found: Match, place: Place) -> Rewritten:
        written = found[0].rstrip()
        word = nearest(written, keywords)
        if not word or written in place.draft.declared or word.lower() == written.lower():
            return None
        return word + found[0][len(written) :]

    return meant


def _signed(variable: str) -> dict[str, str]:
    return {f"{variable} >= 0": "if it cannot be negative", f"{variable} free": "if it can"}


_BLOCKS = "Given", "Find", "Satisfy", "Minimize", "Explore"
_START = rf"^(?:constraint|goal)\s+{HEAD}\s*:\s*"
_GOAL = rf"^((?i:goal)\s+{HEAD}\s*:)\s*"
_DIGITS = rf"(?<![\w.])(?<!\d,){NUMBER}"
_VALUE = rf"{MINUS}?(?:{NUMBER}|{ENTRY})"
_IS = r"\s*(?:[:,]|\b(?:is|are|must\s+be|and)\b)?\s*(?:\ban?\s+)?"
_IN = r"\s*(?:∈|\bin\b|=|:)\s*"
_UNIT = rf"(?:{NAME}|°\w?)(?:(?:[ ]+|[ ]*/[ ]*)[^\W\d]+)*"
_ALL = r"(?:∀|(?i:for\s*(?:all|each|every))\b)"
_UNITS = 'A unit goes in the description, as in `price "$/t" = 900`. msn converts no units.'
_RANGE = "A range is written with two dots."
_SUM = "A sum is written `sum(... for i in Set)`."
_DOMAIN = "This is not how msn writes the values that a variable can take."

_LINES = [
    Pattern(
        "A comment starts with `#`.",
        r";?[ \t]*(//+|/\*+|--+|(?<!\S)%+|(?<=;)%|(?<!\S)!(?!=))([^\n]*?)(?:\*/)?(?=\n|$)",
        rewrites.comment,
    ),
    Pattern(
        "A statement ends with its line, and needs no sign for that.", r"\s*(?:[;,]|(?<!\.)\.)$", ""
    ),
    Pattern("A model needs no last word.", r"^(?i:end|solve)$", ""),
    Pattern(
        "A statement takes no number or bullet.",
        r"^(?:\(\d+\w?\)|\d+\)|\d+\.(?=\s)|[•▪◦])\s*(?=(?i:constraint|goal|priority)\b)",
        "",
    ),
    Pattern("A statement takes no number or bullet.", r"^[•▪◦]\s*", ""),
    Pattern(
        "A statement takes no number. It can stand in a comment.",
        r"(?<=\w)\s+(\(\d+\w?\))$",
        r"  # \1",
    ),
    Pattern(
        "The priorities stand under `Minimize`, which makes deviations small.",
        r"^(?i:maximi[sz]e):?$",
        "Minimize",
    ),
    Pattern(
        "A remark goes in a comment.",
        r"(?<=[\w\]])\s+[(\[']([^\W\d][\w /$]*|\$[\w /]*)[)\]']$",
        rewrites.remark,
    ),
    Pattern(
        "A heading stands on a line of its own.",
        rf"^(?i:{SUBJECT_TO}|st\b\.?|subj\.?\s+to)\s*:?\s*(?![\s=])(.*)",
        r"Satisfy\n\1",
    ),
    Pattern(
        "A heading stands on a line of its own.",
        r"^((?i:given|find|satisfy|explore))\b\s*:?\s*(?=\w)(.*)",
        lambda m, _: f"{m[1].title()}\n{m[2]}",
    ),
    Pattern("This heading is misspelled.", r"^[A-Z]\w{2,}(?=\s*:?$)", _keyword(*_BLOCKS)),
    Pattern(
        "This word does not start any statement.",
        rf"^\w{{3,}}\s+(?=(?:{HEAD}|\d+)\s*:)",
        _keyword("constraint", "goal", "priority"),
    ),
    Pattern(
        "A declaration starts with its name.",
        rf"^(?i:let|var|variable|param|parameter|const|float|real)\s+(?={NAME})(?!in\b)",
        "",
    ),
    Pattern("A value is given with `=`.", r"\s*:=\s*", " = "),
    Pattern(
        "A value is given with `=`.",
        rf"^({HEAD})\s*(?::|\s(?=[\d$€£]))\s*(?=[-\d$€£\[{{])(?!.*{COMPARES})",
        r"\1 = ",
        block="Given",
    ),
]

_DOMAINS = [
    Pattern(_DOMAIN, rf"^({HEADS})\s*(?:∈|=|:)\s*(?:\{{0\s*,\s*1\}}|0\s+or\s+1)$", r"\1 binary"),
    Pattern(
        _DOMAIN, rf"^({HEADS}){_IS}\b(?i:binary|bin|bool|boolean)(?:\s+variables?)?$", r"\1 binary"
    ),
    Pattern(_DOMAIN, rf"^({HEADS}){_IS}\b(?i:free|urs|unrestricted(?:\s+in\s+sign)?)$", r"\1 free"),
    Pattern(_DOMAIN, rf"^({HEADS}){_IS}\b(?i:non-?negative|positive$)\b", r"\1 >= 0"),
    Pattern(_DOMAIN, rf"^({HEADS}){_IN}(?:ℝ|R)(?:\+|⁺|₊)$", r"\1 >= 0"),
    Pattern(_DOMAIN, rf"^({HEADS}){_IN}ℝ$", r"\1 free"),
    Pattern(
        _DOMAIN,
        rf"^({HEADS})\s*∈\s*(?:[ℤZ](?:\+|⁺|₊)|[ℕN])$",
        {r"\1 integer >= 0": "if it may be 0", r"\1 integer >= 1": "if not"},
    ),
    Pattern(_DOMAIN, rf"^({HEADS})\s*∈\s*[ℤZ]$", r"\1 integer"),
    Pattern(
        _DOMAIN,
        rf"^(?i:(int)(?:eger)?|bin(?:ary)?)\s+({HEADS})(.*)",
        lambda m, _: f"{m[2]} {'integer' if m[1] else 'binary'}{m[3]}",
    ),
    Pattern(
        _DOMAIN, rf"(?<=[\w\]\"]){_IS}\b(?i:integers?|int|whole(?:\s+numbers?)?)\b", " integer"
    ),
    Pattern(_DOMAIN, rf"{_IS}\b(?i:continuous|real)\b", "", block="Find"),
    Pattern(
        "A variable needs a description in quotes, and a domain.",
        rf"^({ENTRY})\s*[=:]\s*([^\W\d]+(?: [^\W\d]\w*)+)$",
        _signed(r'\1 "\2"'),
        block="Find",
    ),
    Pattern(
        "This variable needs a range as well.", rf"^({HEADS})\s+integer$", _signed(r"\1 integer")
    ),
    Pattern(
        "A variable needs a domain.",
        rf"^({HEADS})$",
        _signed(r"\1"),
        "Other domains are `in 0..10`, `binary` and `integer in 0..10`.",
        "Find",
    ),
    Pattern(
        _RANGE,
        rf"{_IN}[\[(]\s*({_VALUE})\s*(?:[,;]|\.\.)\s*({_VALUE})\s*[\])](?=\s*(?:integer)?$)",
        r" in \1..\2",
        block="Find",
    ),
    Pattern(
        _RANGE,
        rf"(?:{_IN}|\s+(?:from|between)\s+)({MINUS}?{NUMBER})\s*"
        rf"(?:[-–—…:]|\.\.\.?|\bto\b|\band\b)\s*({_VALUE})",
        r" in \1..\2",
        block="Find",
    ),
    Pattern(
        "A variable without an upper bound needs none.",
        rf"^({_VALUE})\s*(?:{LE}|<)\s*({HEADS})\s*(?:{LE}|<)\s*\+?∞",
        r"\2 >= \1",
    ),
    Pattern(
        "A variable without an upper bound needs none.",
        rf"{_IN}\[?({_VALUE})\s*(?:\.\.|,)\s*\+?∞[\])]?",
        r" >= \1",
    ),
    Pattern(
        "A subscript goes in square brackets.",
        rf"^({NAME})[({{]([^(){{}}]+)[)}}](.*)",
        r"\1[\2]\3",
        block="Find",
    ),
    Pattern(_DOMAIN, rf"^({HEADS})\s*:\s*(?={GE}|{LE}|in\b|integer\b)", r"\1 ", block="Find"),
]

_STATEMENTS = [
    Pattern(
        "What is to be made large or small is a goal, and has a name.",
        r"^(?!(?i:goal|constraint|priority|weights?)\s+[\w(])"
        rf"(?:(?P<label>{NAME})(?:\s+function)?\s*:\s*)?(?:(?P<sense>{SENSE})\s*:?\s*)?"
        rf"(?:(?P<name>{NAME})(?:\([\w\s,]*\))?\s*[=:]\s*)?(?P<formula>[^=\s].*)",
        rewrites.objective,
    ),
    Pattern(
        "Each comparison is a constraint of its own.",
        rf"(?:{_START}|^)({ENTRY}(?:\s*,\s*{ENTRY})+)\s*({COMPARES}.*)",
        rewrites.each_by_itself,
    ),
    Pattern(
        "A name starts with a letter.",
        r"^(?i:(constraint)|goal)\s*\(?(\d+)\)?\s*:",
        lambda m, _: f"{'constraint c' if m[1] else 'goal G'}{m[2]}:",
    ),
    Pattern(
        "A constraint or a goal starts with its name and a colon.",
        rf"^((?i:constraint|goal))\b\s*(?:({HEAD})(?![\w\[])\s*=?|:)?\s*([^:]+)$",
        rewrites.named,
    ),
    Pattern(
        UNNAMED,
        r"^(?!(?i:constraint|goal)\b)(?P<label>\(\d+\w?\)(?=\s+\w)|\d+[.)](?=\s)|\(\w+\)"
        r"(?=\s+\w)|[\w ]+(?:\[[^\]]*\])?(?=\s*:))?\s*:?\s*(?P<body>.+)",
        rewrites.unnamed,
    ),
    Pattern(
        NO_SENSE,
        rf"{_GOAL}((?i:max|min)(?:imum|imal)?\b(?!\()|(?i:m[ai][xn]\w+z\w*))\s*:?",
        lambda m, _: f"{m[1]} {sense(m[2])} ",
    ),
    Pattern(
        "A target is written `target` and a value.",
        r"\s*(?:\(\s*(?i:target)\s*[=:]?\s*([^()]+)\)|,?\s*(?:with\s+(?:a\s+)?)?\b"
        r"(?i:target)\b\s*(?:[=:]|of\b|is\b)?\s*)",
        lambda m, _: f" target {m[1] or ''}",
    ),
    Pattern(
        "A goal's formula needs no second name.",
        rf"(?<=ize )\s*({NAME})\s*=\s*",
        lambda m, p: None if m[1] in p.draft.declared or p.draft.varies(m[1]) else "",
    ),
    Pattern(
        "A weight does not stand with its goal.",
        r"^(?i:goal)\b.*\s(?:weight|priority)\s*[=:]?\s*[\d.]+\b.*",
        {},
        "Under `Minimize`, write `priority 1:` and the goals, and below it a row such as `weights "
        "(0.7, 0.3)`.",
    ),
    Pattern(
        "A constraint takes no `if` and `then`.",
        r"^.*\b(?i:if)\b.*\b(?i:then)\b.*",
        {},
        "Use a binary variable, say b. For `if x > 5 then y <= 3`, write the constraints `y <= 3 "
        "when b` and `x <= 5 when not b`.",
    ),
    Pattern(
        "A comparison is written with a sign.",
        r"^(.*?)\s(?:is\s+|must\s+be\s+)?at\s+(least|most)\s",
        lambda m, _: f"{m[1]} {'>=' if m[2] == 'least' else '<='} ",
    ),
    Pattern(
        "A goal has a sense and a target, and no comparison.",
        rf"{_GOAL}(?:((?i:m..imi[sz]e|match))\b)?\s*(.*{COMPARES}.*)",
        rewrites.aim,
        "If it must hold, make it a `constraint` instead.",
    ),
    Pattern(
        NO_SENSE,
        rf"{_GOAL}()(?!\s|(?i:m[aei]\w*)\s+[\w(]|(?i:m..imi[sz]e|match)\b)(.+)",
        rewrites.aim,
    ),
    Pattern(
        "A priority is written `priority`, a number and a colon.",
        r"^(?i:priority|p|level)\s*(\d+)\s*[:=]?\s*(?=\w)",
        r"priority \1: ",
        block="Minimize",
    ),
    Pattern(
        "A priority lists its goals, and their weights go in the next line.",
        r"^((?i:priority)\s*\d+\s*:)(.+)",
        rewrites.ranked,
    ),
    Pattern(
        "Goals are listed in a `priority`.",
        rf"^{NAME}(?:\s*,\s*{NAME})*$",
        rewrites.bare_goals,
        block="Minimize",
    ),
    Pattern(
        "msn checks by itself that the weights sum to 1.",
        r"^(?:[Ww]\w*(?:\s*\+\s*[Ww]\w*)+|[Σ∑]\s*[Ww]\w*)\s*=\s*1$",
        "",
    ),
    Pattern(
        _RANGE,
        r"(?<=[=n] )\{?(\d+)\s*,\s*(?:(\d+)\s*,\s*)?(?:\.\.\.?|…)\s*,\s*(\w+)\}?$",
        lambda m, _: None if m[2] and int(m[2]) != int(m[1]) + 1 else f"{m[1]}..{m[3]}",
        block="Given",
    ),
    Pattern(
        "A set's members go in braces.", rf"^(set\s+{HEAD}\s*=\s*)(\w+(?:\s*,\s*\w+)+)$", r"\1{\2}"
    ),
    Pattern(
        "A list of values goes in square brackets.",
        rf"^({NAME}\[[^\]]*\]\s*=\s*)({_VALUE}(?:, +{_VALUE})+)$",
        r"\1[\2]",
    ),
    Pattern(
        "A row of weights goes in round brackets.",
        r"^(?i:weights?)\s*[:=]?\s*[\[{(]?([^()\[\]{}]+?)[\]})]?$",
        r"weights (\1)",
        block="Minimize",
    ),
    Pattern(
        "A number takes a decimal point.",
        r"^weights.*\d,\d.*;.*",
        lambda m, _: m[0].replace(",", ".").replace(";", ","),
    ),
]

_FORMULAS = [
    Pattern("Tables are multiplied member by member.", WHOLE_TABLES, rewrites.sum_of_products),
    Pattern(
        "A member that has a space needs quotes.",
        rf"({NAME})\[\s*([^\W\d]\w+(?: \w+)+)\s*\]",
        rewrites.spaced_member,
    ),
    Pattern("This is not a comparison in msn.", r"=\s?<|<\s=|≦", "<="),
    Pattern("This is not a comparison in msn.", r"=\s?>|>\s=|≧", ">="),
    Pattern(
        _SUM,
        r"([Σ∑])_?[({]\s*(\w)\s*=\s*(\w+)[)}]\^[({]?(\w+)[)}]?",
        r"\1_{\2 in \3..\4}",
    ),
    Pattern(
        _SUM,
        r"(?:[Σ∑]|\bsum(?=_|\s*[({][\w\s]+(?:\sin\s|∈)))"
        r"(?:_?\s*[({]([^(){}]*(?:\sin\s|∈|=)[^(){}]*)[)}]|_?\{([\w\s,]+)\}|_?\s*"
        r"([a-z]\s*(?:∈|\sin\s)\s*\w+)|_?([a-z])(?=\s+[\w(]))?\s*(?P<rest>.+)",
        rewrites.summation,
    ),
    Pattern(
        "An index goes in square brackets after the name.",
        rf"^((?:constraint|goal)\s+{NAME}\s*(?:\"[^\"]*\")?\s*:\s*)?(.+?)[\s,]*"
        rf"(?:{_ALL}|\bfor\b|,(?=\s*[a-z]\s*(?:∈|in\b|=\s*\d+\s*,?\s*(?:\.\.|…))))\s*([^()]+)$",
        rewrites.for_all,
    ),
    Pattern(
        _SUM,
        r"[Σ∑](?!\w).*",
        {},
        "Put the term first and its index after it, as in `sum(c[i] * x[i] for i in Plants)`.",
    ),
    Pattern(
        "A sum runs over `for i in Set`.",
        rf"{_ALL}\s*",
        lambda m, _: "for " if bracket_at(m.string, m.start()) else None,
    ),
    Pattern("msn writes `in` for `∈`.", r"\s*∈\s*", " in "),
    Pattern(
        "A subscript goes in square brackets.",
        rf"(?<![^\W\d])({NAME}?)_?[({{]([^(){{}}]+)[)}}]",
        rewrites.subscript,
    ),
    Pattern(
        "A number takes no currency sign.",
        r"[$€£¥₹]\s*(?=\d)(?!\d+\.\d{3}\b)|(?<=\d)(?<!\.\d{3})\s*[$€£¥₹](?:\s*/\s*[^\W\d]+$)?",
        "",
        _UNITS,
    ),
    Pattern(NO_COMMA, r"(?<![\w.])\d+(?:,\d+)+(?:\.\d+)?", rewrites.comma_in_number),
    Pattern(
        NO_SPACE,
        r"(?<![\w.])\d{1,3}(?:[ \xa0\u202f']\d{3})+(?!\d)",
        lambda m, _: None if bracket_at(m.string, m.start()) else re.sub(r"\D", "_", m[0]),
    ),
    Pattern(
        "A percentage is written as a fraction here.",
        rf"({_DIGITS})\s*%(\s*of\s+|\s*(?={NAME}))?(?!\s*\d)",
        rewrites.percent,
    ),
    Pattern(
        "Each statement needs a line of its own.", r"\s*(?:[;,]|\band\b)\s*", rewrites.separator
    ),
    Pattern(
        "Values are listed with commas.",
        rf"(?<=[\[(]){NUMBER}(?: +{NUMBER})+(?=[\])])",
        lambda m, _: ", ".join(m[0].split()),
    ),
    Pattern(
        "The sign for times is `*`.",
        rf"(?<=[\w)\]])\s+([xX])\s+(?=({NAME}|[\d(]))",
        rewrites.letter_x,
    ),
    Pattern(
        "A number takes no unit.",
        rf"({_DIGITS})([ ]*)(?![eE][-+]?\d)({_UNIT})(?=\s*(?:$|{TIMES}|{COMPARES}))",
        rewrites.unit,
        _UNITS,
    ),
    Pattern(
        "A product needs `*`.",
        rf"({_DIGITS}|(?<!\w){NAME}(?!\w)|[)\]])[ ]*(?=({NAME}|\())",
        rewrites.product,
    ),
    Pattern(
        "Only round brackets group a formula.",
        rf"({_DIGITS})\s*[\[{{]([^\[\]{{}},]+)[\]}}]",
        r"\1 * (\2)",
    ),
    Pattern(
        "A bound or a constraint cannot be strict: it takes `<=` or `>=`.",
        r"^.*[<>].*",
        rewrites.strict,
    ),
    Pattern(
        "An absolute value is written `abs(...)`.",
        r"\|([^|]+)\|",
        lambda m, p: None if m[1] in p.draft.names - p.draft.variables else f"abs({m[1]})",
    ),
    Pattern(
        "A root is written `sqrt(...)`.",
        rf"√(?:(?=\()|({ENTRY}|{NUMBER}))",
        lambda m, _: f"sqrt({m[1]})" if m[1] else "sqrt",
    ),
    Pattern("Text goes in double quotes.", r"['‘]([^'‘’\"\n]*)['’]", r'"\1"'),
    Pattern(
        "This word is not understood here.",
        r"\b\w{4,}\b",
        _keyword("target", "scale", "within", "maximize", "minimize", "match", "integer", "binary"),
    ),
    Pattern("This line is no statement.", r"^[^\W\d]+(?: [^\W\d]+)+:?$", rewrites.prose),
]

PATTERNS = [*_LINES, *_DOMAINS, *_STATEMENTS, *_FORMULAS]
