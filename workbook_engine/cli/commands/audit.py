"""The auditor's commands: check, trace, diff and report."""

from dataclasses import asdict
from pathlib import Path

import click

from workbook_engine.cli.commands import options
from workbook_engine.cli.printing.terminal import inform, progress, say, say_json


@click.command()
@click.argument("workbook", metavar="BOOK.xlsx", type=options.PATH)
@options.model
@options.engine
@options.as_json
def check(workbook: Path, model: str | None, engine: str, as_json: bool) -> int:
    """Audit a workbook, also one that came back edited."""
    from workbook_engine.cli.printing.findings import say_audit
    from workbook_engine.jobs import audit as jobs

    with progress("Checking"):
        audit = jobs.check(workbook, model, engine)
    inform(audit.warnings, "Warning: ")
    if as_json:
        say_json({"ok": audit.ok, "engine": engine} | asdict(audit))
    else:
        say_audit(audit)
    return 0 if audit.ok else 1


@click.command()
@click.argument("words", metavar="[BOOK.xlsx] TARGET", nargs=-1, required=True)
@options.model
@click.option("--dependents", is_flag=True, help="Follow the graph downstream.")
@click.option("--depth", type=click.IntRange(min=0), help="Stop after this many steps.")
@options.as_json
def trace(
    words: tuple[str, ...], model: str | None, dependents: bool, depth: int | None, as_json: bool
) -> None:
    """Show where a cell (S25, 'Sheet'!S25), column (S) or name comes from."""
    from workbook_engine.cli.printing.findings import say_trace
    from workbook_engine.jobs import audit as jobs

    *books, target = words
    if len(books) > 1 or target.lower().endswith(".xlsx"):
        raise click.UsageError("Give at most one workbook, then one cell, column or name.")
    workbook = Path(books[0]) if books else None
    with progress("Tracing"):
        step = jobs.trace(workbook, target, model, dependents=dependents, depth=depth)
    if workbook is None:
        inform(["No workbook was named, so any inputs shown are those of the model's template."])
    if as_json:
        say_json(asdict(step))
    else:
        say_trace(step)


@click.command()
@click.argument("old", metavar="OLD.xlsx", type=options.PATH)
@click.argument("new", metavar="NEW.xlsx", type=options.PATH)
@click.option("--model", metavar="NAME", help="Not needed: each workbook records its model.")
@options.as_json
def diff(old: Path, new: Path, model: str | None, as_json: bool) -> int:
    """Show what changed between two workbooks, and what that did to the results."""
    from workbook_engine.cli.printing.findings import say_diff
    from workbook_engine.jobs import audit as jobs

    with progress("Comparing"):
        found = jobs.diff(old, new)
    if as_json:
        say_json({"identical": found.identical} | asdict(found))
    else:
        say_diff(found)
    return 0 if found.identical else 1


@click.command()
@click.argument("workbook", metavar="BOOK.xlsx", type=options.PATH)
@options.output("OUT.html", "The page to write.")
@options.model
@options.engine
def report(workbook: Path, output: Path, model: str | None, engine: str) -> int:
    """Write the audit as one self-contained page."""
    from workbook_engine.jobs.report import write_report

    with progress("Auditing"):
        audit = write_report(workbook, output, model, engine)
    say(f"Wrote {output}. {audit.verdict}")
    return 0 if audit.ok else 1


COMMANDS = (check, trace, diff, report)
