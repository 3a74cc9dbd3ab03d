"""Windows' ways, as far as any system can play them. `tests/windows/trial.py` has the rest."""

import errno
import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

import codemr_lang as msn
from codemr_lang import shell
from codemr_lang.cli import output
from codemr_lang.compiler.problem import solver_names
from codemr_lang.resources import EXAMPLES

SITES = """Model "Завод 工場"
Given
  set Sites = {"New York", "St John's", "Paris, TX"}
  most[Sites] = 3
Find
  x[s in Sites] integer in 0..most[s]
  y in 0..3
Satisfy
  constraint both: sum(x[s] for s in Sites) + y <= 3
  goal X[s in Sites]: maximize x[s] target 9
  goal Y: maximize y target 9
"""


@pytest.fixture
def sites(cli):
    Path("m.msn").write_text(SITES, "utf-8")


@pytest.mark.parametrize("system", ["linux", "win32"])
@pytest.mark.parametrize(
    ("word", "written"),
    [
        (Path("runs/größe-2"), "runs/größe-2"),
        (Path("R&D runs"), '"R&D runs"'),
        (Path("Ann's,(new)"), '''"Ann's,(new)"'''),
        (PureWindowsPath(r"C:\My runs\a"), '"C:/My runs/a"'),
        ("G2 >= 4", '"G2 >= 4"'),
        ('book="a b.xlsx"', '''"book='a b.xlsx'"'''),
        ("""X["St John's",2] <= 1""", '''"X['St John's',2] <= 1"'''),
    ],
)
def test_one_form_suits_every_shell(monkeypatch, system, word, written):
    monkeypatch.setattr(sys, "platform", system)
    assert shell.quoted(word) == written


def test_a_path_is_not_taken_for_an_option():
    assert shell.quoted(Path("./-old/run-1")) == "./-old/run-1"


def test_a_dollar_is_kept_from_powershell(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.delenv("PROMPT", raising=False)
    assert shell.quoted(Path("Ann's $5")) == "'Ann''s $5'"
    monkeypatch.setenv("PROMPT", "$P$G")
    assert shell.quoted(Path("Ann's $5")) == '''"Ann's $5"'''


@pytest.mark.skipif(sys.platform == "win32", reason="needs sh")
@pytest.mark.parametrize("member", ["a b", "$HOME", "`a`", "a\\", "Kings' Cross", "'s", "a','b"])
def test_a_value_comes_back_through_a_real_shell(member):
    value = f'X["{member}","{member}"] >= 1'
    heard = subprocess.check_output(f"printf %s {shell.quoted(value)}", shell=True, text=True)
    assert shell.with_double_quotes(heard) == value


@pytest.mark.parametrize(
    "value", ["a[O'Hare,St John's]=1", "a['s-Gravenhage,'t Zand]=1", '''a="'b'"''']
)
def test_an_apostrophe_is_no_quote(value):
    assert shell.with_double_quotes(value) == value


def test_options_take_single_quotes_and_the_printed_command_works(cli, sites):
    cli("run", "m.msn", "--no-figures", "--out", "my runs", "--set", "most['Paris, TX']=0")
    assert {s.goals['X["Paris, TX"]'] for s in msn.open_run("my runs").scenarios} == {0}
    limits = ["--limit", "X['St John's']>=1", "--limit", "X['New York']>=1", "--limit", "Y>=1"]
    command = re.search("msn (explore .*)", cli("explore", "my runs", *limits).stdout)[1]
    assert '''"my runs" --search --limit "X['St John's'] >= 1"''' in command
    assert "Design A" in cli(*shlex.split(command)).stdout


def test_the_hint_for_a_file_name_works(cli):
    Path("m.msn").write_text(
        'Given\n book = "a.csv"\n set S = read book column "S"\nFind\n x[S] in 0..1'
    )
    Path("b.csv").write_text("S,n\nA,1\nB,2\n")
    hint = cli("check", "m.msn", "--set", "book=b.csv", code=2, COLUMNS="200").stderr
    assert '''--set "book='b.csv'"''' in hint
    assert "2 continuous" in cli("check", "m.msn", "--set", "book='b.csv'").stdout


def test_redirected_output_keeps_every_letter(cli, sites):
    narrow = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "Завод 工場" in cli("check", "m.msn", **narrow).stdout


@pytest.mark.parametrize("number", [errno.EINVAL, errno.EPIPE, errno.ENOSPC])
def test_only_a_closed_pipe_is_passed_over(number):
    class Failing(io.FileIO):
        def write(self, data):
            raise OSError(number, os.strerror(number))

    class Pipe(output._Pipe, Failing):
        pass

    with Pipe(os.devnull, "w") as pipe:
        if number == errno.ENOSPC:
            with pytest.raises(OSError):
                pipe.write(b"abc")
        else:
            assert pipe.write(b"abc") == 3


def test_fortran_is_told_to_leave_ctrl_c_alone_before_a_solver_loads(monkeypatch):
    monkeypatch.delenv(name := "FOR_DISABLE_CONSOLE_CTRL_HANDLER")
    script = f"import codemr_lang, os, sys; print(os.environ['{name}'], 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"1", b"False"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a file name that is not UTF-8")
@pytest.mark.parametrize(("form", "end"), [("cip", "END"), ("lp", "End"), ("mps", "ENDATA")])
def test_an_export_is_whole_where_scip_cannot_open_the_temporary_folder(cli, form, end):
    os.mkdir(folder := os.path.abspath(os.fsdecode(b"Zo\xeb")))
    text = cli("export", EXAMPLES / "steel.msn", "--format", form, TMPDIR=folder).stdout
    assert "Written by msn" in text.splitlines()[0] and text.split()[-1] == end


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("older", [False, True])
def test_an_older_console_gets_no_escape_codes(cli, older):
    script = (
        f"import rich.console; rich.console.detect_legacy_windows = lambda: {older}\n"
        "from codemr_lang.cli.main import main; main()"
    )
    screen, terminal = os.openpty()
    command = [sys.executable, "-c", script, "check", "missing.msn"]
    subprocess.run(command, stderr=terminal, env=os.environ | {"TERM": "xterm", "NO_COLOR": ""})
    shown = os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"missing.msn" in shown and (b"\x1b" not in shown) == older


@pytest.mark.skipif("PULP_CBC_CMD" not in solver_names(True), reason="needs CBC")
def test_cbc_solves_where_the_temporary_folder_has_a_space(cli, sites):
    os.mkdir(folder := os.path.abspath("Ann Lee"))
    arguments = "run", "m.msn", "--no-figures", "--json", "--solver", "PULP_CBC_CMD"
    assert "second solver" not in cli(*arguments, TMP=folder, TEMP=folder).stdout
    assert sorted(os.listdir()) == ["Ann Lee", "m-results", "m.msn"]
