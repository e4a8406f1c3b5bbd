"""Telling which of a workbook's sheets is which of ours, whatever they are now called."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from workbook_engine.audit.returned.alignment import shape
from workbook_engine.excel.plan import Cell, Page
from workbook_engine.excel.reading.book import EMPTY, Content, Sheet
from workbook_engine.excel.reading.formula_text import Reference, operands
from workbook_engine.excel.sheet_names import SUMMARY

_ENOUGH_IN_COMMON = 0.5
_TITLE_ROWS = 7


def match_sheets(
    pages: Sequence[Page], sheets: Mapping[str, Sheet], definitions: Iterable[str]
) -> dict[str, Sheet]:
    """By the name that each page was built with. A removed sheet has no entry.

    Of a sheet and its copy, ours is the one that the summary and the defined names use.
    """
    strangers = sheets.keys() - {page.name for page in pages}
    uses = _uses(sheets.get(SUMMARY), definitions) if strangers else Counter()
    rivals = [sheets[name] for name in strangers if uses[name]]
    matched, unsure = {}, []
    for page in pages:
        has_rival = any(_has_its_title(page, rival) for rival in rivals)
        if page.name in sheets and _has_its_title(page, sheets[page.name]) and not has_rival:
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
                is_named = name == page.name
                rank = titled, uses[name] * titled, titled and is_named, in_common, is_named
                scores.append((rank, page.name, name))
    for _, ours_named, name in sorted(scores, reverse=True):
        if ours_named not in matched and name in free:
            matched[ours_named] = sheets[name]
            del free[name]
    return matched


def _uses(summary: Sheet | None, definitions: Iterable[str]) -> Counter[str]:
    cells = summary.cells.values() if summary else ()
    formulas = [*(cell.formula for cell in cells if cell.formula), *(f"={d}" for d in definitions)]
    used = (each for formula in formulas for each in operands(formula))
    return Counter(each.area.sheet for each in used if isinstance(each, Reference))


def _has_its_title(page: Page, sheet: Sheet) -> bool:
    title = (page.cells.get((row, 1)) for row in range(1, _TITLE_ROWS + 1))
    return all(
        sheet.cells.get((row, 1), EMPTY).value == cell.value
        for row, cell in enumerate(title, start=1)
        if cell and not cell.node and not cell.formula
    )


def _contents(cells: Iterable[Cell | Content]) -> set[object]:
    return {shape(cell.formula, cell.value) for cell in cells} - {None}
