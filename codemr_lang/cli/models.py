"""The commands that work on a model without running it."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from codemr_lang.cli import options, output
from codemr_lang.diagnostics import misuse
from codemr_lang.phrases import counted, listed
from codemr_lang.shell import quoted


def check(
    model: options.ModelPath, overrides: options.Set = None, as_json: options.Json = False
) -> None:
    """Find faults without solving; print the model's size and class."""
    from codemr_lang.reporting import glance

    study = options.study(model, overrides, warn=not as_json)
    if as_json:
        diagnostics = [warning.as_json() for warning in study.warnings]
        head = {"ok": True, "diagnostics": diagnostics, "overrides": study.model.overrides}
        output.print_json(head | glance.size(study.model, study.program))
    else:
        output.show([*glance.glance(study.model, study.program), *glance.what_if(study.model)])
        warnings = f", {counted(len(study.warnings), 'warning')}" if study.warnings else ""
        output.out().print(f"\nNo errors{warnings}.")


def evaluate(
    model: options.ModelPath,
    designs: Annotated[
        Path, Argument(metavar="DESIGNS", help="A table with a column for each variable.")
    ],
    overrides: options.Set = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet of a workbook. [default: the first]")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="SIGN", help="The table's decimal sign, . or ,")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Goal values and broken constraints of given designs."""
    from codemr_lang.building.overrides.read_designs import read_designs
    from codemr_lang.diagnostics import misuse
    from codemr_lang.model.evaluate import Evaluation
    from codemr_lang.reporting import evaluations

    study = options.study(model, overrides)
    if study.model.futures:
        message = "A table has no plans for this model's futures, so its goals have no values."
        raise misuse(message, "To try given decisions, use `msn run` with --from and --keep.")
    found, warnings = read_designs(study.model, designs, sheet, decimal)
    output.print_diagnostics(warnings)
    given = [(name, Evaluation(study.model, values)) for name, values in found]
    judged = []
    if study.model.game:
        from codemr_lang.questions.independence.games import stabilities

        judged = stabilities(study.model, [design for _, design in given])
    if as_json:
        output.print_json(evaluations.as_json(given, judged))
    else:
        output.show(evaluations.show(given, judged))


class Markup(StrEnum):
    text = "text"
    markdown = "markdown"
    latex = "latex"


def explain(
    model: options.ModelPath,
    markup: Annotated[Markup, Option("--format")] = Markup.text,
    markdown: Annotated[bool, Option("--markdown", help="Short for --format markdown.")] = False,
    latex: Annotated[bool, Option("--latex", help="Short for --format latex.")] = False,
) -> None:
    """The model as a word formulation, for reading and teaching."""
    from codemr_lang.reporting.formulation import formats
    from codemr_lang.reporting.formulation.words import formulation

    study = options.study(model, None)
    blocks = formulation(study.model, study.program, study.sources.source)
    if latex or markup is Markup.latex:
        output.print_file(formats.latex(blocks))
    elif markdown or markup is Markup.markdown:
        output.print_file(formats.markdown(blocks))
    else:
        formats.terminal(output.out(), blocks)


class Format(StrEnum):
    lp = "lp"
    mps = "mps"
    cip = "cip"


def export(
    model: options.ModelPath,
    scenario: Annotated[int, Option(metavar="N")] = 1,
    priority: Annotated[int | None, Option(metavar="N", help="[default: the first]")] = None,
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="FILE", help="[default: standard output]")
    ] = None,
    form: Annotated[
        Format | None, Option("--format", help="[default: the file's ending, or lp]")
    ] = None,
    overrides: options.Set = None,
) -> None:
    """One priority of one scenario as an LP or MPS file."""
    from codemr_lang.questions import export

    study = options.study(model, overrides)
    study.model.require_scenario(scenario)
    numbers = [p.number for p in study.model.priorities]
    if priority is not None and priority not in numbers:
        raise misuse(
            f"This model has no priority {priority}.", f"It has {listed(numbers) or 'none'}."
        )
    if out and out.is_file() and export.MARK.encode() not in out.read_bytes()[:100]:
        raise misuse(
            f"`{out}` was not written by msn, so it will not be replaced.", "Choose another name."
        )
    ending = out.suffix[1:].lower() if out else ""
    kind = form or (ending if ending in export.COMMENT else "lp")
    text = export.export(
        study.model,
        study.program,
        scenario,
        0 if priority is None else numbers.index(priority),
        kind,
    )
    if out:
        out.write_text(text, encoding="utf-8")
        output.tell(f"Wrote {out}.")
    else:
        output.print_file(text)


def new(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="An example, or your model's name.")
    ] = None,
) -> None:
    """Write a starter model or a shipped example."""
    from codemr_lang import examples
    from codemr_lang.reporting.document import pairs

    console = output.out()
    if name is None:
        console.print(
            "`msn new NAME` writes one of these examples, or a starter under any other name."
        )
        output.show([pairs(examples.titles().items())])
    else:
        written = examples.write(Path(name))
        console.print(
            f"Wrote {listed(written)}. Next: msn run {quoted(written[0])}", soft_wrap=True
        )
