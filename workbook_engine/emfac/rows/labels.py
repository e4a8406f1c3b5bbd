"""The text columns of EMFAC's tables, which say what each row is about."""

import re
from collections.abc import Callable

from workbook_engine.emfac.keys import KEY_HEADINGS, fold, standard_season, standard_year
from workbook_engine.emfac.rows.vehicles import classify
from workbook_engine.tables.cells import TOTAL_LABELS, name_key
from workbook_engine.tables.hours import HOUR_HEADINGS, without_clock

# Rows may differ only in these columns. Any other difference, such as a day of the week,
# shows as a repeated row instead of being summed.
LABEL_HEADINGS = {
    "region": ("region", "area", "county"),
    "sub_area": ("sub_area",),
    "year": KEY_HEADINGS["year"],
    "season": KEY_HEADINGS["season"],
    "vehicle": ("veh_tech", "vehicle_class", "vehicle_category", "veh_class"),
    "fuel": ("fuel", "fuel_type"),
    "catalyst": ("cat_ncat",),
    "model_year": ("model_year", "mdl_yr"),
    "speed": ("speed",),
    "hour": HOUR_HEADINGS,
    "process": ("process",),
    "pollutant": ("pollutant",),
}
KEY_COLUMNS = ("region", "sub_area", "year", "season")
_AGGREGATES = {"aggregate", "aggregated", "all", "allmys", "allspeeds", *TOTAL_LABELS}


def standard_hour(text: str) -> str:
    return re.sub(r"^0(?=\d)|[.,]0+$", "", without_clock(text))


def is_total(text: str) -> bool:
    return name_key(text) in TOTAL_LABELS


def is_aggregate(text: str) -> bool:
    return not text or name_key(text) in _AGGREGATES


# By column, what makes two spellings of one label equal.
STANDARD_SPELLINGS: dict[str, Callable[[str], str]] = {
    **dict.fromkeys(LABEL_HEADINGS, fold),
    **dict.fromkeys(("vehicle", "process", "pollutant"), name_key),
    "year": standard_year,
    "season": lambda text: fold(standard_season(text)),
    "fuel": lambda text: classify("", text, "")[1] or text,
    "hour": standard_hour,
}
