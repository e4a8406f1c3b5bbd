"""Telling which of a workbook's sheets is which of ours, whatever they are now called."""

from collections.abc import Iterable, Mapping

from workbook_engine.audit.returned.alignment import shape
from workbook_engine.excel.plan import Cell, Page
from workbook_engine.excel.reading.book import EMPTY, Content, Sheet

_ENOUGH_IN_COMMON = 0.5
_TITLE_ROWS = 7


def match_sheets(pages: Iterable[Page], sheets: Mapping[str, Sheet]) -> dict[str, Sheet]:
    """By the name that each page was built with. A removed sheet has no entry."""
    matched, unsure = {}, []
    for page in pages:
        if page.name in sheets and _has_its_title(page, sheets[page.name]):
            matched[page.name] = sheets[page.name]
        else:
            unsure.append(page)
    free = {
        name: _contents(s.cells.values())
        for name, s in sheets.items()
        if unsure and name not in matched
    }
    scores = []
    for page in unsure:
        ours = _contents(page.cells.values())
        for name, theirs in free.items():
            in_common = len(ours & theirs) / len(ours)
            if in_common >= _ENOUGH_IN_COMMON or name == page.name:
                titled = _has_its_title(page, sheets[name])
                scores.append(((titled, in_common, name == page.name), page.name, name))
    for _, ours_named, name in sorted(scores, reverse=True):
        if ours_named not in matched and name in free:
            matched[ours_named] = sheets[name]
            del free[name]
    return matched


def _has_its_title(page: Page, sheet: Sheet) -> bool:
    title = (page.cells.get((row, 1)) for row in range(1, _TITLE_ROWS + 1))
    return all(
        sheet.cells.get((row, 1), EMPTY).value == cell.value
        for row, cell in enumerate(title, start=1)
        if cell and not cell.node and not cell.formula
    )


def _contents(cells: Iterable[Cell | Content]) -> set[object]:
    return {shape(cell.formula, cell.value) for cell in cells} - {None}
