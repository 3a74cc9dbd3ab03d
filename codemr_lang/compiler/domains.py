"""Keeps a design where each root, logarithm and quotient has a value, and warns of that."""

import heapq
import math
from itertools import count

from codemr_lang.compiler.bounds import Bounds
from codemr_lang.compiler.program import Meaning, Program
from codemr_lang.diagnostics import warning
from codemr_lang.model.expression import Operation, Sum, keys_in, operations_among
from codemr_lang.model.intervals import Interval, of_sum
from codemr_lang.model.operators import OPERATORS, Domain
from codemr_lang.phrases import number
from codemr_lang.tolerances import NEAR_ZERO, NOISE

_WORK = 200_000  # terms evaluated, for the whole model, in showing that a zero cannot occur
_HALVINGS = 2_000
_LEFT_OUT = "Such designs are left out"
_UNLESS_OFF = ", unless this is switched off."


def _is_positive(at: list[float]) -> float:
    return float(at[0] > 0)


class Domains:
    """Adds the guards to a program: the rows that keep each argument within its domain."""

    def __init__(self, program: Program, bounds: Bounds) -> None:
        self.program, self.bounds = program, bounds
        self.ranges = Ranges(bounds)

    def keep_defined(self, operation: Operation, forms: tuple[Sum, ...]) -> None:
        """Guard a nonlinear operation, or SCIP may leave its domain and call the model
        infeasible."""
        operator, arguments, span = operation
        domain = self.ranges.domain(operation)
        if not domain or domain.high < math.inf:  # `keep_between` sees to a domain with two ends
            return
        argument, form = arguments[domain.argument], forms[domain.argument]
        root, pole = domain.low == 0, domain.pole
        if not domain.excludes(*self.bounds.of(argument)):
            return
        low, high = self.ranges.narrowed(argument, domain)
        if not domain.excludes(low, high):  # SCIP's own intervals would not see it
            self.program.guard(form - low if low >= 0 else form * -1 + high, ">=")
            return
        gap = NEAR_ZERO * min(1.0, abs(high or low)) * pole
        if root or low == 0:
            self.program.guard(form - gap, ">=")
        elif high == 0:
            self.program.guard(form + gap, "<=")
        elif math.isfinite(high - low):
            # SCIP finds no bound across a pole, and may claim a wrong best. So it picks a side.
            gap = 1.0 if self.bounds.is_whole(argument) else min(gap, -low)
            above = self.program.column(Meaning(_is_positive, (form,)), 0, 1, integer=True)
            self.program.guard(form - low - above * (gap - low), ">=")
            self.program.guard(form + gap - above * (high + gap), "<=")
        if gap:
            self.program.clearances[span] = max(gap, self.program.clearances.get(span, 0.0))
        where = "at or below 0" if root and pole else "below 0" if root else "at 0"
        message = f"This has no value {where}, which the bounds do not rule out."
        if operator == "/" and span.text[:4].upper() in ("DCI(", "EMI("):
            message = "This index has no value where its spread is 0, and the spread can be 0."
        hint = _LEFT_OUT + ", and those within a millionth of 0" * pole
        self._warn(operation, domain, message, hint)

    def may_reach_0(self, expression: Sum) -> bool:
        return self.bounds.of_argument(expression)[0] <= 0 and self.ranges.least(expression) <= 0

    def keep_between(self, operation: Operation, form: Sum, least: float, most: float) -> None:
        low, high = self.bounds.of(operation.arguments[0])
        room = NOISE * max(abs(least), abs(most))
        if low < least - room or high > most + room:
            self.program.guard(form - least, ">=")
            self.program.guard(form - most, "<=")
            low, high = self.bounds.of_argument(operation.arguments[0])
        if low < least - room or high > most + room:
            span = f"{number(least)}..{number(most)}"
            message = f"This has no value outside {span}, which the bounds do not rule out."
            self._warn(operation, Domain(0, least - room, most + room), message, _LEFT_OUT)

    def leave_out(self, operation: Operation, selector: Sum, at: list[float]) -> None:
        """Rule out a choice that has no value, and warn unless the constraints do so anyway."""
        self.program.guard(selector, "=")
        ranges = map(self.bounds.of, operation.arguments)
        if all(low <= value <= high for value, (low, high) in zip(at, ranges, strict=True)):
            n = domain.argument if (domain := self.ranges.domain(operation)) else 0
            message = f"This has no value at {number(at[n])}, which its variable's choices allow."
            advice = ". Removing the choice would say so."
            hint = _LEFT_OUT + (_UNLESS_OFF if self._switch(operation, n) else advice)
            self.program.warnings.append(warning(operation.span, message, hint))

    def _warn(self, operation: Operation, domain: Domain, message: str, hint: str) -> None:
        advice = ". A bound would say so."
        if product := self._switch(operation, domain.argument):
            switch, rest = product.arguments
            while_on = rest + operation.arguments[domain.argument].constant
            if not domain.excludes(*self.bounds.while_on(while_on, switch)):
                return
            advice = _UNLESS_OFF
        self.program.warnings.append(warning(operation.span, message, hint + advice))

    def _switch(self, operation: Operation, n: int) -> Operation | None:
        """Return the product with a switch that the pass `Switching` has put in argument n, if any.
        It is the only product that stands at the operation's own place in the source."""
        [key, *more] = operation.arguments[n].terms or [0]
        inner = None if more or key >= 0 else self.bounds.model.operations[~key]
        made = inner and inner.span == operation.span and inner.operator in ("*", "unbounded *")
        return inner if made else None


