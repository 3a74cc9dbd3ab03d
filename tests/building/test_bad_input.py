"""Input that is mangled or too large gets a message, never a traceback."""

import re
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import errors, solve, value

import codemr_lang as msn
from codemr_lang import size_limits
from codemr_lang.resources import EXAMPLES

TEXTS = [path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("*.msn"))]
PIECES = [re.findall(r'"[^"\n]*"|[\w.]+|\s+|.', re.sub("#.*", "", text)) for text in TEXTS]
WORDS = sorted(
    {piece for pieces in PIECES for piece in pieces}
    | {
        *[
            "0",
            "-1",
            "1e308",
            "1e-320",
            "[]",
            "{}",
            "()",
            "^",
            "%",
            "\\",
            "'",
            "\x00",
            "if",
            "else",
            "not",
        ]
    }
)


@given(st.randoms(use_true_random=True))
def test_mutated_models(random):
    for _ in range(3):
        pieces = list(random.choice(PIECES))
        for _ in range(random.randint(1, 3)):
            at = random.choice([n for n, piece in enumerate(pieces) if piece.strip()])
            kin = [
                p
                for p in pieces
                if (p.isidentifier(), p[0].isdigit())
                == (pieces[at].isidentifier(), pieces[at][0].isdigit())
            ]
            new = random.choice(
                [
                    [],
                    [random.choice(kin)],
                    [random.choice(kin)],
                    [random.choice(WORDS)],
                    [pieces[at], " ", random.choice(WORDS)],
                ]
            )
            pieces[at : at + 1] = new
        try:
            found = msn.loads("".join(pieces), folder=EXAMPLES).warnings
        except msn.ModelError as error:
            found = error.diagnostics
            assert any(d.severity == "error" for d in found)
        for diagnostic in found:
            assert diagnostic.as_json()["line"] >= 1
            assert not re.search(
                r"\b(NAME|STRING|COLON|OPEN_\w+|CLOSE\w*)\b|\$END", str(diagnostic)
            )


BIG = "Given\n set I = 1..1_000_000\nFind\n y binary\n"
GOALS = "Find\n x binary\nSatisfy\n goal G[1..{}]: match x target 1\nMinimize\n priority 1: G\n"


@pytest.mark.parametrize(
    "text",
    [
        BIG + " x[I, I] binary",
        BIG + "Satisfy\n a = sum(sum(y for j in I) for i in I)",
        BIG + "Satisfy\n constraint c[i in I]: sum(y for j in I) <= 1",
        "Given\n set I = 1..1e12",
        "Given\n a = " + "(" * 20_000 + "1" + ")" * 20_000,
        "Given\n a = " + "-" * 20_000 + "1",
        "Given\n a = " + "2^" * 20_000 + "1",
        "Given\n a = " + "1 if 0 else " * 5_000 + "1",
        "Given\n a[" + "1..1, " * 2_000 + "1..1] = 1",
        "Given\n set I = 1..20_000\nFind\n x[I] binary\nSatisfy\n t = sum(x[i] for i in I)\n "
        "constraint c[i in I]: t + x[i] <= 5",
        GOALS.format(20) + " weights lattice 1000",
        GOALS.format(2) + " weights sample 1e300",
        GOALS.format(5000),
        GOALS.format(2) + "Explore\n map 1000 by 1000",
        "#" * (size_limits.MODEL_BYTES + 1),
    ],
    ids=lambda text: re.sub(r"\W+", " ", text[-40:]),
)
def test_past_a_limit_the_refusal_spends_little(text):
    tracemalloc.start()
    try:
        [error] = errors(text)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert re.search("limit|at most|more than", error.message)
    assert peak < 200e6


def test_a_large_data_file_is_not_read(tmp_path):
    with (tmp_path / "d.csv").open("wb") as file:
        file.truncate(size_limits.DATA_BYTES + 1)
    assert "limit of 100 MB" in errors('Given\n d = read "d.csv"', folder=tmp_path)[0].message


@pytest.mark.parametrize("form", ["({})", "abs({})", "(1 + 2 * -{})", "sum({} for i in 1..1)"])
def test_nesting_up_to_the_limit_works(form):
    text = "1"
    for _ in range(size_limits.NESTING // 2):
        text = form.format(text)
    assert value(text) != 0


def test_a_written_out_sum_of_5000_terms():
    total = " + ".join(f"2 * x[{n}]" for n in range(1, 5001))
    assert solve(
        f"Find\n x[1..5000] in 0..1\nSatisfy\n goal G: maximize {total} target 1e5"
    ).goals == {"G": 10_000}


def test_a_chain_of_3000_definitions():
    chain = "\n".join(f"a{n} = max(a{n + 1}, 0) + 1" for n in range(3000))
    text = f"Find\n x in 0..1\nSatisfy\n{chain}\n a3000 = x\n goal G: maximize a0 target 1e4"
    assert solve(text).goals == {"G": 3001}
