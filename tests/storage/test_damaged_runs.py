"""An edited run either opens and works throughout, or is refused with the place of its fault."""

import csv
import hashlib
import io
import json
import os
import random
import re
import shutil
from collections import defaultdict

import pytest
from support import DATA

import codemr_lang as msn
from codemr_lang.questions.stress.report import report
from codemr_lang.reporting import one_design
from codemr_lang.reporting.page import page
from codemr_lang.reporting.report import for_terminal
from codemr_lang.reporting.terminal import Terminal, render
from codemr_lang.resources import EXAMPLES
from codemr_lang.storage import document, records

ESCAPE = "\x1b]0;x\x07\x9b2J"
CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
GONE = object()
STRANGE = [GONE, None, True, 0, -1, 1, 2, 0.5, 99, 1e149, -1e308, 10**400, 1e-320, float("nan")]
STRANGE += ["", "=1+1", ESCAPE, "\ud800", "../x", "feasible", [], [[]], [1], ["=1"], {}, {"=1": 1}]
INFEASIBLE = f"""Find
 x in 0..1
Satisfy
 constraint big: (x # {ESCAPE}
   + 0) >= 2
 goal G: maximize x target 1"""


@pytest.fixture
def sent(tmp_path):
    """Has a network, a map, `vary`, limits and stress.json."""
    return shutil.copytree(DATA / "run-format-1", tmp_path / "sent")


def rewrite(file, saved, forge=False):
    """A forger also mends the checksum, and the name of the model's file."""
    if forge and file.name.startswith("model-"):
        digest = hashlib.sha256(json.dumps(saved, sort_keys=True).encode()).hexdigest()
        file = file.with_name(f"model-{digest[:12]}.json")
        edit(file.with_name("results.json"), ["sources"], file.name, forge)
    file.write_text(json.dumps(saved, indent=1))
    if forge and file.name == "results.json":
        digest = hashlib.sha256(file.read_bytes()).hexdigest()
        edit(file.parent / ".msn/files.json", [file.name], [digest])


def edit(file, path, value, forge=False):
    """A `value` that is a function gets the table or list, and the key."""
    holder = [json.loads(file.read_text())]
    *way, last = [0, *path]
    parent = holder
    for step in way:
        parent = parent[step]
    if callable(value):
        value(parent, last)
    elif value is GONE:
        del parent[last]
    else:
        parent[last] = value
    rewrite(file, holder[0] if holder else "", forge)


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for step in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[step], (*path, step))


def renamed(name):
    def change(parent, key):
        if isinstance(parent, dict):
            parent[name] = parent.pop(key)
        else:
            parent.append(parent[key])

    return change


def use(run, draw=False):
    """All that the commands do with a run. Returns what reaches the terminal."""
    results, console = run.results, Terminal(file=io.StringIO(), width=80)
    render(console, for_terminal(run.with_limits().results, None, None))
    render(console, report(results, results.stressed))
    for one in results.scenarios[:2]:
        render(console, one_design.show(results, one, lambda blocks: True, True, ()))
        json.dumps(document.one_scenario(results, one), allow_nan=False)
    document.as_json(results, run.sources)
    page(results).encode()
    for row in csv.reader(io.StringIO(records.as_csv(run.records()).decode("utf-8-sig"))):
        assert not any(re.match(r"[=+@\t\r]|-(?![\d.e+-]+$)", cell) for cell in row)
        assert not CONTROL.search("".join(row))
    if draw:
        run.figures()
    return console.file.getvalue() + repr(run)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("origin", "name", "share"),
    [
        ("network", "results.json", 3),
        ("network", "stress.json", 1),
        ("network", "model-*.json", 0.3),
        ("network", ".msn/files.json", 0.2),
        ("shared designs", "results.json", 1),
        ("conflict", "results.json", 1),
        ("run-0.2", "results.json", 2),
        ("front-0.2", "results.json", 1),
    ],
)
def test_seeded_mutations(sent, tmp_path, origin, name, share):
    if (DATA / origin).exists():
        sent = shutil.copytree(DATA / origin, tmp_path / origin)
    elif origin != "network":
        study = msn.loads(INFEASIBLE) if origin == "conflict" else msn.load(EXAMPLES / "first.msn")
        study.run(out=sent, jobs=1, figures=False)
    [file] = sent.glob(name)
    # By kind of place, or nearly every change would hit a variable's value.
    kinds = defaultdict(list)
    for path in places(json.loads(file.read_text())):
        kinds[tuple(s if str(s).isidentifier() else "*" for s in path)].append(path)
    chance, refusals = random.Random(f"{origin} {name}"), 0
    rounds = int(share * int(os.environ.get("MSN_EXAMPLES", "120")))
    for number in range(rounds):
        copy = shutil.copytree(sent, tmp_path / str(number))
        path = chance.choice(chance.choice(list(kinds.values())))
        value = chance.choice([*STRANGE, renamed("=1+1"), renamed(ESCAPE)])
        edit(copy / file.relative_to(sent), path, value, forge=chance.random() < 0.7)
        print(path, ascii(value))
        try:
            run = msn.open_run(copy)
        except msn.ModelError as error:
            refusals += 1
            shown = str(error)
            assert str(copy) in "".join(shown.split())
        else:
            shown = use(run, draw=path[:1] in (("map",), ("designs",)) and number % 4 == 0)
        assert not CONTROL.search(shown)
        shutil.rmtree(copy)
    assert refusals > rounds / 3


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["scenarios", 1, "status"], "=1+1", '`scenarios[1].status` cannot be "=1+1"'),
        (["scenarios", 1, "status"], "unsolved", "does not go with a design"),
        (["scenarios", 1, "note"], ESCAPE, 'should be plain text, not "\\u001b]0;x'),
        (["scenarios", 1, "id"], 3, "`scenarios[1].id` should be 2"),
        (["scenarios", 3], GONE, "`scenarios` should have 4 entries, not 3"),
        (["scenarios", 1, "design"], 1, "should be the same as in scenario 1"),
        (["scenarios", 0, "goals", "Cost"], GONE, '`scenarios[0].goals` has no "Cost"'),
        (["scenarios", 0, "goals", "Cost"], 20_000, "should be 23,679, which the variables give"),
        (["scenarios", 0, "weights", "Cost"], 0.5, "should be 1, as in the model"),
        (["scenarios", 0, "weights", "=A1"], 1, '`scenarios[0].weights["=A1"]` does not belong'),
        (
            ["scenarios", 0, "variables", "build[Asia,large]"],
            0.5,
            "requires of `build[Asia,large]`",
        ),
        (["map", "cell_of", "2"], 9, "from 0 to 8, not 9"),
        (["sources"], "../model-ce081dd00134.json", "`sources` should be like model-"),
        (["format"], 2, "newer msn"),
    ],
)
def test_the_fault_is_named(sent, path, value, words):
    edit(sent / "results.json", path, value)
    with pytest.raises(msn.ModelError) as raised:
        msn.open_run(sent)
    assert words in raised.value.diagnostics[0].message


