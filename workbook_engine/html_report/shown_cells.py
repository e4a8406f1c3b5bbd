"""The workbook's cells with the values that the page shows."""

from contextlib import suppress
from functools import cache

from workbook_engine.audit.returned.cell_map import CellMap, Spot
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.errors import EngineError
from workbook_engine.excel.number_formats import formatted
from workbook_engine.excel.plan import Area, Value
from workbook_engine.excel.reading.book import EMPTY
from workbook_engine.excel.recalculation.engines import Results


class Standing(CellMap):
    """Recalculated by the chosen engine; or, where that fails, as stored."""

    def __init__(self, opened: Opened, engine: str) -> None:
        super().__init__(opened)
        self.engine: str | None = None
        self._results: Results | None = None
        with suppress(EngineError):
            live = opened.live_in(engine)
            for _, frame in opened.pages[:1]:  # so that an engine that fails does so here
                formulas = (at for at, content in frame.sheet.cells.items() if content.formula)
                live.value(frame.sheet.name, next(formulas, (1, 1)))
            self._results, self.engine = live.value, live.engine
        # Every cell is described, so each is asked about once for every formula that uses it.
        self._expected = cache(super().expected)
        self._origin = cache(super().origin)

    def value(self, spot: Spot) -> Value:
        content = self.opened.book.sheets[spot[0]].cells.get(spot[1], EMPTY)
        return self._results(*spot) if content.formula and self._results else content.value

    def expected(self, spot: Spot) -> str | None:
        return self._expected(spot)

    def origin(self, spot: Spot) -> str:
        return self._origin(spot)

    def shown(self, spot: Spot) -> str:
        """In the number format that the cell was built with."""
        owner, value = self.owner(spot), self.value(spot)
        if value is None and self.formula(spot):
            return "no result"
        return formatted(value, owner.cell.format if owner else "General")

    def followed(self, planned: Area) -> list[Spot | None]:
        """Where each cell of a planned area is now, or None. A table has the rows it has now."""
        frame = self.opened.frames.get(planned.sheet)
        for table in self.opened.tables(planned.sheet).values():
            is_whole = (table.planned.top, table.planned.bottom) == (planned.top, planned.bottom)
            if frame and is_whole and table.resized and (column := frame.line(1, planned.left)):
                return [(frame.sheet.name, (row.number or 0, column)) for row in table.rows]
        places = (frame and frame.at(position) for position in planned.positions())
        return [(frame.sheet.name, place) if frame and place else None for place in places]
