"""What a comparison of two workbooks reports."""

from dataclasses import dataclass
from typing import Literal

from workbook_engine.excel.plan import Value

Kind = Literal[
    "input", "parameter", "formula", "layout", "scenario", "result", "label", "appearance", "added"
]


@dataclass(frozen=True)
class Difference:
    kind: Kind
    name: str
    sheet: str
    cell: str
    old: Value
    new: Value


@dataclass(frozen=True)
class Movement:
    """One result of one scenario. Each share is the effect of that change alone."""

    scenario: str
    name: str
    label: str
    unit: str
    old: Value
    new: Value
    change: float | None
    shares: dict[str, float]
    remainder: float | None  # the interaction of the changes, and what could not be tried alone


@dataclass(frozen=True)
class Diff:
    old: str
    new: str
    differences: tuple[Difference, ...]
    movements: tuple[Movement, ...]

    @property
    def identical(self) -> bool:
        return not self.differences
