"""Which sheets, rows and columns the page draws. What has a finding is always among them."""

from collections.abc import Collection, Iterable

from workbook_engine.audit.findings import Audit, Change, Finding
from workbook_engine.audit.returned.cell_map import CellMap, Spot
from workbook_engine.excel.reading.formula_text import read_operand
from workbook_engine.excel.sheet_names import ABOUT, COLUMNS, FIGURES, RECORD

SCENARIO_CELLS = 12_000  # about 2 MB of page
MOST_ROWS = 400
MOST_COLUMNS = 120
_WIDEST_GAP = 3  # of empty rows or columns
_WORDS_ONLY = (ABOUT, COLUMNS, FIGURES, RECORD)


def spot_of(cells: CellMap, entry: Finding | Change) -> Spot | None:
    """The cell that a finding or change leads to; the first, if it names a range."""
    operand = read_operand(entry.cell)
    if isinstance(operand, str) or entry.sheet not in cells.opened.book.sheets:
        return None
    return entry.sheet, (operand.area.top, operand.area.left)


def chosen_sheets(cells: CellMap, audit: Audit) -> list[str]:
    """Scenarios fill what room is left after those with findings, the edited ones first."""
    found = {finding.sheet for finding in audit.findings}
    changed = {change.sheet for change in audit.changes}
    pages = {frame.sheet.name: page for page, frame in cells.opened.pages}
    chosen = found | {n for n, p in pages.items() if p.case is None and p.name not in _WORDS_ONLY}
    scenarios = [name for name, page in pages.items() if page.case is not None]
    room = SCENARIO_CELLS
    for name in sorted(scenarios, key=lambda name: (name not in found, name not in changed)):
        if room > 0:
            chosen.add(name)
            room -= len(pages[name].cells)
    return [name for name in cells.opened.book.sheets if name in chosen]


def chosen_lines(used: Iterable[int], wanted: Collection[int], most: int) -> list[int]:
    """Rows or columns to draw. Of too many, both ends: totals stand at the foot."""
    lines = sorted(set(used))
    if len(lines) > most:
        lines = lines[: most * 3 // 4] + lines[-(most // 4) :]
    drawn = [0]
    for line in sorted({*lines, *wanted}):
        drawn += range(drawn[-1] + 1 if line - drawn[-1] <= _WIDEST_GAP + 1 else line, line + 1)
    return drawn[1:]
