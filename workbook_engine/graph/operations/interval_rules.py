"""The ways in which operations carry imprecise arguments through to their results."""

from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.errors import ModelError


class Interval(NamedTuple):
    low: Array
    high: Array


Compute = Callable[..., Array]
IntervalRule = Callable[..., Interval]  # given the operation's values, then each argument


def rising(values: Compute, *args: Interval) -> Interval:
    return Interval(*(values(*ends) for ends in zip(*args, strict=True)))


def at_corners(values: Compute, *args: Interval) -> Interval:
    results = [values(*corner) for corner in product(*args)]
    return Interval(reduce(np.minimum, results), reduce(np.maximum, results))


def exact_from(first: int) -> IntervalRule:
    """Rising in the arguments before `first`. The others, such as keys, must be exact."""

    def rule(values: Compute, *args: Interval) -> Interval:
        if not all(np.array_equal(*arg) for arg in args[first:]):
            raise ModelError("A look-up or count has no interval for an imprecise key.")
        return rising(values, *args)

    return rule


def unbounded_where(mask: Array, interval: Interval) -> Interval:
    largest = np.sqrt(np.finfo(float).max)  # finite, so that a later product with 0 is 0
    return Interval(np.where(mask, -largest, interval.low), np.where(mask, largest, interval.high))
