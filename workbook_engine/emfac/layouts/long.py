"""EMFAC's desktop output: a row for each pollutant and process, and its activity files."""

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.emfac.keys import stated_version
from workbook_engine.emfac.layouts import stated_units
from workbook_engine.emfac.layouts.processes import PROCESS_CODES, choose_pollutant, make_parts
from workbook_engine.emfac.parts import EMISSIONS, POLLUTANTS, Account, Origin, Part
from workbook_engine.emfac.rows.batches import Batch, read_batches
from workbook_engine.emfac.rows.tally import Tally
from workbook_engine.errors import InputError
from workbook_engine.tables import units
from workbook_engine.tables.cells import TOTAL_LABELS, name_key, quoted, split_heading
from workbook_engine.tables.table import Table

ACTIVITY_COLUMNS = {  # heading, known units, EMFAC's unit
    "vehicles": ("population", units.COUNT, "vehicles"),
    "vmt_thousands": ("vmt", units.THOUSAND_MILES, "miles"),
    "trips": ("trips", units.COUNT, "trips"),
}

_OTHER, _UNKNOWN = -1, -2
_PROCESSES = {
    **{
        name_key(code): EMISSIONS.index(name)
        for name, codes in PROCESS_CODES.items()
        for code in (name, *codes)
    },
    **dict.fromkeys(("runex", "strex", "idlex", "totex", "pmtw", "pmbw", *TOTAL_LABELS), _OTHER),
}


def read_long(table: Table, wanted: str | None, account: Account) -> list[Part]:
    # Other fuels have next to no evaporation, so output summed over fuels will do.
    tally = Tally(table, fuel_optional=True)
    column, factor = _emission_column(table, "hour" in tally.labels)
    for batch in map(tally.gasoline_rows, read_batches(table, tally.labels, {"emission": column})):
        batch, pollutants, processes = _evaporation(tally, batch)
        tons = tally.require_amounts(batch, "emission", column) * factor
        tally.add(
            batch,
            {
                f"{pollutant} {name}": np.where((pollutants == p) & (processes == n), tons, np.nan)
                for p, pollutant in enumerate(POLLUTANTS)
                for n, name in enumerate(EMISSIONS)
                if (pollutants == p).any()
            },
        )
        for p, pollutant in enumerate(POLLUTANTS):
            tally.left_out[pollutant] += int((pollutants == p).sum())
    pollutant = choose_pollutant(table, {name.split()[0] for name in tally.measures}, wanted)
    del tally.left_out[pollutant]  # which of the two is kept is known only at the end
    if not tally.labels.keys() & {"fuel", "catalyst"}:
        table.notes.append(f"{table.name}: rows that name no fuel are taken as gasoline.")
    origin = Origin(table.name, "desktop output", stated_version(table.preamble), pollutant, True)
    return make_parts(tally, origin, {f"{pollutant} {name}": name for name in EMISSIONS}, account)


def _emission_column(table: Table, hourly: bool) -> tuple[int, float]:
    found = [at for at, name in enumerate(table.headings) if name_key(name).startswith("emission")]
    if any("rate" in name_key(table.headings[at]) for at in found):
        raise InputError(f"{table.name}: {stated_units.RATES}")
    if len(found) != 1:
        raise table.missing(["a single emission figure"], "Keep one column headed emission.")
    (column,) = found
    # A unit may be part of the name, as in emission_tons_day.
    words = split_heading(table.headings[column])[0].lower().replace("_", " ").split()[1:]
    unit = (
        table.units[column]
        or "/".join(word for word in words if word != "per")
        or units.stated_main_unit(table.stated_units)
        or "tons"
    )
    periods = ("day", "hour") if hourly else ("day",)
    factor = stated_units.factor(unit, units.TONS, periods, table.column_place(column))
    if factor != 1:
        table.notes.append(f"{table.name}: converted emissions from {unit}.")
    return column, factor


def _evaporation(tally: Tally, batch: Batch) -> tuple[Batch, Array, Array]:
    """The rows of evaporated TOG and ROG, with each one's position in POLLUTANTS and EMISSIONS."""
    numbers = {"": _UNKNOWN} | {name.lower(): at for at, name in enumerate(POLLUTANTS)}
    pollutants = batch.labels["pollutant"].map(lambda t: numbers.get(name_key(t), _OTHER), np.int8)
    processes = batch.labels["process"].map(
        lambda t: _PROCESSES.get(name_key(t), _UNKNOWN), np.int8
    )
    for row in np.flatnonzero((pollutants == _UNKNOWN) & (processes != _OTHER))[:1].tolist():
        raise tally.error(batch, row, "the pollutant is empty. Fill it in.")
    for row in np.flatnonzero((pollutants >= 0) & (processes == _UNKNOWN))[:1].tolist():
        raise tally.error(
            batch,
            row,
            f"the process {quoted(batch.labels['process'].at(row))} is unknown. Use "
            f"{', '.join(codes[0] for codes in PROCESS_CODES.values())}, or remove the row.",
        )
    keep = (pollutants >= 0) & (processes >= 0)
    tally.left_out["other pollutants and processes"] += int((~keep).sum())
    return batch.where(keep), pollutants[keep], processes[keep]


def is_activity(table: Table) -> bool:
    """Whether this is a desktop activity file: labels, and a single value column."""
    found = sum(table.has(heading) for heading, _, _ in ACTIVITY_COLUMNS.values())
    return found == 1 and table.has("vehicle_class") and not table.has("pollutant")


def read_activity(table: Table, _pollutant: str | None, account: Account) -> list[Part]:
    tally = Tally(table)
    columns = table.find_all({name: [entry[0]] for name, entry in ACTIVITY_COLUMNS.items()})
    ((name, column),) = columns.items()
    _, known, usual = ACTIVITY_COLUMNS[name]
    unit = table.units[column] or usual
    factor = stated_units.factor(unit, known, ("day", "hour"), table.column_place(column))
    for batch in map(tally.gasoline_rows, read_batches(table, tally.labels, columns)):
        tally.add(batch, {name: tally.require_amounts(batch, name, column) * factor})
    return make_parts(tally, Origin(table.name, "desktop activity"), {name: name}, account)
