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
        say()


def say_remarks(reproduction: Reproduction) -> None:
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
