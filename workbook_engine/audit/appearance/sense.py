"""Whether retyped words still say of a number what ours said."""

import re
from collections.abc import Iterable

from workbook_engine.basics.wording import plain
from workbook_engine.errors import InputError
from workbook_engine.excel.plan import Value
from workbook_engine.tables.units import conversion, period

_WORD = re.compile(r"-?\d+(?:[.,]\d+)*|[^\W\d_]+|[%/<>=]")
_AMOUNT = r"[km]?g|(?:kilo|milli)?grams?|lbs?|pounds?|(?:metric )?ton(?:ne)?s?"
_PER = r"\s*(?:/|\bper\b)\s*(?:h|hr|hour|d|day|week|month|y|yr|year|mi|mile|km|gal|trip|vehicle)"
_UNIT = re.compile(
    rf"(?:\b(?:{_AMOUNT}))?(?:{_PER}\b)+|\b(?:{_AMOUNT}|tp[hdy]|thousands?|millions?)\b|°\w|"
    r"(?<!\w)[x×] ?10+\b|000s",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"(?<![\w.])\d+\.\d+(?![.\d])|^\W*[\d,]+\W*$")
# Added to a label, these alter what it says of its number.
_QUALIFIER = re.compile(
    r"%|\b(?:percent|annual|yearly|monthly|not?|non|without|except|excl\w*|less|minus|only|"
    r"published)\b",
    re.IGNORECASE,
)


def spaced(value: Value) -> str:
    """Programs differ in how they store spaces and line breaks, and may make "2002" a number."""
    return "" if value is None else " ".join(plain(value).split())


def chart_words(text: str) -> str:
    """As they were planned: our charts are written with another mark in place of "!"."""
    return spaced(text.replace("\N{FULLWIDTH EXCLAMATION MARK}", "!"))


def same_unit(stated: str, ours: str) -> bool:
    """As `tons per day` and `tpd` are to `ton/day`."""
    try:
        return conversion(stated, ours, "") == 1 and period(stated) == period(ours)
    except InputError:
        return False


def brings_unit(old: str, new: str, units: Iterable[str] = ()) -> bool:
    """Whether the new text names a unit or scale that is neither in the old nor one of `units`."""
    known = [*units, *_UNIT.findall(old)]
    known += [unit.partition("/")[0] for unit in known]
    known += ["/" + unit.partition("/")[2] for unit in known]
    return any(
        not any(stated == unit or same_unit(stated, unit) for unit in known)
        for stated in _UNIT.findall(new)
    )


def brings_figure(old: str, new: str) -> bool:
    """A number with decimals, or one that stands alone. A date or a count is neither."""
    return bool(set(_FIGURE.findall(new)) - set(_FIGURE.findall(old)))


def says_otherwise(old: str, new: str, units: Iterable[str] = ()) -> bool:
    """Case, punctuation and a remark such as "(draft)" leave a label's sense as it was."""
    units = list(units)
    ours, theirs = (f" {' '.join(_WORD.findall(text.casefold()))} " for text in (old, new))
    known, added = (set(_QUALIFIER.findall(t.casefold())) for t in (" ".join([old, *units]), new))
    return (
        (bool(old) and ours not in theirs)
        or bool(added - known)
        or brings_unit(old, new, units)
        or brings_figure(old, new)
    )
