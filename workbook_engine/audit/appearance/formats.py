"""Whether a number format shows the number that its cell holds, in the cell's own unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from workbook_engine.audit.appearance.sense import same_unit
from workbook_engine.excel.reading.format_codes import display, thresholds

_NUMBER = re.compile(r"(?:\d[\d,]*\.?\d*|\.\d+)(?:E[-+]\d+)?")
_ORNAMENTS = re.compile(r"[-−–—()+.,*▲▼↑↓\s]")
_SCALES = {"k": 1e3, "K": 1e3, "thousand": 1e3, "M": 1e6, "million": 1e6}
_PROBES: tuple[float | str, ...] = (0.0, 0.0123456789, -1.23456789, 1234567.891, "text")
_SHORT_FOR = {"°F": "°", "°C": "°", "h": ":00"}
_TOO_COARSE = 0.1  # of the largest number among its like


class Reading(NamedTuple):
    """What a reader takes a displayed number to be."""

    number: float
    step: float
    words: str  # beside it, other than its own unit

    def agrees(self, number: float, slack: float = 0) -> bool:
        return abs(self.number - number) <= (self.step + slack) / 2 + abs(number) * 1e-12


def misleads(value: float | str, code: str, planned: str, unit: str, largest: float) -> bool:
    """`largest` is the size of the greatest number in the cell's column."""
    if isinstance(value, str):
        return display(value, code).text.strip() != value.strip()
    ours, theirs = _reading(value, planned, unit), _reading(value, code, unit)
    if theirs.words == "<":  # as in "<0.01"
        return not 0 <= value < theirs.number <= max(largest * _TOO_COARSE, ours.step)
    if theirs.words not in ("", ours.words):
        return True
    if not ours.agrees(value):  # a model may declare a format that scales
        return not theirs.agrees(ours.number, ours.step)
    error = abs(theirs.number - value)
    coarse = error > max(largest * _TOO_COARSE, abs(ours.number - value))
    return coarse or not theirs.agrees(value) or _is_fixed(value, code)


@lru_cache(maxsize=2**10)
def same_format(code: str, planned: str) -> bool:
    """Programs respell formats when they save, so only what they show is compared."""
    return code == planned or all(
        display(probe, code) == display(probe, planned)
        for probe in (*_PROBES, *turning_points(code))
    )


def turning_points(code: str) -> list[float]:
    """Values at which a format with conditions of its own may begin to show something else."""
    return [limit * factor for limit in thresholds(code) for factor in (1, 1.1, 0.9)]


def _is_fixed(value: float, code: str) -> bool:
    """Right for now, perhaps, but it would not follow an edit. A dash for 0 alone is usual."""
    return display(value or 1.0, code).step is None


def _reading(value: float, code: str, unit: str) -> Reading:
    shown = display(value, code)
    text = "".join(shown.text.split())
    match = _NUMBER.search(text)
    before, after = (text[: match.start()], text[match.end() :]) if match else (text, "")
    number = float(match[0].replace(",", "")) if match else 0.0
    if any(sign in before for sign in "-−–▼↓") or after.startswith("-") or before.endswith("("):
        number = -number
    beside = _NUMBER.sub("", shown.text, count=1).strip()
    is_own = unit and (same_unit(beside, unit) or beside == _SHORT_FOR.get(unit))
    words = "" if is_own else _ORNAMENTS.sub("", before + after)
    scale = 0.01 if words == "%" and unit in ("", "1") else _SCALES.get(words)
    return Reading(number * (scale or 1), (shown.step or 0) * (scale or 1), "" if scale else words)
