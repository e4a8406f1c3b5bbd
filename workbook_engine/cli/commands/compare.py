"""The compare command."""

import sys
from pathlib import Path
from typing import Any

import click

from workbook_engine.cli.commands import options
from workbook_engine.cli.printing.terminal import progress, say, say_json


@click.command()
@options.inputs
@options.as_json
@options.output("FILE.xlsx", "Also write the comparison as a workbook.", required=False)
@options.verbose
def compare(as_json: bool, output: Path | None, verbose: bool, **given: Any) -> int:
    """Set the permeation methods side by side, and say which to report."""
    from workbook_engine.cli.printing.comparison import comparison_document, say_comparison
    from workbook_engine.cli.printing.notes import report_on
    from workbook_engine.jobs.compare.methods import compare_methods
    from workbook_engine.jobs.prepare import files_read
    from workbook_engine.jobs.request import Request
    from workbook_engine.study.checks import failures_of

    request = Request.of(**given)
    with progress("Reading", None, "B") as advance:
        comparison = compare_methods(request, advance)
    if output:
        from workbook_engine.jobs.compare.workbook import write_comparison

        write_comparison(comparison, output, files_read(request))
    studies = comparison.studies.values()
    passed = not any(map(failures_of, studies))
    if as_json:
        say_json({"ok": passed, **comparison_document(comparison), "workbook": output})
    else:
        say_comparison(comparison, verbose=verbose)
        if output:
            say(f"Wrote {output}. Its figures are stored, not live.")
    sys.stdout.flush()
    report_on(*studies, verbose=verbose)
    return 0 if passed else 1
