"""Comparing every formula cell, as an engine recalculates it, with the Python result."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from workbook_engine.excel.plan import Plan, Position, Value, address
from workbook_engine.excel.reading.book import book_of, read_book
from workbook_engine.excel.recalculation.engines import LiveBook, Results, available, recalculate
from workbook_engine.excel.recalculation.read_back import ReadBack

RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Mismatch:
    sheet: str
    cell: str
    node: str
    python: Value
    recalculated: Value


@dataclass(frozen=True)
class CrossCheck:
    engine: str
    compared: int
    mismatches: tuple[Mismatch, ...]
    note: str = ""  # why the engine is not the one asked for

    @property
    def agreed(self) -> int:
        return self.compared - len(self.mismatches)


@contextmanager
def cross_checking(plan: Plan, engine: str) -> Iterator[Callable[[Path], CrossCheck]]:
    """Gives the check of the plan's file, which is to be written meanwhile.

    ironcalc sets out on the planned cells at once. Its results count only if the file, read back,
    holds just those cells. Otherwise it starts again, on what the file does hold.
    """
    engine, note = available(engine)

    def compared(results: Results) -> CrossCheck:
        return CrossCheck(engine, *_compare(plan, results), note)

    if engine != "ironcalc":
        yield lambda path: compared(recalculate(path, engine))
        return
    planned = book_of(plan)

    def check(path: Path) -> CrossCheck:
        written = read_book(path)
        if read_back.matches(written):
            return compared(_strictly(early))
        with closing(LiveBook(written)) as live:
            return compared(_strictly(live))

    with closing(LiveBook(planned)) as early:
        early.start()
        with closing(ReadBack(planned)) as read_back:
            yield check


def _strictly(live: LiveBook) -> Results:
    """A cell that stands at its stored value would only agree with itself."""
    calculated, declined = live.calculated(), live.not_recalculated

    def value(sheet: str, position: Position) -> Value:
        if position in calculated.get(sheet, ()) and (sheet, position) not in declined:
            return calculated[sheet][position]
        return f"has no result: {declined.get((sheet, position), 'the file has no formula there')}"

    return value


def _compare(plan: Plan, results: Results) -> tuple[int, tuple[Mismatch, ...]]:
    compared, mismatches = 0, []
    for page in plan.pages:
        for position, cell in page.cells.items():
            if cell.formula:
                compared += 1
                found = results(page.name, position)
                if not agree(cell.value, found):
                    mismatch = Mismatch(page.name, address(position), cell.node, cell.value, found)
                    mismatches.append(mismatch)
    return compared, tuple(mismatches)


def agree(one: Value, other: Value) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
    return type(one) is type(other) and one == other
