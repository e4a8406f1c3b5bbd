"""Whether one row is the sum of others, and how unlikely that is by chance."""

from collections.abc import Iterator
from itertools import chain
from math import log10
from typing import NamedTuple

import numpy as np

from workbook_engine.basics.arrays import Array

_EXACT = 1e-9  # relative, which is what a spreadsheet's CSV keeps
_MOST_DIGITS = 10
_MOST_MEASURES = 4  # count as evidence, since further ones mostly follow from these
_MOST_COPIES = 3
_ANY_CHOICE_UP_TO = 22  # rows; among more, only runs of neighbours are tried


class Match(NamedTuple):
    rows: Array
    of_all: bool  # every row that was offered
    exact: bool  # not merely to the digits shown
    in_proportion: bool  # the rows are multiples of one another, as made-up figures often are
    evidence: float  # the digits that agree, less those that trying many choices accounts for
    wary_evidence: float  # without those that round figures or one large row account for


def sums_giving(total: Array, others: Array) -> Iterator[Match]:
    """Choices of `others` (row × measure × step) that add up to `total` wherever it is not NaN."""
    given = ~np.isnan(total)
    target, parts = total[given], np.nan_to_num(others[:, given])
    if not target.any():
        return
    unit, noise = _last_digits(target), _EXACT * np.abs(target)
    # One number for each row. The weights are uneven, so that errors do not cancel.
    weights = np.sqrt(np.arange(2, len(target) + 2)) / (np.abs(target) + unit)
    filled = np.flatnonzero(parts.any(axis=1))
    fitting = filled[((parts[filled] >= 0) & (parts[filled] <= target + unit + noise)).all(axis=1)]
    # A row that equals the total alone would hide the choices that add up to both.
    equal = (parts[fitting] >= np.maximum(target - unit - noise, 0.99 * target)).all(axis=1)
    smaller = fitting[~equal]
    choices = chain(
        [(filled, 1)] * bool(len(filled)),
        _choices(smaller, parts[smaller] @ weights, target @ weights),
        ((row, len(fitting)) for row in fitting[equal][:_MOST_COPIES, None]),
    )
    for rows, tries in choices:
        error = np.abs(parts[rows].sum(axis=0) - target)
        if (error > noise + unit * (len(rows) + 1) / 2).any():
            continue
        exact = bool((error <= noise).all())
        shares = (parts[rows] @ weights / (target @ weights or 1))[:, None]
        alike = bool((np.abs(parts[rows] - shares * target) <= unit + noise).all())
        precision = np.maximum(unit, 2 * error)
        plain = wary = np.abs(target) / precision
        if len(rows) > 1:
            beyond_largest = np.abs(target - parts[rows].max(axis=0))
            wary = np.minimum(plain, beyond_largest / np.maximum(precision, _grain(parts, unit)))
        evidence = (_digits(odds, given, exact, alike) - log10(tries) for odds in (plain, wary))
        yield Match(rows, rows is filled, exact, alike, *evidence)


def _digits(odds: Array, given: Array, exact: bool, alike: bool) -> float:
    """How many digits agree, from the odds against each given figure agreeing by chance."""
    digits = np.zeros(given.shape)
    digits[given] = np.log10(np.maximum(1, odds))
    best, *rest = np.sort(digits.max(axis=1))[::-1][: 1 if alike else _MOST_MEASURES]
    # Like things have like ratios, so a further measure that agrees roughly says little.
    return float(best + sum(max(0, each - (not exact)) for each in rest))


def _grain(parts: Array, unit: Array) -> Array:
    """What all of a column's figures are multiples of, such as 500 or 1.25."""
    grains: Array = np.gcd.reduce(np.rint(parts / unit).astype(np.int64)) * unit
    return grains


def _last_digits(values: Array) -> Array:
    """What the last digit of each is worth, whether decimals or significant digits were kept."""
    written = [f"{abs(value):.{_MOST_DIGITS - 1}e}".split("e") for value in values.tolist()]
    first = np.array([int(exponent) for _, exponent in written])
    length = np.array([len(digits.rstrip("0")) - 1 for digits, _ in written])
    by_decimals = (first + 1 - length)[values != 0].min()
    by_digits = np.where(values != 0, first + 1 - length.max(), by_decimals)
    units: Array = 10.0 ** np.minimum(np.maximum(by_decimals, by_digits), 0)
    return units


def _choices(fitting: Array, sizes: Array, wanted: float) -> Iterator[tuple[Array, float]]:
    """The nearest run and the nearest choice of any rows, each with how many like it there are."""
    count = len(fitting)
    if not count:
        return
    running = np.append(0, np.cumsum(sizes))
    start, stop = _nearest_pair(-running, running, wanted)
    if start < stop:
        yield fitting[start:stop], count * (count + 1) / 2
    if 2 < count <= _ANY_CHOICE_UP_TO and running[-1] > wanted:
        half = count // 2
        first, second = _nearest_pair(_every_sum(sizes[:half]), _every_sum(sizes[half:]), wanted)
        if bits := first | second << half:
            yield fitting[(bits >> np.arange(count)) & 1 == 1], 2**count


def _every_sum(sizes: Array) -> Array:
    """The bits of a sum's position say which sizes are in it."""
    sums = np.zeros(1)
    for size in sizes.tolist():
        sums = np.concatenate([sums, sums + size])
    return sums


def _nearest_pair(first: Array, second: Array, wanted: float) -> tuple[int, int]:
    """The positions of the two whose sum comes nearest."""
    order = np.argsort(second, kind="stable")
    above = np.searchsorted(second[order], wanted - first)
    partners = order[np.clip([above - 1, above], 0, len(order) - 1)]
    side, at = divmod(int(np.abs(first + second[partners] - wanted).argmin()), len(first))
    return at, int(partners[side, at])
