"""The commands that compute: build and run."""

import sys
from pathlib import Path
from typing import Any

import click

from workbook_engine.cli.commands import options
from workbook_engine.cli.printing.terminal import inform, progress, say_json, use_utf8


@click.command()
@options.inputs
@options.output("BOOK.xlsx", "The workbook; with --split, a folder.")
@options.model
@options.extras
@click.option("--split", type=click.Choice(["year", "area"]), help="One workbook for each.")
@click.option("--no-check", is_flag=True, help="Skip the cross-check.")
@options.engine
@options.as_json
@options.verbose
def build(
    output: Path,
    split: str | None,
    no_check: bool,
    engine: str,
    as_json: bool,
    verbose: bool,
    **given: Any,
) -> int:
    """Write a workbook, cross-check it and print a summary."""
    from workbook_engine.cli.printing.notes import report_on
    from workbook_engine.cli.printing.study_results import (
        build_document,
        say_results,
        say_written,
    )
    from workbook_engine.jobs.build import engine_notes, write_workbook
    from workbook_engine.jobs.prepare import files_read, prepare
    from workbook_engine.jobs.request import Request
    from workbook_engine.study.checks import failures_of

    request = Request.of(**given)
    with progress("Reading", None, "B") as advance:
        study = prepare(request, advance, to_build=True)
    checker, inputs = None if no_check else engine, files_read(request)
    if split:
        from workbook_engine.jobs.split import split_study, write_workbooks

        parts = split_study(study, split)
        with progress("Building", len(parts), "workbook") as advance:
            written = write_workbooks(parts, output, checker, inputs, advance)
    else:
        with progress("Building", None, "sheet") as advance:
            written = [write_workbook(study, output, checker, inputs, advance)]
    passed = not failures_of(study) and all(each.agreed for each in written)
    if as_json:
        say_json({"ok": passed} | build_document(study, written))
    else:
        say_results(study, verbose=verbose)
        say_written(written, verbose=verbose)
    sys.stdout.flush()
    inform(engine_notes(written), "Note: ")
    report_on(study, verbose=verbose)
    return 0 if passed else 1


@click.command()
@options.inputs
@options.model
@options.extras
@click.option("--letters", is_flag=True, help="Head the columns with their sheet letters.")
@click.option(
    "--totals", is_flag=True, help="One row for each scenario, with its summary's results."
)
@options.verbose
def run(letters: bool, totals: bool, verbose: bool, **given: Any) -> int:
    """Print the results as CSV, without a workbook."""
    from workbook_engine.cli.printing.notes import report_on
    from workbook_engine.jobs.prepare import prepare
    from workbook_engine.jobs.request import Request
    from workbook_engine.study.csv_output import write_csv
    from workbook_engine.study.output_rows import chosen_blocks

    with progress("Reading", None, "B") as advance:
        study = prepare(Request.of(**given), advance)
    passed = report_on(study, verbose=verbose)
    use_utf8()
    # A bar would tangle with rows that go to the same terminal.
    with progress("Writing", len(study.cases), "scenario") as advance:
        advance = (lambda: None) if sys.stdout.isatty() else advance
        table = chosen_blocks(study, letters=letters, totals=totals, progress=advance)
        write_csv(table, sys.stdout)
    return 0 if passed else 1


COMMANDS = (build, run)
