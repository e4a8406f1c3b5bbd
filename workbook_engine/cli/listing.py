"""The commands that need no input: reproduce, models and template."""

from __future__ import annotations

import sys
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbook_engine.cli import options
from workbook_engine.cli.terminal import say, say_json, say_table, say_wrapped, use_utf8

if TYPE_CHECKING:
    from workbook_engine.fidelity.printed import Reproduction


@click.command()
@click.option("--model", metavar="NAME", help="Only the tables of this built-in model.")
@options.as_json
def reproduce(model: str | None, as_json: bool) -> int:
    """Set our results against the printed tables."""
    from workbook_engine import fidelity

    reproduction = fidelity.reproduce(model)
    if as_json:
        say_json({"ok": reproduction.ok} | asdict(reproduction))
    else:
        _say_comparisons(reproduction)
        _say_remarks(reproduction)
    return 0 if reproduction.ok else 1


@click.command()
def models() -> None:
    """List the models."""
    from workbook_engine.models import MODEL_NAMES, built_in

    for name in MODEL_NAMES:
        say(f"{name:24}{built_in(name).title}")


@click.command()
@click.argument("name", required=False)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FILE",
    help="Copy it here; as a workbook if this ends in .xlsx.",
)
def template(name: str | None, output: Path | None) -> None:
    """List the templates, or copy one out."""
    from workbook_engine.jobs.templates import CATALOGUE, copy_template, template_path

    if name is None and output:
        raise click.UsageError("Name the template to copy. Without -o, this command lists them.")
    if name is None:
        for known, (_, description) in CATALOGUE.items():
            say(f"{known:24}{description}")
    elif output:
        copy_template(name, output)
        say(f"Wrote {output}.")
    else:
        use_utf8()
        sys.stdout.write(template_path(name).read_text(encoding="utf-8"))


def _say_comparisons(reproduction: Reproduction) -> None:
    for (table, model), members in groupby(reproduction.comparisons, lambda c: (c.table, c.model)):
        columns = list(members)
        exact, cells = sum(c.exact for c in columns), sum(c.cells for c in columns)
        say(f"{table}, by {model}: {exact:,} of {cells:,} cells exact")
        rows = [
            [
                c.column,
                f"{c.exact}/{c.cells}",
                f"{c.worst_miss:.2g}",
                f"{c.worst_miss_digits:.2f}",
                c.tolerance,
                "ok" if c.ok else "FAILED",
            ]
            for c in columns
        ]
        say_table(["Column", "Exact", "Worst miss", "In last digits", "Tolerance", "Result"], rows)
        say()


def _say_remarks(reproduction: Reproduction) -> None:
    if reproduction.intervals:
        say("Interval check: can each printed result follow from its printed inputs?")
    for table, members in groupby(reproduction.intervals, lambda check: check.table):
        checks = list(members)
        say_wrapped(
            f"{table}: yes for {', '.join(c.column for c in checks if not c.impossible)}.", "  "
        )
        for check in (check for check in checks if check.impossible):
            cause = check.erratum or "UNEXPLAINED"
            say(f"    No for {check.column}, in {check.impossible} of {check.cells} rows: {cause}.")
    for model, errata in groupby(reproduction.errata, lambda erratum: erratum.model):
        say(f"\nErrata of {model}")
        for erratum in errata:
            say_wrapped(erratum.slip, "  ")
            say_wrapped(f"Effect: {erratum.effect}", "    ")
    if reproduction.not_reproducible:
        say("\nNot reproducible from what is published")
    for entry in reproduction.not_reproducible:
        say_wrapped(f"{entry.table}: {entry.reason}", "  ")
    verdict = "Every table is within" if reproduction.ok else "FAILED: a table is outside"
    say(f"\n{verdict} its tolerance.")


COMMANDS = (reproduce, models, template)
