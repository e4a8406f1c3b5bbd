"""Comparing every formula cell, as an engine recalculates it, with the Python result."""

import math
from dataclasses import dataclass
from pathlib import Path

from workbook_engine.excel.plan import Plan, Value, address
from workbook_engine.excel.recalculation.engines import recalculate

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

    @property
    def agreed(self) -> int:
        return self.compared - len(self.mismatches)


def cross_check(path: Path, plan: Plan, engine: str) -> CrossCheck:
    results = recalculate(path, engine)
    compared, mismatches = 0, []
    for page in plan.pages:
        for position, cell in page.cells.items():
            if cell.formula:
                compared += 1
                found = results(page.name, position)
                if not agree(cell.value, found):
                    mismatch = Mismatch(page.name, address(position), cell.node, cell.value, found)
                    mismatches.append(mismatch)
    return CrossCheck(engine, compared, tuple(mismatches))


def agree(one: Value, other: Value) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
    return type(one) is type(other) and one == other
