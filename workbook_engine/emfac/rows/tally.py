"""Summing the gasoline rows of an EMFAC table by scenario and hour."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.wording import counted
from workbook_engine.emfac.keys import Key
from workbook_engine.emfac.rows.batches import Batch
from workbook_engine.emfac.rows.labels import (
    KEY_COLUMNS,
    LABEL_HEADINGS,
    is_aggregate,
    is_total,
    standard_hour,
)
from workbook_engine.emfac.rows.repeats import Repeats
from workbook_engine.emfac.rows.scenario_index import ScenarioIndex
from workbook_engine.emfac.rows.vehicles import GASOLINE, HYBRID, TOTALS, classify
from workbook_engine.errors import InputError
from workbook_engine.tables.cells import name_key, quoted
from workbook_engine.tables.hours import HOUR_CURE, HOURS
from workbook_engine.tables.table import Table


class Tally:
    def __init__(self, table: Table, *, fuel_optional: bool = False) -> None:
        self.table = table
        self.labels = table.find_all(LABEL_HEADINGS)
        self.rows_read = 0
        self.left_out: Counter[str] = Counter()  # rows, by reason
        self.scenarios = ScenarioIndex(table, self.labels)
        self._all_gasoline = fuel_optional and not self.labels.keys() & {"fuel", "catalyst"}
        self._slots = HOURS + 1 if "hour" in self.labels else 1
        self._class_bits: dict[str, int] = {}
        self._classes: defaultdict[int, int] = defaultdict(int)  # by scenario, a bit for each class
        self._sums: dict[str, Array] = {}  # by measure: scenario × slot, NaN until a row comes
        self._detail_lines: dict[tuple[str, bool], int] = {}
        self._repeats = Repeats()

    def error(self, batch: Batch, row: int, problem: str) -> InputError:
        return InputError(f"{self.table.place(int(batch.lines[row]))}: {problem}")

    def gasoline_rows(self, batch: Batch) -> Batch:
        """Count a batch as read, and keep its gasoline and plug-in hybrid rows."""
        self.rows_read += len(batch.lines)
        batch = self._without_totals(batch)
        self.scenarios.notice(batch)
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
        for name in batch.labels.keys() & {*KEY_COLUMNS, "hour"}:
            if any(map(is_total, batch.labels[name].texts)):
                totals |= batch.labels[name].map(is_total)
        self.left_out[TOTALS] += int(totals.sum())
        return batch.where(~totals)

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
        scenarios = self.scenarios.number(batch)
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
        short = len(self.scenarios.numbers) * self._slots - len(sums)
        if short > 0:
            sums = self._sums[measure] = np.append(sums, np.full(max(short, len(sums)), np.nan))
        return sums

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
        hours = labels.map(lambda text: numbers.get(standard_hour(text), -1), np.int64)
        if not self._sums and labels.map(is_aggregate).all():
            self._slots = 1  # the column is there, but the output is daily
        bad = ~labels.map(is_aggregate) if self._slots == 1 else hours < 0
        for row in np.flatnonzero(bad)[:1].tolist():
            raise self.error(batch, row, f"the hour is {quoted(labels.at(row))}. {HOUR_CURE}")
        return 0 if self._slots == 1 else hours

    def _require_one_level_of_detail(self, batch: Batch) -> None:
        for name in sorted(batch.labels.keys() & {"model_year", "speed"}):
            labels = batch.labels[name]
            whole = labels.map(lambda text: bool(text) and is_aggregate(text))
            for is_whole, rows in ((True, whole), (False, ~labels.map(is_aggregate))):
                if rows.any():
                    self._detail_lines.setdefault((name, is_whole), int(batch.lines[rows][0]))
            if (name, True) in self._detail_lines and (name, False) in self._detail_lines:
                raise InputError(
                    f"{self.table.place(self._detail_lines[name, True])}: this row sums over "
                    f"{name}, while {self.table.place(self._detail_lines[name, False])} does not, "
                    "so vehicles would count twice. Keep one kind of row."
                )

    @property
    def measures(self) -> set[str]:
        return set(self._sums)

    def totals(self) -> Iterator[tuple[Key, frozenset[str] | None, dict[str, Array]]]:
        """Each scenario's classes and sums: by hour 0 to 24, or one for the day."""
        self._require_no_repeats()
        self.scenarios.require_whole_keys()
        sums = {name: self._room_for(name).reshape(-1, self._slots) for name in self._sums}
        if any(np.isinf(values).any() for values in sums.values()):
            raise InputError(f"{self.table.name}: its numbers are too large to add. Correct them.")
        classes_of = self._class_names()
        for key, at in self.scenarios.numbers.items():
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

    def describe_rows(self) -> str:
        kept = self.rows_read - self.left_out.total()
        reasons = ", ".join(f"{why} {n:,}" for why, n in sorted(self.left_out.items()) if n)
        return (
            f"{self.table.name}: kept {kept:,} of {counted(self.rows_read, 'row')} (gasoline and "
            f"plug-in hybrid){f'; left out {reasons}' if reasons else ''}."
        )
