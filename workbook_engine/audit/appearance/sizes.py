"""Rows and columns too small for what they hold."""

import math
from collections.abc import Iterator

from workbook_engine.audit.appearance.hidden import line_remarks
from workbook_engine.audit.appearance.remarks import Remark, gathered
from workbook_engine.audit.appearance.view import View
from workbook_engine.excel.plan import Position
from workbook_engine.excel.reading.geometry import PIXELS_PER_CHARACTER

_LOWEST_ROW = 7  # points. Less cuts 10-point type in half
_USUAL_WIDTH = 8.43
_SLIVER = 4  # characters
_INDENT = 9  # pixels to a step
SMALLEST_TYPE = 5  # points


def size_remarks(view: View) -> Iterator[Remark]:
    """Hidden rows and columns, whose size is 0, are reported as hidden."""
    geometry, page, frame = view.geometry, view.page, view.frame
    rows, columns = ({position[axis] for position in view.cells} for axis in (0, 1))
    low = {row for row in rows if 0 < geometry.height(row) < _LOWEST_ROW}
    heights = {frame.rows.get(row, row): height for row, height in page.heights.items()}
    lowered = {r for r in rows - low if 0 < frame.sheet.heights.get(r, 0) < heights.get(r, 0) - 1}
    widths = {frame.columns.get(column, column): width for column, width in page.widths.items()}
    narrow = {c for c in columns if 0 < geometry.width(c) < widths.get(c, _USUAL_WIDTH) - 0.5}
    if not (low or lowered or narrow):
        return
    for axis, state, lost in (
        (0, "too low to read", {p for p in view.cells if p[0] in low}),
        (1, "too narrow to read", {p for p in view.cells if p[1] in narrow and is_cut(view, p)}),
    ):
        serious = {position[axis] for position in lost if view.matters(position)}
        grave = {position for position in lost if position[axis] in serious}
        yield from line_remarks(page, grave, axis, state, "unreadable")
        yield from line_remarks(page, lost - grave, axis, state, None)
    message, held = "The row is too low for all the text.", ("as built", "too low")
    clipped = (p for p in view.cells if p[0] in lowered and _loses_lines(view, p))
    yield from gathered(view.remark(position, "row height", message, held) for position in clipped)


def is_cut(view: View, position: Position) -> bool:
    """A number that does not fit shows as ###. Text runs on, until it meets a filled cell."""
    (row, column), style, box = position, view.style(position), view.box(position)
    room, needed = box.right - box.left - style.indent * _INDENT, view.text_width(position)
    if needed <= room or box.right == box.left:
        return False
    if style.shrinks:
        return style.size * room / needed < SMALLEST_TYPE
    is_sliver = room < _SLIVER * PIXELS_PER_CHARACTER * style.size / 11
    if isinstance(view.value(position), float):
        return style.format != "General" or is_sliver  # General rounds to fit
    beside = row, column + (-1 if style.align == "right" else 1)
    return is_sliver and (style.wraps or position in view.spans or beside in view.frame.sheet.cells)


def _loses_lines(view: View, position: Position) -> bool:
    style, box = view.style(position), view.box(position)
    lines = math.ceil(view.text_width(position) / (box.right - box.left or math.inf))
    return style.wraps and lines * style.size > view.geometry.height(position[0])
