"""Sheets, rows and columns that have been hidden."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.findings import Kind
from workbook_engine.audit.returned.alignment import Frame
from workbook_engine.excel.plan import Page, Position
from workbook_engine.excel.sheet_names import RECORD
from workbook_engine.graph.graph import column_letters


def hidden_remarks(page: Page, frame: Frame) -> Iterator[Remark]:
    sheet = frame.sheet
    if sheet.hidden:
        message = f"The sheet {sheet.name} is hidden."
        kind: Kind | None = None if page.name == RECORD else "hidden"
        yield Remark(page.name, None, "sheet", message, "shown", "hidden", kind)
    if page.name == RECORD or not (sheet.hidden_rows or sheet.hidden_columns):
        return
    used = [at for p, cell in page.cells.items() if cell.value is not None and (at := frame.at(p))]
    for axis, hidden in enumerate((sheet.hidden_rows, sheet.hidden_columns)):
        lost = (position for position in used if position[axis] in hidden)
        yield from line_remarks(page, lost, axis, "hidden", "hidden")


def line_remarks(
    page: Page, positions: Iterable[Position], axis: int, state: str, kind: Kind | None
) -> Iterator[Remark]:
    """A remark for each run of rows (axis 0) or columns that the positions lie in."""
    firsts = {position[axis]: position for position in sorted(positions, reverse=True)}
    line = "Column" if axis else "Row"
    for _, run in groupby(enumerate(sorted(firsts)), lambda pair: pair[1] - pair[0]):
        numbers = [number for _, number in run]
        first, last = (column_letters(n) if axis else str(n) for n in (numbers[0], numbers[-1]))
        lines = f"{line} {first}" if first == last else f"{line}s {first} to {last}"
        message = f"{lines} {'is' if first == last else 'are'} {state}."
        yield Remark(page.name, firsts[numbers[0]], lines, message, "shown", state, kind)
