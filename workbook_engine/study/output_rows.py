"""A study's values as rows: every scenario's table, or its results."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TextIO

from workbook_engine.study.sensitivity import swings
from workbook_engine.study.study import Case, Study

Row = Sequence[float | str | None]
Rows = tuple[list[str], Iterable[Row]]  # headings, and the rows under them

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")


def chosen_rows(
    study: Study, *, letters: bool, totals: bool, progress: Callable[[], object] = lambda: None
) -> Rows:
    if study.swings:
        return sensitivity_rows(study)
    return result_rows(study) if totals else _table_rows(study, letters, progress)


def _table_rows(study: Study, letters: bool, progress: Callable[[], object]) -> Rows:
    """The scenario, then its inputs and computed columns. None where a value is not available."""
    headings: dict[str, str] = {}
    for form in study.forms:
        for node in form.graph.columns():
            # Hourly and daily sheets may use one letter for different working columns.
            free = letters and node.at not in headings.values()
            headings.setdefault(node.name, node.at if free else node.name)

    def rows() -> Iterator[Row]:
        for case in study.cases:
            count = case.row_count()
            columns = [_column(case, name, count) for name in headings]
            yield from zip([case.scenario.label] * count, *columns, strict=True)
            progress()

    return ["scenario", *headings.values()], rows()


def result_rows(study: Study) -> Rows:
    """One row for each scenario, with the results that its summary shows."""
    names = study.graph.results
    rows = ([case.scenario.label, *(_column(case, n, 1)[0] for n in names)] for case in study.cases)
    return ["scenario", *names], rows


def sensitivity_rows(study: Study) -> Rows:
    headings = ["scenario", "parameter", "label", "low", "high", "range_from"]
    rows = ((case.scenario.label, *swing) for case in study.cases for swing in swings(case))
    return [*headings, "result", "result_at_low", "result_at_high"], rows


def write_csv(table: Rows, stream: TextIO) -> None:
    """At full precision. Text that a spreadsheet would run as a formula gains an apostrophe."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(table[0])
    for row in table[1]:
        writer.writerow([_guarded(value) if isinstance(value, str) else value for value in row])


def _column(case: Case, name: str, count: int) -> list[float | str | None]:
    node = case.graph.nodes.get(name)
    if node is None:
        return [None] * count
    if node.optional:
        return case.entries(name)
    values: list[float | str | None] = case[name].tolist()
    if not node.text and (node.key or node.flag):
        return [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
    return values


def _guarded(text: str) -> str:
    if not text.lstrip(" ").startswith(_STARTS_A_FORMULA):
        return text
    return text if text.startswith("-") and text[1:].replace(".", "", 1).isdigit() else "'" + text
