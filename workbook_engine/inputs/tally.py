"""Summing the gasoline rows of an EMFAC table by scenario and hour."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np

from workbook_engine.errors import InputError
from workbook_engine.inputs.batches import Batch
from workbook_engine.inputs.cells import TOTAL_LABELS, counted, name_key, quoted
from workbook_engine.inputs.hours import HOUR_CURE, HOUR_HEADINGS, HOURS, without_clock
from workbook_engine.inputs.keys import (
    KEY_HEADINGS,
    Key,
    fold,
    standard_key,
    standard_season,
    standard_year,
    stated_key,
)
from workbook_engine.inputs.limits import require_few_scenarios
from workbook_engine.inputs.repeats import Repeats
from workbook_engine.inputs.table import Table
from workbook_engine.inputs.vehicles import GASOLINE, HYBRID, TOTALS, classify
from workbook_engine.scenario import Array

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
_KEY_COLUMNS = ("region", "sub_area", "year", "season")
_AGGREGATES = {"aggregate", "aggregated", "all", "allmys", "allspeeds", *TOTAL_LABELS}


def _standard_hour(text: str) -> str:
    return re.sub(r"^0(?=\d)|[.,]0+$", "", without_clock(text))


class Tally:
    def __init__(self, table: Table, *, fuel_optional: bool = False) -> None:
        self.table = table
        self.labels = table.find_all(LABEL_HEADINGS)
        self.rows_read = 0
        self.left_out: Counter[str] = Counter()  # rows, by reason
        self.regions: dict[Key, str] = {}  # of scenarios that are sub-areas
        self._all_gasoline = fuel_optional and not self.labels.keys() & {"fuel", "catalyst"}
        self._default = stated_key(table.preamble)
        self._slots = HOURS + 1 if "hour" in self.labels else 1
        self._spellings: dict[Key, Key] = {}  # of every scenario seen, by its folded key
        self._scenarios: dict[Key, int] = {}
        self._first_lines: list[int] = []
        self._class_bits: dict[str, int] = {}
        self._classes: list[int] = []  # by scenario, a bit for each class
        self._sums: dict[str, Array] = {}  # by measure: scenario × slot, NaN until a row comes
        self._detail_lines: dict[tuple[str, bool], int] = {}
        self._repeats = Repeats(
            {
                "year": standard_year,
                "season": lambda text: fold(standard_season(text)),
                "vehicle": name_key,
                "fuel": lambda text: classify("", text, "")[1] or text,
                "hour": _standard_hour,
                "process": name_key,
            }
        )

    def error(self, batch: Batch, row: int, problem: str) -> InputError:
        return InputError(f"{self.table.place(int(batch.lines[row]))}: {problem}")

    def gasoline_rows(self, batch: Batch) -> Batch:
        """Count a batch as read, and keep its gasoline and plug-in hybrid rows."""
        self.rows_read += len(batch.lines)
        batch = self._without_totals(batch)
        for combination in batch.combinations(*_KEY_COLUMNS)[0]:
            self._key(combination)
        require_few_scenarios(len(self._spellings), self.table.name)
        combinations, of_row = batch.combinations("vehicle", "fuel", "catalyst")
        fuels = [self._classify(*combination)[1] for combination in combinations]
        for at, (fuel, count) in enumerate(zip(fuels, np.bincount(of_row).tolist(), strict=True)):
            if fuel is None:
                vehicle, named, catalyst = combinations[at]
                raise self.error(
                    batch,
                    int(np.argmax(of_row == at)),
                    f"the fuel is missing or unknown in {quoted(named or catalyst or vehicle)}. "
                    "Give Gas, Phe, Dsl, Elec or NG in a fuel column, or remove the row.",
                )
            if fuel not in (GASOLINE, HYBRID):
                self.left_out[fuel] += count
        return batch.where(np.array([fuel in (GASOLINE, HYBRID) for fuel in fuels], bool)[of_row])

    def _classify(self, vehicle: str, fuel: str, catalyst: str) -> tuple[str, str | None]:
        name, found = classify(vehicle, fuel, catalyst)
        return name, found or (GASOLINE if self._all_gasoline else None)

    def _without_totals(self, batch: Batch) -> Batch:
        totals = np.zeros(len(batch.lines), bool)
        for name in batch.labels.keys() & {*_KEY_COLUMNS, "hour"}:
            if any(map(_is_total, batch.labels[name].texts)):
                totals |= batch.labels[name].map(_is_total)
        self.left_out[TOTALS] += int(totals.sum())
        return batch.where(~totals)

    def _key(self, combination: tuple[str, ...]) -> Key:
        """A scenario's key, in the spelling that came first."""
        region, sub_area, year, season = combination
        if name_key(sub_area) == "allsubareas":
            sub_area = ""
        has_area = self.labels.keys() & {"region", "sub_area"}
        key = standard_key(
            (sub_area or region) if has_area else self._default.area,
            year if "year" in self.labels else self._default.year,
            season if "season" in self.labels else self._default.season,
        )
        key = self._spellings.setdefault(key.folded(), key)
        if sub_area and region not in ("", sub_area):
            first = self.regions.setdefault(key, region)
            if fold(first) != fold(region):
                raise InputError(
                    f"{self.table.name}: {key.label} comes under both {first} and {region}, and "
                    "could count twice. Put the two in different files."
                )
        return key

    def require_amounts(self, batch: Batch, name: str, column: int) -> Array:
        values = batch.numbers[name]
        for row in np.flatnonzero(~(values >= 0))[:1]:
            state = (
                "empty or not a number" if np.isnan(values[row]) else f"negative ({values[row]:g})"
            )
            raise InputError(
                f"{self.table.place(int(batch.lines[row]), column)}: "
                f"{self.table.headings[column]} is {state}. Write a number, 0 or more."
            )
        return values

    def add(self, batch: Batch, measures: Mapping[str, Array]) -> None:
        """Add rows to the sums. A measure is NaN in the rows that do not speak of it."""
        if not len(batch.lines):
            return
        self._repeats.add(batch)
        self._require_one_level_of_detail(batch)
        scenarios = self._scenario_numbers(batch)
        self._record_classes(batch, scenarios)
        cells = scenarios * self._slots + self._hours(batch)
        for name, values in measures.items():
            given = ~np.isnan(values)
            if given.any():
                sums, at = self._room_for(name), cells[given]
                sums[at] = np.nan_to_num(sums[at], posinf=np.inf)
                with np.errstate(over="ignore"):
                    np.add.at(sums, at, values[given])

    def _room_for(self, measure: str) -> Array:
        sums = self._sums.get(measure, np.empty(0))
        short = len(self._scenarios) * self._slots - len(sums)
        if short > 0:
            sums = self._sums[measure] = np.append(sums, np.full(max(short, len(sums)), np.nan))
        return sums

    def _scenario_numbers(self, batch: Batch) -> Array:
        combinations, of_row = batch.combinations(*_KEY_COLUMNS)
        first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(of_row), prepend=-1))
        keys = list(map(self._key, combinations))
        for key, row in zip(keys, first_rows.tolist(), strict=True):
            if key not in self._scenarios:
                if "year" in self.labels and not re.fullmatch(r"\d{4}", key.year):
                    raise self.error(batch, row, f"{quoted(key.year)} is not a year. Correct it.")
                self._scenarios[key] = len(self._scenarios)
                self._first_lines.append(int(batch.lines[row]))
                self._classes.append(0)
        numbers: Array = np.array([self._scenarios[key] for key in keys])[of_row]
        return numbers

    def _record_classes(self, batch: Batch, scenarios: Array) -> None:
        combinations, of_row = batch.combinations("vehicle", "fuel", "catalyst")
        names = [
            f"{name_key(name).upper()} {fuel}"
            for name, fuel in (self._classify(*c) for c in combinations)
        ]
        bits = [self._class_bits.setdefault(name, 1 << len(self._class_bits)) for name in names]
        pairs = scenarios * len(bits) + of_row
        for pair in set(pairs[np.diff(pairs, prepend=-1) != 0].tolist()):
            self._classes[pair // len(bits)] |= bits[pair % len(bits)]

    def _hours(self, batch: Batch) -> Array | int:
        if "hour" not in batch.labels:
            return 0
        numbers = {str(hour): hour for hour in range(HOURS + 1)}
        labels = batch.labels["hour"]
        hours = labels.map(lambda text: numbers.get(_standard_hour(text), -1), np.int64)
        if not self._sums and labels.map(_is_aggregate).all():
            self._slots = 1  # the column is there, but the output is daily
        bad = ~labels.map(_is_aggregate) if self._slots == 1 else hours < 0
        for row in np.flatnonzero(bad)[:1].tolist():
            raise self.error(batch, row, f"the hour is {quoted(labels.at(row))}. {HOUR_CURE}")
        return 0 if self._slots == 1 else hours

    def _require_one_level_of_detail(self, batch: Batch) -> None:
        for name in sorted(batch.labels.keys() & {"model_year", "speed"}):
            labels = batch.labels[name]
            whole = labels.map(lambda text: name_key(text) in _AGGREGATES)
            for is_whole, rows in ((True, whole), (False, ~labels.map(_is_aggregate))):
                if rows.any():
                    self._detail_lines.setdefault((name, is_whole), int(batch.lines[rows][0]))
            if (name, True) in self._detail_lines and (name, False) in self._detail_lines:
                raise InputError(
                    f"{self.table.place(self._detail_lines[name, True])}: this row sums over "
                    f"{name}, while {self.table.place(self._detail_lines[name, False])} does not, "
                    "so vehicles would count twice. Keep one kind of row."
                )

    @property
    def scenarios_seen(self) -> list[Key]:
        return list(self._spellings.values())

    @property
    def measures(self) -> set[str]:
        return set(self._sums)

    def totals(self) -> Iterator[tuple[Key, frozenset[str] | None, dict[str, Array]]]:
        """Each scenario's classes and sums: by hour 0 to 24, or one for the day."""
        self._require_no_repeats()
        self._require_whole_keys()
        sums = {name: self._room_for(name).reshape(-1, self._slots) for name in self._sums}
        if any(np.isinf(values).any() for values in sums.values()):
            raise InputError(f"{self.table.name}: its numbers are too large to add. Correct them.")
        classes_of = self._class_names()
        for key, at in self._scenarios.items():
            classes = classes_of(self._classes[at]) if "vehicle" in self.labels else None
            yield key, classes, {name: values[at] for name, values in sums.items()}

    def _class_names(self) -> Callable[[int], frozenset[str]]:
        # Cached so that thousands of scenarios share one set.
        return cache(lambda bits: frozenset(n for n, bit in self._class_bits.items() if bits & bit))

    def _require_no_repeats(self) -> None:
        lines = self._repeats.find()
        if lines:
            raise InputError(
                f"{self.table.place(lines[1])}: this row repeats {self.table.place(lines[0])}: "
                "the same scenario, vehicles and process come twice. Remove the repeats, or put "
                "different runs in different files."
            )

    def _require_whole_keys(self) -> None:
        for position, name in enumerate(Key._fields):
            blank = [at for key, at in self._scenarios.items() if not key[position]]
            if 0 < len(blank) < len(self._scenarios):
                raise InputError(
                    f"{self.table.place(self._first_lines[blank[0]])}: the {name} is empty, so "
                    "this row belongs to no scenario. Fill it in."
                )

    def describe_rows(self) -> str:
        kept = self.rows_read - self.left_out.total()
        reasons = ", ".join(f"{why} {n:,}" for why, n in sorted(self.left_out.items()) if n)
        return (
            f"{self.table.name}: kept {kept:,} of {counted(self.rows_read, 'row')} (gasoline and "
            f"plug-in hybrid){f'; left out {reasons}' if reasons else ''}."
        )


def _is_total(text: str) -> bool:
    return name_key(text) in TOTAL_LABELS


def _is_aggregate(text: str) -> bool:
    return not text or name_key(text) in _AGGREGATES
