import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest

import codemr_lang as msn
from codemr_lang.reporting.answer import answer
from codemr_lang.reporting.terminal import Terminal, render

DATA = Path(__file__).parent / "data"
OUT_OF_REACH = """
Find
  tables >= 0
  chairs in 0..20
Satisfy
  constraint wood: 4 * tables + chairs <= 40
  goal Profit: maximize 50 * tables + 20 * chairs target 900
  goal Hours: minimize 3 * tables + 2 * chairs target 30
Minimize
  priority 1: Profit, Hours
    weights (1, 0), (0.9, 0.1), (0.7, 0.3), (0.5, 0.5)
Explore
  limit Profit >= 510 critical
  limit Hours <= 30 critical
"""
# At x = 2 the output is 20, and at worst 16.
VARIED = """
Given
  yield = 10
  vary yield by 20%
Find
  x in 0..10
Satisfy
  goal Cost: minimize x target 2
  goal Output: maximize yield * x target 100
Minimize
  priority 1: Cost
  priority 2: Output
Explore
  limit Output >= 60
"""


def solve(text, **options):
    """The only scenario of a model, which must be proven optimal."""
    [scenario] = msn.loads(text).run(**options).scenarios
    assert scenario.status == "optimal", scenario
    return scenario


def value(expression, given=""):
    """An expression of data alone."""
    text = f"Given\n{given}\nFind\n unused_ in 0..1\nSatisfy\n goal It: match {expression} target 0"
    return msn.loads(text).model.goals[0].value.constant


def errors(text, **arguments):
    with pytest.raises(msn.ModelError) as raised:
        msn.loads(text, **arguments)
    return [d for d in raised.value.diagnostics if d.severity == "error"]


def printed(blocks, width=200):
    render(Terminal(file=(text := io.StringIO()), width=width), blocks)
    return text.getvalue()


def compiled(latex, folder):
    """The log of pdflatex, which must find no fault."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    (folder / "m.tex").write_text(latex, "utf-8")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=batchmode", "m.tex"]
    done = subprocess.run(command, capture_output=True, cwd=folder)
    log = (folder / "m.log").read_text("latin-1")
    assert done.returncode == 0, log[-1500:]
    return log


def told(results):
    """The answer with its caveats, in one line."""
    return " ".join(printed(answer(results).blocks()).split())


def in_page(results):
    """The texts that the page is given to show."""
    from codemr_lang.reporting.page.data import overview

    return json.dumps(overview(results), ensure_ascii=False).replace('\\"', '"')
