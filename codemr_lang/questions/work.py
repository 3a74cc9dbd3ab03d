"""A request while it is carried out: its workers, its journal and what is left of its budget."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from codemr_lang.compiler import passes
from codemr_lang.compiler.lower import lower
from codemr_lang.compiler.program import Program
from codemr_lang.data.sources import Sources
from codemr_lang.diagnostics import Diagnostic, UsageError, misuse
from codemr_lang.model.model import Limit, Model
from codemr_lang.model.ways import with_ways
from codemr_lang.model.written_out import written_out
from codemr_lang.phrases import listed
from codemr_lang.questions.measures import Measures
from codemr_lang.results.request import Request, Setup
from codemr_lang.results.results import Results
from codemr_lang.solving import solvers
from codemr_lang.solving.game.engine import engine_for
from codemr_lang.solving.options import Options
from codemr_lang.solving.workers.activity import Activity
from codemr_lang.solving.workers.budget import Budget
from codemr_lang.solving.workers.crew import Crew
from codemr_lang.solving.workers.journal import Journal
from codemr_lang.solving.workers.pool import Pool, cores
from codemr_lang.solving.workers.schedule import Workers
from codemr_lang.version import versions


@dataclass
class Work:
    """Call `begin` before `crew` is to solve anything, and `close` at the end."""

    request: Request
    setup: Setup
    journal: Journal = field(default_factory=Journal)
    crew: Crew = field(init=False)
    measures: Measures = field(init=False)

    def __post_init__(self) -> None:
        request = self.request
        options = Options(request.solver, gap=request.gap, verify=request.verify, without=_off())
        self.options = options.limited(request.time_limit, request.budget)
        self.budget = None if request.budget is None else Budget(request.budget)
        if self.setup.jobs is not None and self.setup.jobs < 1:
            raise misuse("The number of jobs must be 1 or more.")

    @property
    def local_jobs(self) -> int:
        return self.setup.jobs or cores()

    def fingerprint(self, sources: Sources, *asked: object) -> str:
        """Return a digest of all that can change what a solve gives, which names its journal.
        The size of a budget is not among that."""
        request = self.request
        parts = sources.fingerprint(), self.options, request.scenario, request.reuse, versions()
        return hashlib.sha256(repr((parts, bool(self.budget), asked)).encode()).hexdigest()

    def begin(
        self,
        model: Model,
        program: Program | None,
        scenarios: int = 0,
        limits: Sequence[Limit] | None = None,
    ) -> Crew:
        """Set a crew to work on this model, in place of any earlier one. Its `program` is not
        needed if only changed copies of it will be solved. With one, futures are written out,
        to suit these `limits` or else those of the request."""
        limits = (self.request.limits or ()) if limits is None else limits
        model = with_ways(model, limits)
        earlier = getattr(self, "crew", None)
        if self.budget and not earlier:
            self.budget.start()
        self.close()
        if model.futures and program:
            program = lower(model := written_out(model), lenient=True)
        engine = engine_for(model, program, self.options)
        workers: Workers
        if self.setup.cluster is not None:
            from codemr_lang.solving.workers.cluster import Cluster

            workers = Cluster(engine, self.setup.cluster, self.setup.tell)
        else:
            shown = self.setup.progress if isinstance(self.setup.progress, Activity) else None
            # Each solve of a game learns from those before it, so their order must be fixed.
            workers = Pool(engine, 1 if model.game else self.local_jobs, scenarios, shown)
        self.crew = Crew(engine, workers, self.journal, self.setup.progress, self.budget)
        self.crew.take_over(earlier)
        self.measures = Measures(model.plan, [x.name for x in limits], self.request.front)
        return self.crew

    def close(self) -> None:
        if hasattr(self, "crew"):
            self.crew.close()

    def counted(self, results: Results) -> Results:
        """Return the results with this work's solves added to their counts."""
        crew, before = self.crew, results.verification
        checked = before + crew.verification if before and crew.verification else crew.verification
        return replace(
            results,
            solver_calls=results.solver_calls + crew.calls,
            verification=checked,
            detours=sorted({*results.detours, *crew.detours}),
        )


def solver_for(model: Model, program: Program, wanted: str | None) -> str:
    """Return the name of the solver for a model. Refuse a `wanted` one that cannot solve it."""
    name = solvers.choose(program, wanted)
    for variable in model.variables:
        group = variable.declaration.group
        responds = model.game and group and group.level == model.game.level
        if group and responds and variable.kind == "continuous" and variable.low < variable.high:
            if wanted and name != solvers.SCIP:
                message = (
                    f"`{group.name}` responds with this continuous variable, and {name} cannot "
                    "take the conditions for its best response."
                )
                hint = "Leave `--solver` out; msn then uses SCIP."
                raise UsageError([Diagnostic(variable.declaration.span, message, hint)])
            return solvers.SCIP
    return name


def _off() -> tuple[str, ...]:
    """Return the passes named in `MSN_WITHOUT`, with which a contributor finds the one at fault."""
    names = tuple(os.environ.get("MSN_WITHOUT", "").replace(",", " ").split())
    for name in names:
        if name not in passes.optional():
            hint = f"The passes that can be left out are {listed(passes.optional())}."
            raise misuse(f"MSN_WITHOUT names `{name}`, which is no optional pass.", hint)
    return names
