"""Pygments, VS Code's TextMate engine and Vim must colour the words that the parser does."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from pygments.lexers import get_lexer_for_filename
from pygments.token import Comment, Keyword, Name, Number, String

import codemr_lang as msn
from codemr_lang.diagnostics import Source
from codemr_lang.editor.words import FUNCTIONS, is_call, is_ratio
from codemr_lang.resources import EXAMPLES
from codemr_lang.syntax.keywords import RESERVED, SYNONYMS, is_word
from codemr_lang.syntax.lines import grammar, tokenize
from codemr_lang.syntax.parser import parse

EDITORS = Path(__file__).parents[2] / "editors"
KEYWORDS = {t.pattern.value for t in grammar().terminals if t.pattern.value.isalpha()}

EVERY_WORD = """\
MODEL “Every goal # in quotes 😀”:   # a goal in a "comment"
level 1 "Lead"
Level 2 responds
Level 2 "Who responds" RESPONDS:  # responds
Group responds
Group Free
System variables
  0 <= x, y <= 20 integer
Subject to:
s.t.
  Bounds:
Given:
  Set Plants = {M1, "New York"}
  network Net: A -> B when open carrying flow,
    B → C
    when level
  a[Plants] = read "f.xlsx" sheet "s" column 2 decimal "," default 0
  set Rail = read book range "B4:H30" column "From", to where "Mode" = "Rail" and 3 > 2 skip others
  set Weeks = sorted(read "f.csv" column "week")
  set Days = sorted(read book)
  b[Rail] = read book
    sheet name row 2025-01-06
    keys "from", "to"
    where "Mode" = "Rail"
    column "Mode" as Modes
    default -1
    skip others
  set Sites = {i for (i, j) in Rail} union (A intersect B) except
    {(a, 2025-01-06)}
    union {b}
    except C
  network Chain: Rail when used carrying flow
  place Plants at lat, lon
  Place Cells AT x, y flat
  future Boom "Good" chance 0.2: a = a * 2, lose M1, lose "New York"
  future Fire[p in Plants] chance (1 - b) / 2: lose Plants[p] during {1, 2}, lose (p, M1)
  Future Strike
    chance 5%:
    lose M1
    during 1..2,
    a[p in Plants] = 0
  future Calm: lose M1 during Weeks
  far(a, b) "Distance" = a - b
  σ_max2 = 1 if a and not b or c NOT IN D else 2×.5e-3 − 1_000
Find
  x[j in 1..12] integer in 0..5. shares y[j] within 5%
  y "Why" binary beforehand
  z free
Satisfy
  constraint c[j in A]: sum(x[i] for i in A if i > j) ≤ 3
  constraint on: far(x, 1) >= 2 when not y
  constraint safe: x <= 2 robust
  p = fit linear "t.csv" column "y" from x, y
  q = fit quadratic book column "y"
    from x
  r = fit cubic book column y from x
  constraint off: x = 2
    when y
  goal E: maximize
    far(x, 2)
  goal A: minimise x target 1 scale ratio
  goal B: maximise -x
    target 3
    scale 2
  goal C:
    match x target 1
  goal D: maximize(x) target 1
Minimize
  priority 1: A, B
    weights (1, 0)
    weights lattice 4
    weights sample 4
    tolerance 2%
Explore
  limit recovered(Net) >= 0.5 critical robust
  relax A to 3
  map 3 by 4
  stress Net keep x, y waive c over Weeks lasting 2 starting any
  vary a by 5%
Given
""" + "".join(f"  f = {function}(x) + {function}\n" for function in FUNCTIONS)

AS_NAMES = """\
Given
  set {0} = {{{0}, b}}
  {0} = 3
  {0} "Described" = {0} + 2 * {0}
  {0}[{0} in {0}] = a[{0}] if {0} > 1 else {0}
  network N: {0} -> {0} when {0} carrying {0}, {0} when {0}
  place {0} at {0}, {0} flat
  future {0}[{0} in {0}] chance {0}: {0} = {0}, lose {0} during {0}, {0}[{0}] = 1
  {0}({0}, b) = {0}({0}, 1)
  set S = A intersect {0} union {0} except {{({0}, {0}) for ({0}, b) in {0}}}
  a = read {0} sheet {0} column {0}, {0} where "a" = {0} as {0}
Find
  {0} >= 0
  {0} in 0..{0} shares {0} within {0}
  {0} binary
Satisfy
  constraint {0}: {0} + 1 <= sum({0} for {0} in {0}) when {0}
  goal G: maximize {0}(1)
  goal {0}: maximize {0} target {0} scale {0}
Explore
  limit {0}[a] <= {0} critical
  relax {0} to {0}, {0}
