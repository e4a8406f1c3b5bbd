"""Printing our results against the printed tables."""

from itertools import groupby

from workbook_engine.cli.printing.terminal import say, say_table, say_wrapped
from workbook_engine.study.printed import Reproduction


def say_comparisons(reproduction: Reproduction) -> None:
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
        for failed in (c for c in columns if c.worst_at and not c.ok):
            say_wrapped(f"The worst miss of {failed.column} is at {failed.worst_at}.")
        say()
        trials = [
            [e.trial, str(e.cells), f"{e.rms_percent:.1f}%", f"{e.worst_percent:+.1f}%"]
            for e in reproduction.fit_errors
            if (e.table, e.model) == (table, model)
        ]
        if trials:
            say_table(["Error in the totals", "Totals", "RMS", "Worst"], trials)
            say()


def say_remarks(reproduction: Reproduction) -> None:
    if reproduction.intervals:
        say("Interval check: can each printed result follow from its printed inputs?")
    for table, members in groupby(reproduction.intervals, lambda check: check.table):
        checks = list(members)
        possible = ", ".join(c.column for c in checks if not c.impossible) or "no column"
        say_wrapped(f"{table}: yes for {possible}.", "  ")
        for check in (check for check in checks if check.impossible):
            cause = check.erratum or "a slip, another formula, or digits that were cut off"
            say(f"    No for {check.column}, in {check.impossible} of {check.cells} rows: {cause}.")
    for model, errata in groupby(reproduction.errata, lambda erratum: erratum.model):
        say(f"\nErrata of {model}")
        for erratum in errata:
            say_wrapped(erratum.slip, "  ")
            say_wrapped(f"Effect: {erratum.effect}", "    ")
    for heading, entries in (
        ("Not reproducible from what is published", reproduction.not_reproducible),
        ("Not compared", reproduction.not_compared),
    ):
        if entries:
            say(f"\n{heading}")
        for entry in entries:
            say_wrapped(f"{entry.table}: {entry.reason}", "  ")
    verdict = "Every table is within" if reproduction.ok else "FAILED: a table is outside"
    say(f"\n{verdict} its tolerance.")