class Ranges:
    """Finds out whether an operation's argument can really leave its domain."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.work = 0

    def domain(self, operation: Operation) -> Domain | None:
        return OPERATORS[operation.operator].domain(*map(self.bounds.of, operation.arguments))

    def narrowed(self, argument: Sum, domain: Domain) -> Interval:
        """Return an argument's range, with a further effort to show that it keeps clear of 0."""
        low, high = self.bounds.of_argument(argument)
        if domain.excludes(low, high) and high > 0:
            low = max(low, self.least(argument))
        if domain.excludes(low, high) and low < 0 and domain.low < 0:
            high = min(high, -self.least(argument * -1))
        return low, high

    def least(self, expression: Sum) -> float:
        """Try to prove a lower bound above 0, by halving the box with the lowest bound. Intervals
        overrate a range where a variable comes twice, but less so on a smaller box."""
        model, bounds = self.bounds.model, self.bounds
        if self.work > _WORK or min(expression.terms, default=0) >= 0:
            return -math.inf
        keys = keys_in([expression], model.operations)
        steps = [(key, model.operations[~key]) for key in operations_among(keys)]
        whole = {key: (bounds.low[key], bounds.high[key]) for key in sorted(keys) if key >= 0}
        widths = {key: high - low for key, (low, high) in whole.items() if low < high}
        if not widths or math.inf in widths.values():
            return -math.inf

        def least(box: dict[int, Interval]) -> float:
            ranges = dict(box)
            for key, (operator, arguments, _) in steps:
                ranges[key] = OPERATORS[operator].bounds(*[self._of(a, ranges) for a in arguments])
            found = self._of(expression, ranges)[0]
            return -math.inf if math.isnan(found) else found

        order = count()
        boxes = [(least(whole), next(order), whole)]
        while boxes[0][0] <= 0 and len(boxes) < _HALVINGS and self.work <= _WORK:
            box = boxes[0][2]
            if least({key: ((low + high) / 2,) * 2 for key, (low, high) in box.items()}) <= 0:
                break
            heapq.heappop(boxes)
            key = max(widths, key=lambda key: (box[key][1] - box[key][0]) / widths[key])
            low, high = box[key]
            for side in (low, (low + high) / 2), ((low + high) / 2, high):
                heapq.heappush(boxes, (least(half := box | {key: side}), next(order), half))
        return boxes[0][0]

    def _of(self, expression: Sum, ranges: dict[int, Interval]) -> Interval:
        self.work += len(expression.terms)
        return of_sum(expression, ranges.__getitem__)
