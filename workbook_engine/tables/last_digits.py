"""How finely a table's numbers are printed."""

import re
from collections.abc import Sequence

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.tables.cells import StoredNumber

_MOST_DIGITS = 12  # beyond these, two programs' float errors differ


def last_digits(written: Sequence[str], values: Array | None = None) -> Array:
    """What one unit of each number's last digit is worth, and NaN where there is no number.

    It is a value over the whole number that its digits spell, whatever the decimal mark or unit.
    """
    values = np.abs(np.array(written, float) if values is None else values)
    digits = [re.sub(r"[eE][-+]?\d+|\D", "", cell) for cell in written]
    spelled = np.array([float(each or 0) for each in digits])
    nonzero = (values > 0) & (spelled > 0)
    last = np.array([10.0 ** (1 - len(each)) for each in digits])
    last /= [100 if "%" in cell else 1 for cell in written]
    if nonzero.any():
        last[nonzero] = [float(f"{x:.12g}") for x in values[nonzero] / spelled[nonzero]]
        last[~nonzero] = np.minimum(last[~nonzero], last[nonzero].max())
        # A stored or unrounded number has lost its trailing zeros, so its column must tell.
        unrounded = spelled.max() >= 10**_MOST_DIGITS
        bare = [unrounded or isinstance(cell, StoredNumber) for cell in written]
        last[bare] = last[nonzero].min()
        finest = 10.0 ** (np.floor(np.log10(values[nonzero].max())) + 1 - _MOST_DIGITS)
        last = np.maximum(last, finest)
    return np.where(np.isnan(values), np.nan, last)
