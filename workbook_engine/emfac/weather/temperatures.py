"""Hourly temperatures for input that has none: from a file, by name, or as LOW:HIGH."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.shipped_files import TEMPLATES
from workbook_engine.basics.wording import listed, suggestion
from workbook_engine.emfac.days import (
    COLDEST_F,
    DECIMALS,
    HOTTEST_F,
    HOUR,
    KEY_FIELDS,
    TEMPERATURE,
    fahrenheit,
    in_hour_order,
    rows_by_key,
)
from workbook_engine.emfac.keys import Key
from workbook_engine.errors import InputError
from workbook_engine.tables.cells import name_key
from workbook_engine.tables.fields import find_fields, open_table, read_fields
from workbook_engine.tables.files import Source, SourceFile

NAMED = {"south-coast": "south-coast-2004.txt", "sacramento": "sacramento-2004.txt"}
THREE_WAYS = (
    "Give hourly temperatures in one of three ways:\n"
    "  --temperatures FILE         a table of hour,temperature_f, with area where profiles differ\n"
    f"  --temperatures NAME         a summer day from the 2004 memo: {' or '.join(NAMED)}\n"
    "  --temperatures LOW:HIGH     a typical day between two temperatures in °F, such as 62:85"
)

_FIELDS = (*KEY_FIELDS, HOUR, replace(TEMPERATURE, required=True))
_RANGE = re.compile(r"\s*([+-]?\d+(?:\.\d*)?)\s*:\s*([+-]?\d+(?:\.\d*)?)\s*", re.ASCII)


@dataclass(frozen=True)
class Temperatures:
    description: str
    profiles: dict[Key, Array]  # a blank area, year or season stands for any
    file: SourceFile | None = None
    path: Path | None = None
    notes: tuple[str, ...] = ()

    def of(self, key: Key) -> Array:
        return self.profiles[self._fitting(key)].copy()

    def doubts(self, keys: Sequence[Key]) -> list[str]:
        """An area on the fallback beside a profile that is never used suggests a misspelling."""
        fits = {key: self._fitting(key) for key in keys}
        used = {fit.area for fit in fits.values()}
        unused = [profile.area for profile in self.profiles if profile.area not in {"", *used}]
        fallen = [key.area for key, fit in fits.items() if key.area and not fit.area]
        message = (
            f"{self.description}: the profile with no area serves {listed(fallen)}, while that of "
            f"{listed(unused)} is not used. Check the spelling."
        )
        return [message] if unused and fallen else []

    def _fitting(self, key: Key) -> Key:
        """The most specific profile that fits: area counts most, then season, then year."""
        area, year, season = key.folded()
        fits = (Key(a, y, s) for a in (area, "") for s in (season, "") for y in (year, ""))
        for fit in fits:
            if fit in self.profiles:
                return fit
        raise InputError(
            f"{self.description}: there are no temperatures for {key.label}, only for "
            f"{listed(known.label for known in self.profiles)}. Add its 24 hours, or 24 with a "
            "blank area to serve all others."
        )


def load_temperatures(option: str) -> Temperatures:
    limits = _RANGE.fullmatch(option)
    if limits:
        return _stretched(float(limits[1]), float(limits[2]))
    for name in NAMED:
        if name_key(option) == name_key(name) and not re.search(r"[./\\]", option):
            return Temperatures(f"the 2004 memo's {name} summer day", {Key(): _named(name)})
    try:
        path = Path(option)
        exists = bool(option) and path.exists()
    except OSError:
        exists = False
    if not exists:
        raise InputError(
            f"--temperatures {option}: this is not a file, a known name or LOW:HIGH."
            f"{suggestion(option, NAMED)} {THREE_WAYS}"
        )
    return _from_file(path)


def temperature_file(option: str | None) -> Path | None:
    """The file that the option names, which is no inventory if it lies in an inventory's folder."""
    path = None if option is None else load_temperatures(option).path
    return path and path.resolve()


def _named(name: str) -> Array:
    return _from_file(TEMPLATES / NAMED[name]).profiles[Key()]


def _stretched(low: float, high: float) -> Temperatures:
    if not COLDEST_F <= low <= high <= HOTTEST_F:
        raise InputError(
            f"--temperatures {low:g}:{high:g}: give the low first and then the high, "
            f"both from {COLDEST_F} to {HOTTEST_F} °F."
        )
    shape = _zero_to_one(sum((_zero_to_one(_named(name)) for name in NAMED), np.zeros(1)))
    return Temperatures(
        f"a typical day from {low:g} to {high:g} °F",
        {Key(): np.round(low + (high - low) * shape, DECIMALS)},
    )


def _zero_to_one(values: Array) -> Array:
    scaled: Array = (values - values.min()) / np.ptp(values)
    return scaled


def _from_file(path: Path) -> Temperatures:
    with Source(path) as source:
        table = open_table(source, _FIELDS)
        rows, values = read_fields(table, _FIELDS, find_fields(table, _FIELDS))
        file = source.identify()
    degrees = fahrenheit(rows, values[TEMPERATURE.name])
    days: dict[Key, list[int]] = {}
    for key, day in rows_by_key(rows, values, Key()).items():
        days.setdefault(key.folded(), []).extend(day)
    profiles = {
        key: degrees[in_hour_order(rows, values["hour"], key, day)] for key, day in days.items()
    }
    return Temperatures(path.name, profiles, file, path, tuple(table.notes))
