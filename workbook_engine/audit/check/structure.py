"""Findings about whole sheets and about the workbook's settings."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby

from workbook_engine.audit.findings import Finding
from workbook_engine.audit.returned.alignment import Frame, Moves
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import counted
from workbook_engine.excel.plan import Page, address
from workbook_engine.excel.reading.book import Book
from workbook_engine.excel.reading.formula_text import Reference, operands
from workbook_engine.graph.graph import column_letters

_OTHER_WORKBOOK = re.compile(r"\[[^\]]+\][^\[\]]*!")


def sheet_findings(opened: Opened, casualties: Counter[str]) -> Iterator[Finding]:
    for page in opened.plan.pages:
        frame, broken = opened.frames.get(page.name), casualties[page.name]
        toll = f" Formulas or names that now point at the wrong cells: {broken:,}." * bool(broken)
        if frame is None:
            yield Finding(
                page.name, "", "sheet-removed", f"The sheet {page.name} has been removed.{toll}"
            )
            continue
        if frame.is_sorted:
            yield _sorted(page, frame)
        elif frame.shifted:
            yield _shift(frame, toll or " The formulas followed their cells.")
        elif broken and frame.sheet.name != page.name:
            message = (
                f"The sheet was renamed from {page.name}, but references to it were not.{toll}"
            )
            yield Finding(frame.sheet.name, "", "broken-reference", message)
        yield from _hidden(page, frame)


def setting_findings(book: Book) -> Iterator[Finding]:
    if book.manual_calculation:
        message = "Calculation is set to manual, so results do not follow edits."
        yield Finding("", "", "manual-calculation", message, "", "automatic", "manual")
    if book.precision_as_displayed:
        message = "Precision is set to as displayed, so Excel rounds every result as it goes."
        yield Finding("", "", "precision-as-displayed", message)
    in_cells = [
        Finding(
            sheet.name,
            address(position),
            "external-link",
            "This cell reads another workbook.",
            found=cell.formula,
        )
        for sheet in book.sheets.values()
        for position, cell in sheet.cells.items()
        if cell.formula and "[" in cell.formula
        if any(_OTHER_WORKBOOK.search(str(operand)) for operand in operands(cell.formula))
    ]
    yield from in_cells
    if book.external_links and not in_cells:
        links = ", ".join(book.external_links)
        yield Finding("", "", "external-link", f"The workbook links to {links}.", found=links)


def _sorted(page: Page, frame: Frame) -> Finding:
    totals = (cell.formula for cell in page.cells.values() if cell.look == "total" and cell.formula)
    areas = {each.area for text in totals for each in operands(text) if isinstance(each, Reference)}
    spans = [range(area.top, area.bottom + 1) for area in areas]
    mixed = any((row in span) != (to in span) for row, to in frame.rows.items() for span in spans)
    toll = "The totals now add up other years or seasons, and are wrong." * mixed
    message = f"The scenarios' rows have been sorted. {toll}".strip()
    return Finding(frame.sheet.name, address((min(frame.rows), 1)), "rows-sorted", message)


def _shift(frame: Frame, consequence: str) -> Finding:
    rows = _steps(frame.rows, "row", str)
    columns = _steps(frame.columns, "column", column_letters)
    cell = address((rows[0][0] if rows else 1, columns[0][0] if columns else 1))
    message = f"The layout has shifted: {'; '.join(words for _, words in rows + columns)}."
    return Finding(frame.sheet.name, cell, "layout-shifted", message + consequence)


def _steps(moves: Moves, line: str, spell: Callable[[int], str]) -> list[tuple[int, str]]:
    """Each insertion or deletion: where it is now, and words for it."""
    steps = []
    previous, reached = 0, 0
    for number in range(1, max(moves, default=0) + 1):
        to = moves.get(number, number)
        if to is None:
            continue
        if deleted := number - previous - 1:
            steps.append(
                (reached + 1, f"{counted(deleted, line)} deleted at {line} {spell(reached + 1)}")
            )
        if (inserted := to - reached - 1) > 0:
            steps.append(
                (reached + 1, f"{counted(inserted, line)} inserted at {line} {spell(reached + 1)}")
            )
        previous, reached = number, to
    return steps


def _hidden(page: Page, frame: Frame) -> Iterator[Finding]:
    sheet = frame.sheet
    if sheet.hidden:
        yield Finding(sheet.name, "", "hidden", f"The sheet {sheet.name} is hidden.")
    if not (sheet.hidden_rows or sheet.hidden_columns):
        return
    used = [at for p, cell in page.cells.items() if cell.value is not None and (at := frame.at(p))]
    for axis, hidden in enumerate((sheet.hidden_rows, sheet.hidden_columns)):
        lines = sorted(hidden & {position[axis] for position in used})
        for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0]):
            numbers = [number for _, number in run]
            first, last = (column_letters(n) if axis else str(n) for n in (numbers[0], numbers[-1]))
            line = "Column" if axis else "Row"
            words = f"{line} {first} is" if first == last else f"{line}s {first} to {last} are"
            cell = address(min(position for position in used if position[axis] == numbers[0]))
            yield Finding(sheet.name, cell, "hidden", f"{words} hidden.")
