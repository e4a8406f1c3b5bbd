"""EMFAC's names for fuels and vehicle classes, and which rows they keep."""

import re
from functools import lru_cache

from workbook_engine.tables.cells import TOTAL_LABELS, name_key
from workbook_engine.tables.totals.words import total_wording

GASOLINE, HYBRID, TOTALS = "gasoline", "plug-in hybrid", "totals"

_FUELS = {
    **dict.fromkeys(("gas", "gasoline", "cat", "ncat"), GASOLINE),
    **dict.fromkeys(("phe", "phev", "pluginhybrid"), HYBRID),
    **dict.fromkeys(("dsl", "diesel"), "diesel"),
    **dict.fromkeys(("elec", "ele", "electric", "electricity", "bev"), "electric"),
    **dict.fromkeys(("ng", "cng", "lng", "naturalgas"), "natural gas"),
    **dict.fromkeys(("fcev", "fuelcell", "fuelcellelectricvehicle", "hydrogen", "h2"), "hydrogen"),
    **dict.fromkeys(("all", "allfuels", "tot", *TOTAL_LABELS), TOTALS),
}
_ALL_CLASSES = {"all", "allvehicles", *TOTAL_LABELS}
_EMFAC_CLASS = re.compile(
    r"lda|ldt[12]|mdv|mcy|mh|lhdt?[12]|[mh]hdt|[osu]bus|t[67](?!.*t[67]).*|pto|allotherbuses|motorcoach"
)


@lru_cache(maxsize=2**12)
def is_emfac_class(vehicle: str) -> bool:
    """Whether this is one of EMFAC's own classes, none of which takes in another."""
    key = name_key(vehicle)
    return bool(_EMFAC_CLASS.fullmatch(key)) and not (key[0] == "t" and total_wording(vehicle))


@lru_cache(maxsize=2**12)
def classify(vehicle: str, fuel: str, catalyst: str) -> tuple[str, str | None]:
    """A row's vehicle class and fuel, the latter None if it is not a known one.

    Without a fuel column, the fuel ends the class (`LDA - Gas`) or shows in the catalyst column.
    """
    stem, _, ending = vehicle.replace("–", "-").rpartition("-")
    if name_key(ending) in _FUELS and stem:
        vehicle, fuel = stem.strip(), fuel or ending
    if name_key(vehicle) in _ALL_CLASSES or _FUELS.get(name_key(catalyst)) == TOTALS:
        return vehicle, TOTALS
    return vehicle, _FUELS.get(name_key(fuel or catalyst))