@pytest.mark.parametrize("command", ["show", "explore", "stress"])
def test_commands_point_at_the_line_and_column(cli, sent, command):
    text = (sent / "results.json").read_text()
    text = text.replace('{"id": 3, "status": "optimal"', '{"id": 3, "status": "\\u001b[2J"')
    (sent / "results.json").write_text(text)
    done = cli(command, "sent", code=2)
    assert done.stderr.startswith("sent/results.json:17:23: error:")
    assert "\x1b" not in done.stdout + done.stderr


@pytest.mark.parametrize("name", ["results.json", "stress.json", "model-*.json", ".msn/files.json"])
@pytest.mark.parametrize(
    "data",
    [b"", b'{"a": \x1b[2J', b"\xff\xfe{", b"[" * 100_000, b"9" * 5000, b"[]", None],
    ids=["empty", "escape", "no text", "deep", "long", "list", "pipe"],
)
def test_a_file_of_another_kind(sent, name, data):
    [file] = sent.glob(name)
    file.unlink()
    if data is not None:
        file.write_bytes(data)
    elif hasattr(os, "mkfifo"):
        os.mkfifo(file)
    else:
        pytest.skip("there are no pipes")
    with pytest.raises(msn.ModelError, match=f"{file.name}|no\\s+finished\\s+run") as raised:
        msn.open_run(sent)
    assert not CONTROL.search(str(raised.value))


def test_a_changed_model_does_not_pass_for_the_one_that_was_run(sent):
    edit(next(sent.glob("model-*.json")), ["overrides"], ["demand[Asia]=1"])
    with pytest.raises(msn.ModelError) as raised:
        msn.open_run(sent)
    assert "changed after the run" in raised.value.diagnostics[0].message


@pytest.mark.parametrize("value", [None, GONE], ids=["null", "gone"])
def test_designs_do_not_open_without_the_targets_that_gave_them(tmp_path, value):
    edit(shutil.copytree(DATA / "run-0.2", tmp_path / "run") / "results.json", ["payoff"], value)
    with pytest.raises(msn.ModelError, match="payoff"):
        msn.open_run(tmp_path / "run")


def test_keys_of_a_later_msn_are_passed_over(sent):
    for path in [], ["map"], ["scenarios", 0], ["satisficing", "rules", 0]:
        edit(sent / "results.json", [*path, "later"], ESCAPE)
    edit(sent / "stress.json", ["designs", 0, "disruptions", 0, "later"], 1)
    assert use(msn.open_run(sent)) == use(msn.open_run(DATA / "run-format-1"))


@pytest.mark.parametrize("name", ["first", "priorities", "recovery", "sunoil", "vessel", None])
def test_all_that_is_saved_comes_back(tmp_path, name):
    """Fails for a key that is written and not read. Without checksums, each design is rechecked."""
    run = (msn.load(EXAMPLES / f"{name}.msn") if name else msn.loads(INFEASIBLE)).run(jobs=1)
    run.save(tmp_path, figures=False)
    edit(tmp_path / ".msn/files.json", ["results.json"], GONE)
    opened = msn.open_run(tmp_path)
    again = json.loads(document.as_json(opened.results, opened.sources))
    assert again == json.loads((tmp_path / "results.json").read_text())


def test_a_models_own_text_sends_no_escape_codes(cli, tmp_path):
    models = {
        "members": f'Given\n set S = {{"a{ESCAPE}", b}}\nFind\n x[S] "{ESCAPE}" in 0..1\nSatisfy\n'
        f' goal G "{ESCAPE}": maximize sum(x[s] for s in S) target 2',
        "conflict": INFEASIBLE,
    }
    for name, text in models.items():
        (file := tmp_path / f"untitled{ESCAPE}.msn").write_text(text, "utf-8")
        code = 3 * (name == "conflict")
        for done in (
            cli("run", file, "--out", name, "--no-figures", code=code),
            cli("explore", name, code=code),
            cli("show", name),
        ):
            assert "untitled" in done.stdout
            assert not CONTROL.search(done.stdout + done.stderr)


def test_the_terminal_keeps_its_own_styles():
    console = Terminal(file=io.StringIO(), force_terminal=True, color_system="standard")
    console.print("a\x1b[2Jb", style="bold", markup=False, highlight=False)
    assert console.file.getvalue() == "\x1b[1ma [2Jb\x1b[0m\n"
