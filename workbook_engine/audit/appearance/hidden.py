"""Sheets, rows and columns that have been hidden."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from openpyxl.utils.cell import coordinate_to_tuple

from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.findings import Kind
from workbook_engine.audit.returned.alignment import Frame
from workbook_engine.excel.plan import Page, Position
from workbook_engine.excel.reading.book import Sheet
from workbook_engine.excel.sheet_names import RECORD
from workbook_engine.graph.graph import column_letters


def hidden_remarks(page: Page, frame: Frame) -> Iterator[Remark]:
    sheet = frame.sheet
    if sheet.hidden:
        message = f"The sheet {sheet.name} is hidden."
        kind: Kind | None = None if page.name == RECORD else "hidden"
        yield Remark(page.name, None, "sheet", message, "shown", "hidden", kind)
    lines = {
        "hidden": (sheet.hidden_rows, sheet.hidden_columns),
        "frozen out of sight": _frozen_away(sheet),
    }
    if page.name == RECORD or not any(map(any, lines.values())):
        return
    used = [at for p, cell in page.cells.items() if cell.value is not None and (at := frame.at(p))]
    for state, both in lines.items():
        for axis, hidden in enumerate(both):
            lost = (position for position in used if position[axis] in hidden)
            yield from line_remarks(page, lost, axis, state, "hidden")


def _frozen_away(sheet: Sheet) -> tuple[set[int], set[int]]:
    """Panes that are frozen after scrolling leave no way back to the first rows or columns."""
    for window in sheet.outline.iterfind("sheetViews/sheetView"):
        for pane in window.iterfind("pane"):
            if pane.get("state", "").startswith("frozen"):
                corner = coordinate_to_tuple(window.get("topLeftCell", "A1"))
                rows, columns = (
                    set(range(1, first if float(pane.get(split, 0)) else 1))
                    for first, split in zip(corner, ("ySplit", "xSplit"), strict=True)
                )
                return rows, columns
    return set(), set()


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
