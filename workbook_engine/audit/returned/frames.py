"""Telling which of a workbook's sheets is which of ours, whatever they are now called."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from workbook_engine.audit.returned.alignment import Frame, align, shape, sorted_frame
from workbook_engine.excel.plan import Cell, Page, Plan
from workbook_engine.excel.reading.book import EMPTY, Book, Content, Sheet
from workbook_engine.excel.reading.formula_text import Reference, operands
from workbook_engine.excel.sheet_names import RECORD, SUMMARY

_ENOUGH_IN_COMMON = 0.5
_TITLE_ROWS = 7


class Frames(Mapping[str, Frame]):
    """By the name that each page was built with. A removed sheet has no entry.

    A sheet that has its name and title is read only when asked for, so a trace reads few.
    """

    def __init__(self, book: Book, plan: Plan, record: Sheet | None) -> None:
        self._book, self._plan = book, plan
        self._pages = {page.name: page for page in plan.pages if page.name != RECORD}
        self._sheets = {name: sheet for name, sheet in book.sheets.items() if sheet is not record}
        self._frames = {RECORD: Frame(record)} if record else {}

    def __getitem__(self, name: str) -> Frame:
        if name not in self._frames:
            page = self._pages[name]
            sheet = self._as_named(page) or self._renamed[name]
            rows = [row for row, _ in self._plan.headlines] if name == SUMMARY else []
            self._frames[name] = sorted_frame(page, sheet, rows) or align(page, sheet)
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return (page.name for page in self._plan.pages if page.name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _as_named(self, page: Page) -> Sheet | None:
        sheet = self._sheets.get(page.name)
        strangers = (self._sheets[name] for name in self._strangers if self._uses[name])
        if any(_has_its_title(page, stranger) for stranger in strangers):
            return None
        return sheet if sheet and _has_its_title(page, sheet) else None

    @cached_property
    def _strangers(self) -> set[str]:
        return self._sheets.keys() - self._pages.keys()

    @cached_property
    def _uses(self) -> Counter[str]:
        """Of a sheet and its copy, ours is the one that the summary and the defined names use."""
        summary = self._sheets.get(SUMMARY)
        formulas = [f"={target}" for target in self._book.names.values()]
        formulas += [c.formula for c in summary.cells.values() if c.formula] if summary else []
        used = (each for formula in formulas for each in operands(formula))
        return Counter(each.area.sheet for each in used if isinstance(each, Reference))

    @cached_property
    def _renamed(self) -> dict[str, Sheet]:
        """The other pages, each matched to the free sheet that is most like it."""
        unsure = [page for page in self._pages.values() if not self._as_named(page)]
        taken = self._pages.keys() - {page.name for page in unsure}
        free = {n: _contents(s.cells.values()) for n, s in self._sheets.items() if n not in taken}
        scores = []
        for page in unsure:
            ours = _contents(page.cells.values())
            for name, theirs in free.items():
                in_common, is_named = len(ours & theirs) / len(ours), name == page.name
                if in_common >= _ENOUGH_IN_COMMON or is_named:
                    titled = _has_its_title(page, self._sheets[name])
                    rank = titled, self._uses[name] * titled, titled and is_named, in_common
                    scores.append((rank, is_named, page.name, name))
        matched = {}
        for *_, ours_named, name in sorted(scores, reverse=True):
            if ours_named not in matched and name in free:
                matched[ours_named] = self._sheets[name]
                del free[name]
        return matched


def _has_its_title(page: Page, sheet: Sheet) -> bool:
    """Wherever rows or columns inserted before it have pushed it."""
    title = (page.cells.get((row, 1)) for row in range(1, _TITLE_ROWS + 1))
    lines = {cell.value for cell in title if cell and not cell.node and not cell.formula} - {None}
    corner = ((row, column) for column in (1, 2, 3) for row in range(1, 3 * _TITLE_ROWS))
    return lines <= {sheet.cells.get(position, EMPTY).value for position in corner}


def _contents(cells: Iterable[Cell | Content]) -> set[object]:
    return {shape(cell.formula, cell.value) for cell in cells} - {None}