"""
TEXTS = {"examples": "".join(p.read_text(encoding="utf-8") for p in sorted(EXAMPLES.glob("*.msn")))}
TEXTS["every word"] = EVERY_WORD
TEXTS["keywords as names"] = "".join(map(AS_NAMES.format, sorted(KEYWORDS - RESERVED)))


def pygments(text, _):
    kinds = {Keyword: "keyword", Name.Builtin: "function", Name.Function: "function"}
    kinds |= {Number: "number", String: "string", Comment: "comment"}
    tokens = list(get_lexer_for_filename("model.msn").get_tokens(text))
    assert "".join(value for _, value in tokens) == text
    return [next((k for t, k in kinds.items() if kind in t), "") for kind, v in tokens for _ in v]


def textmate(text, _):
    engine = ["node", "--eval", "require('vscode-textmate')"]
    if not shutil.which("node") or subprocess.run(engine, cwd=EDITORS).returncode:
        pytest.skip("needs node, and `npm install`")
    command = ["node", Path(__file__).with_name("tokenize.js")]
    lines = json.loads(subprocess.check_output(command, input=text.encode()))
    kinds = {"keyword.operator": "", "keyword": "keyword", "storage": "keyword"}
    kinds |= {"support": "function", "constant": "number", "string": "string", "comment": "comment"}
    found = []
    for line, scopes in zip(text.split("\n"), lines, strict=True):
        for at in range(len(line)):
            scope = scopes[len(line[:at].encode("utf-16-le")) // 2]
            found.append(next((k for start, k in kinds.items() if scope.startswith(start)), ""))
        found.append("")
    return found


def vim(text, folder):
    if not shutil.which("vim"):
        pytest.skip("needs vim")
    (folder / "model.msn").write_text(text, encoding="utf-8")
    (folder / "colours.vim").write_text(f"""
        set encoding=utf-8 runtimepath^={EDITORS / "vim"}
        filetype plugin on
        syntax on
        edit model.msn
        let found = []
        for row in range(1, line('$'))
          for at in range(strchars(getline(row)))
            call add(found, synIDattr(synID(row, byteidx(getline(row), at) + 1, 1), 'name'))
          endfor
          call add(found, '')
        endfor
        call writefile(found, 'colours')
        quit
    """)
    command = ["vim", "-es", "-N", "-n", "-u", "NONE", "-i", "NONE", "-S", "colours.vim"]
    subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, check=True, timeout=60)
    groups = (folder / "colours").read_text().lower().replace("msn", "").splitlines()
    return [{"heading": "keyword", "name": "", "operator": ""}.get(g, g) for g in groups]


def expected(text):
    """Each word, number, string and comment, with the kind that the parser gives it."""
    document = parse(Source("model", text))
    assert not document.diagnostics
    yield from ((token, "comment") for token in tokenize(text) if token.type == "COMMENT")
    for tokens in document.tokens:
        for at, token in enumerate(tokens):
            if token.type in ("NUMBER", "STRING"):
                yield token, token.type.lower()
            elif token.type == "DATE":
                yield token, "number"
            elif token.type in ("SATISFY", "SUBHEADING"):
                yield token, "keyword"
            elif is_call(tokens, at):
                yield token, "function"
            elif is_word(token):
                yield token, "keyword" if token.type != "NAME" or is_ratio(tokens, at) else ""


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("engine", [pygments, textmate, vim])
def test_colours_agree_with_the_parser(engine, name, tmp_path):
    text = TEXTS[name]
    found, lines = engine(text, tmp_path), text.split("\n")
    wrong = [
        f"{lines[token.line - 1]}: `{token}` at {token.column} should be {kind or 'plain'}"
        for token, kind in expected(text)
        if set(found[token.start_pos : token.end_pos]) != {kind}
    ]
    assert not wrong, "\n".join(wrong[:20])


def test_the_sample_has_every_word():
    """So a new word fails here, and once in the sample, in each highlighter that lacks it."""
    coloured = {token.lower() for token, kind in expected(EVERY_WORD) if kind == "keyword"}
    subheadings = {"system variables", "subject to", "s.t.", "bounds"}
    assert coloured == KEYWORDS | set(SYNONYMS) | {"ratio"} | subheadings


def test_pygments_keeps_text_that_is_no_model():
    assert "number" in pygments('goal : ) "open $ ... 3\n\t¿x\n', None)


def test_snippets_are_valid():
    snippets = json.loads((EDITORS / "vscode/snippets.json").read_text(encoding="utf-8"))
    for snippet in snippets.values():
        body = "\n".join(snippet["body"])
        field = r"\$\{(\d)(?::([^}]*)|\|([^,]*)[^}]*)\}"
        filled = {n: text or choice for n, text, choice in re.findall(field, body)}
        for n, text in filled.items():
            body = re.sub(rf"\$\{{{n}[^}}]*\}}|\${n}", text, body)
        if snippet["prefix"] == "model":
            assert not msn.loads(body).warnings
        prefix = "total = " * (snippet["prefix"] == "sum")
        assert not parse(Source("snippet", prefix + body)).diagnostics
