"""The process that checks texts for editors."""

import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from codemr_lang.data.sources import Sources
from codemr_lang.editor.checks import Checker

GOOD = Sources.of_text("Find\n x in 0..2\nSatisfy\n goal G: maximize x target 1\n", Path())
SLOW = Sources.of_text("Given\n slow = sum(sin(a * b) for a in 1..5000, b in 1..5000)\n", Path())


def test_one_process_serves_until_it_is_lost(monkeypatch):
    started, start = [], subprocess.Popen

    def noting(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noting)
    with closing(Checker()) as checker:
        for _ in range(3):
            assert checker.check(GOOD).values.result(60)["x"] == ["x in 0..2"]
        assert len(started) == 1
        slow = checker.check(SLOW)
        with pytest.raises(TimeoutError):
            slow.faults.result(0.2)
        started[0].stdin.close()  # as when the editor is killed
        assert started[0].wait(60) == 0
        assert "could not finish" in slow.faults.result(60)[0].message
        assert checker.check(GOOD).faults.result(60) == []
    assert started[1].poll() is not None
