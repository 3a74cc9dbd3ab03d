"""How close counts as the same. Every tolerance that another must agree with stands here.

They form one ladder, each rung well clear of the next:

    LAST_DIGITS < ROUNDING < CLEAN < NOISE < SOLVER < CURVE_GAP < FEASIBLE = PROVEN < LEAN

A solver works to SOLVER, so that what it finds passes our check at FEASIBLE with room to spare.
All are shares of some size, which the text names, and so do not depend on a model's units.
"""

CANCELLED = 1e-15
"""Of a term: what is left when two terms cancel, as in 0.1 + 0.2 - 0.3."""

LAST_DIGITS = 1e-14
"""Of a number: the error of a few operations on data."""

ROUNDING = 1e-12
"""Of the largest term: the error of a long sum."""

CLEAN = 1e-10
"""Of a constraint's largest term. A design that holds to this owes nothing to a tolerance, as a
corner that the simplex method has computed."""

NOISE = 1e-9
"""Of a solved value: a smaller difference says nothing about the design. It is also the tightest
tolerance that the solvers honour."""

SOLVER = 1e-7
"""What a solver may miss a scaled row or a whole number by."""

CURVE_GAP = 5e-7
"""Where a nonlinear solve stops, and the most that a hold is ever loosened by. Half of PROVEN, so
that the result still counts as proven after its design is tidied."""

FEASIBLE = 1e-6
"""Of a constraint's largest term, or of a limit: what a design may miss it by."""

PROVEN = 1e-6
"""Of max(1, |value|): a stage's value this near to the solver's bound counts as the best."""

LEAN = 1e-5
"""How much more the first goal weighs than the last in the tie-break. Above PROVEN, so that a
solver heeds it."""

REFUTED = 10 * PROVEN
"""Of max(1, |value|): a design that is better by this much disproves an `optimal`."""

RULED_OUT = 10 * FEASIBLE
"""Of a constraint's largest term: what a group's response must miss it by to be surely impossible,
unless the constraint moves in whole steps."""

FLAT = PROVEN**0.5
"""Of a variable: how far it moves at the bottom of a smooth curve while the value moves by PROVEN.
What a lower priority gains from that is no disagreement."""

NEAR_ZERO = 1e-6
"""How far a divisor, a logarithm's argument or a `scale ratio` goal is kept from 0."""

FAR_OUT = 1e2, 1e6
"""Of max(1, |value|): how much better the designs must be that bear "unbounded" out. Much further
out, a solver loses the other numbers."""

NO_BOUND = 1e20
"""HiGHS, SCIP and CBC take a bound or a limit from here on for none, and so do their users. Such a
bound gives no big-M."""

TOO_LARGE = 1e30
"""No number in a constraint or a goal may reach this, and no range of an operation counts
beyond it."""
