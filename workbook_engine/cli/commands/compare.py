"""The compare command."""

from typing import Any

import click

from workbook_engine.cli.commands import options
from workbook_engine.cli.printing.terminal import progress, say_json


@click.command()
@options.inputs
@options.as_json
def compare(as_json: bool, **given: Any) -> int:
    """Set the 2004 and 2006 methods side by side, by process."""
    from workbook_engine.cli.printing.comparison import say_comparison
    from workbook_engine.cli.printing.notes import report_on
    from workbook_engine.jobs.compare import comparison_rows, prepare_both
    from workbook_engine.jobs.request import Request

    with progress("Reading", None, "B") as advance:
        studies = prepare_both(Request.of(**given), advance)
    passed = report_on(*studies)
    headings, rows = comparison_rows(studies)
    if as_json:
        say_json({"ok": passed, "rows": [dict(zip(headings, row, strict=True)) for row in rows]})
    else:
        say_comparison(studies, rows)
    return 0 if passed else 1
