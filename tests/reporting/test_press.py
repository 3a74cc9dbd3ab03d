"""Figures that are drawn in several processes."""

import os
import time
from functools import partial

import pytest
from matplotlib.figure import Figure

from codemr_lang.reporting.figures import Press


def titled(text, only_in=None):
    if only_in not in (None, os.getpid()):
        os._exit(1)
    figure = Figure((1, 1))
    figure.text(0, 0, text)
    return figure


@pytest.mark.parametrize("crashes", [False, True])
def test_a_subprocess_gives_the_same_files_and_may_crash(crashes):
    drawings = {f"f{n}": partial(titled, n, os.getpid() if crashes else None) for n in range(8)}
    with Press(drawings, 1) as alone, Press(drawings, 2) as shared:
        [process] = shared.processes
        while shared.waiting and process.poll() is None:
            time.sleep(0.05)
        assert bool(shared.done) != crashes
        assert list(shared.files().items()) == list(alone.files().items())
    assert process.returncode is not None
