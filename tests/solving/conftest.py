from itertools import count

import pytest

from codemr_lang.solving import solvers


@pytest.fixture
def stand_in(monkeypatch):
    """Puts `change(answer, call)` between the real solvers and msn."""

    def install(change):
        load, calls = solvers.load, count(1)

        class StandIn:
            def __init__(self, scaling, options, second=False):
                self.real = load(scaling, options, second)

            def solve(self, request):
                return change(self.real.solve(request), next(calls))

            def interrupt(self):
                pass

        monkeypatch.setattr(solvers, "load", StandIn)

    return install
