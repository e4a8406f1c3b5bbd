"""What `--temperatures` names: the county estimate, a day of the memo, LOW:HIGH or a file."""

import re
from pathlib import Path

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.shipped_files import TEMPLATES
from workbook_engine.basics.wording import suggestion
from workbook_engine.emfac.days import COLDEST_F, DECIMALS, HOTTEST_F
from workbook_engine.emfac.keys import Key
from workbook_engine.emfac.weather.county import county_estimate
from workbook_engine.emfac.weather.files.opening import read_weather_file
from workbook_engine.emfac.weather.files.profiles import Profiles
from workbook_engine.emfac.weather.provider import Provider
from workbook_engine.errors import InputError
from workbook_engine.tables.cells import name_key
from workbook_engine.tables.hours import HOURS

NAMED = {"south-coast": "south-coast-2004.txt", "sacramento": "sacramento-2004.txt"}
WAYS = (
    "Give hourly temperatures in one of these ways:\n"
    "  --temperatures county       an estimate for each scenario's California county and season\n"
    "  --temperatures county:NAME  the same for a county that you name\n"
    "  --temperatures FILE         a weather station's readings, or a table of hour,temperature_f\n"
    f"  --temperatures NAME         a summer day from the 2004 memo: {' or '.join(NAMED)}\n"
    "  --temperatures LOW:HIGH     a typical day between two temperatures in °F, such as 62:85"
)

_RANGE = re.compile(r"\s*([+-]?\d+(?:\.\d*)?)\s*:\s*([+-]?\d+(?:\.\d*)?)\s*", re.ASCII)
_COUNTY = re.compile(r"\s*county\s*(?::(.*))?", re.IGNORECASE)


def load_temperatures(option: str | None, utc_offset: float | None) -> Provider | None:
    found = None if option is None else _resolved(option)
    if utc_offset is not None and not isinstance(found, Path):
        raise InputError(
            "--utc-offset moves the times of the file that --temperatures names, and none is "
            "named. Leave it out, or name a file."
        )
    if utc_offset is not None and not abs(utc_offset) < HOURS:
        raise InputError(
            f"--utc-offset {utc_offset:g}: give less than a day, in hours, such as -8 for a file "
            "in UTC."
        )
    return read_weather_file(found, utc_offset) if isinstance(found, Path) else found


def temperature_file(option: str | None) -> Path | None:
    """The file that the option names, which is no inventory if it lies in an inventory's folder."""
    found = None if option is None else _resolved(option)
    return found.resolve() if isinstance(found, Path) else None


def _resolved(option: str) -> Provider | Path:
    if limits := _RANGE.fullmatch(option):
        return _stretched(float(limits[1]), float(limits[2]))
    for name in NAMED:
        if name_key(option) == name_key(name) and not re.search(r"[./\\]", option):
            description = f"the 2004 memo's {name} summer day"
            return Profiles(description=description, days={Key(): _named(name)})
    exists = _exists(option)
    if (county := _COUNTY.fullmatch(option)) and not (exists and Path(option).is_file()):
        return county_estimate(county[1])
    if not exists:
        raise InputError(
            f"--temperatures {option}: this is not a file, a known name or LOW:HIGH."
            f"{suggestion(option, ['county', *NAMED])} {WAYS}"
        )
    return Path(option)


def _exists(name: str) -> bool:
    try:
        return bool(name) and Path(name).exists()
    except OSError:  # a name that no file could have
        return False


def _named(name: str) -> Array:
    return read_weather_file(TEMPLATES / NAMED[name], None).day(Key()).degrees


def _stretched(low: float, high: float) -> Provider:
    if not COLDEST_F <= low <= high <= HOTTEST_F:
        raise InputError(
            f"--temperatures {low:g}:{high:g}: give the low first and then the high, "
            f"both from {COLDEST_F} to {HOTTEST_F} °F."
        )
    shape = _zero_to_one(sum((_zero_to_one(_named(name)) for name in NAMED), np.zeros(1)))
    return Profiles(
        description=f"a typical day from {low:g} to {high:g} °F",
        days={Key(): np.round(low + (high - low) * shape, DECIMALS)},
    )


def _zero_to_one(values: Array) -> Array:
    scaled: Array = (values - values.min()) / np.ptp(values)
    return scaled
