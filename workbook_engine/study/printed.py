"""Comparing computed numbers with printed digits."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from workbook_engine.basics.arrays import Array

# In last digits. A sum such as 1714.5 is a tie, which float error must not settle.
_TIE = 1e-9


@dataclass(frozen=True)
class Comparison:
    """One column of a printed table."""

    model: str
    table: str
    column: str
    cells: int
    exact: int  # cells that round to the printed digits
    worst_miss: float  # in the column's own unit
    worst_miss_digits: float  # in units of the last printed digit
    tolerance: str
    ok: bool


@dataclass(frozen=True)
class IntervalCheck:
    """Whether a column's printed results can follow from its printed inputs, as rounded."""

    table: str
    column: str
    cells: int
    impossible: int
    erratum: str  # the one that explains it, if any

    @property
    def ok(self) -> bool:
        return bool(self.impossible) == bool(self.erratum)


@dataclass(frozen=True)
class Erratum:
    model: str
    slip: str
    effect: str


@dataclass(frozen=True)
class NotReproducible:
    table: str
    reason: str


@dataclass(frozen=True)
class Reproduction:
    comparisons: tuple[Comparison, ...]
    intervals: tuple[IntervalCheck, ...] = ()
    errata: tuple[Erratum, ...] = ()
    not_reproducible: tuple[NotReproducible, ...] = ()

    @property
    def ok(self) -> bool:
        return all(row.ok for row in self.comparisons) and all(row.ok for row in self.intervals)


def last_digits(printed: Sequence[str]) -> Array:
    """What one unit of each number's last digit is worth."""
    return np.array([10.0 ** int(Decimal(text).as_tuple().exponent) for text in printed])


def compare(
    model: str,
    table: str,
    column: str,
    printed: Sequence[str],
    computed: ArrayLike,
    tolerance: float | None = None,
) -> Comparison:
    """Each cell must lie within `tolerance`, or else within one unit of its last digit."""
    digits = last_digits(printed)
    values, stated = np.asarray(computed, dtype=float), np.array(printed, dtype=float)
    if values.shape != stated.shape:
        raise ValueError(f"{table}, {column}: {values.size} values for {stated.size} printed cells")
    miss = np.abs(values - stated)
    # A spreadsheet rounds halves away from zero.
    rounded = np.sign(values) * np.floor(np.abs(values) / digits + 0.5 + _TIE)
    return Comparison(
        model,
        table,
        column,
        len(printed),
        int((rounded == np.round(stated / digits)).sum()),
        float(miss.max()),
        float((miss / digits).max()),
        "1 last digit" if tolerance is None else f"{tolerance:g}",
        bool((miss <= (digits if tolerance is None else tolerance) + _TIE * digits).all()),
    )
