"""Lets a solve leave out the goals that it neither weighs nor holds, and what they are made of."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache, partial

from codemr_lang.compiler.passes.base import Pass
from codemr_lang.compiler.program import Definition, Omitted, Program
from codemr_lang.model.model import Model
from codemr_lang.model.operators import domain_of
from codemr_lang.phrases import listed


class Pruning(Pass[Program]):
    def apply(self) -> Program:
        return replace(self.before, omitted=cache(partial(omitted, self.before)))

    def describe(self, model: Model) -> Iterator[str]:
        program, every = self.before, len(self.before.definitions)
        if program.rewrites and model.goals[1:]:
            text = "Each solve leaves out the goals that it neither weighs nor holds."
            linear = [
                goal.name
                for n, goal in enumerate(model.goals)
                if every and len(omitted(program, [n]).definitions) == every
            ]
            if linear:
                text += f" With only {listed(linear, 'or')} it is linear, and goes to HiGHS."
            yield text


def omitted(program: Program, goals: Collection[int]) -> Omitted:
    """Find what a solve of only these goals can omit. From the last operation back, one is needed
    if a needed row or definition reads its columns, or if it has no value for some designs."""
    guards = set(program.guards)
    rows = {d.row for n, d in enumerate(program.deviations) if n not in goals}
    rows |= {n for block in program.blocks for n in block.rows if n not in guards}
    definitions = set(range(len(program.definitions)))
    definitions &= {n for block in program.blocks for n in block.definitions}
    read = {column for n, row in enumerate(program.rows) if n not in rows for column in row.terms}

    def need(positions: Collection[int]) -> None:
        for n in positions:
            read.update(key for a in program.definitions[n].arguments for key in a.terms)

    need(set(range(len(program.definitions))) - definitions)
    for block in reversed(program.blocks):
        partial = any(_is_partial(program.definitions[n]) for n in block.definitions)
        if partial or not read.isdisjoint(block.columns):
            rows.difference_update(block.rows)
            definitions.difference_update(block.definitions)
            read.update(column for n in block.rows for column in program.rows[n].terms)
            need(block.definitions)
    return Omitted(frozenset(rows), frozenset(definitions))


def _is_partial(definition: Definition) -> bool:
    """Tell whether it divides by something of either sign, which no guard keeps from 0."""
    domain = domain_of(definition.operator, definition.arguments)
    return domain is not None and domain.pole and domain.low < 0
