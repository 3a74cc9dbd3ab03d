"""Figures that are drawn in several processes."""

import os
import time
from functools import partial

import psutil
import pytest
from matplotlib.figure import Figure

from codemr_lang.reporting.figures import rendering


def titled(text, mark=None, parent=None):
    """In a subprocess it leaves a mark, and crashes if it is told its parent."""
    if mark:
        mark.touch()
    if parent not in (None, os.getpid()):
        os._exit(1)
    figure = Figure((1, 1))
    figure.text(0, 0, text)
    return figure


@pytest.mark.parametrize("crashes", [False, True])
def test_a_subprocess_gives_the_same_files_and_may_crash(crashes, tmp_path):
    mark, before = tmp_path / "begun", psutil.Process().children()
    parent = os.getpid() if crashes else None
    with rendering({f"f{n}": partial(titled, n, mark, parent) for n in range(8)}, 2) as files:
        deadline = time.monotonic() + 90
        while not mark.exists():  # this process draws nothing until it asks for the files
            assert time.monotonic() < deadline
            time.sleep(0.05)
        shared = files()
    assert set(psutil.Process().children()) <= set(before)
    with rendering({f"f{n}": partial(titled, n) for n in range(8)}, 1) as files:
        assert list(shared.items()) == list(files().items())
    assert list(shared)[:3] == ["f0.png", "f0.svg", "f1.png"]
