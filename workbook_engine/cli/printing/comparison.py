"""Printing what compare found."""

from collections.abc import Iterable, Sequence

from workbook_engine.cli.printing.study_results import say_caveats
from workbook_engine.cli.printing.terminal import say, say_table
from workbook_engine.study.output_rows import Row
from workbook_engine.study.study import Study


def say_comparison(studies: Sequence[Study], rows: Iterable[Row]) -> None:
    measures = ("Baseline {}\nton/day", "Increase {}\nton/day", "Increase {}\n%")
    headings = [measure.format(year) for year in (2004, 2006) for measure in measures]
    formats = (".2f", ".3f", ".1f") * 2
    cells = [[*row[:2], *map(format, row[2:], formats)] for row in rows]
    say_table(["Scenario", "Process", *headings], cells, 2)
    say()
    say_caveats(studies)
