"""Whether a file that we have just written holds the cells that were planned."""

from collections.abc import Iterable
from pathlib import Path

from workbook_engine.basics.worker import Worker
from workbook_engine.excel.plan import Position
from workbook_engine.excel.reading.book import Book, Sheet, read_book

_Cells = dict[Position, tuple[object, ...]]

_SHEETS_TO_SHARE = 30  # fewer are read before a second process has started


class ReadBack:
    """A worker reads nearly half of a large workbook, since the user is waiting for this alone."""

    def __init__(self, planned: Book) -> None:
        self._planned = planned
        self._helper = None
        if len(planned.sheets) >= _SHEETS_TO_SHARE:
            self._helper = Worker(_Helper, "The workbook that was written could not be read back.")

    def matches(self, written: Book) -> bool:
        planned, names = self._planned, list(self._planned.sheets)
        if (planned.names, names) != (written.names, list(written.sheets)):
            return False
        own = len(names)
        if self._helper:
            own = own * 5 // 9
            self._helper.send("read", written.path, names[own:])
        found: list[object] = [_plain_cells(written.sheets[name]) for name in names[:own]]
        found += self._helper.result() if self._helper else []
        return found == [sheet.cells for sheet in planned.sheets.values()]

    def close(self) -> None:
        if self._helper:
            self._helper.close()


class _Helper:
    def read(self, path: Path, names: Iterable[str]) -> list[_Cells | None]:
        """As bare tuples, which are quicker to send."""
        sheets = read_book(path).sheets
        found = (_plain_cells(sheets[name]) for name in names)
        return [c and dict(zip(c, map(tuple, c.values()), strict=True)) for c in found]


def _plain_cells(sheet: Sheet) -> _Cells | None:
    """None if the sheet has what no plan can say."""
    is_plain = not (sheet.names or sheet.grid.arrays or sheet.grid.errors)
    return dict(sheet.cells) if is_plain else None
