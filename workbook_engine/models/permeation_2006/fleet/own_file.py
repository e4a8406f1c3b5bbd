"""Reading a user's fleet: the plain table, or what regime-weighting prints."""

from pathlib import Path

import numpy as np

from workbook_engine.basics.wording import counted
from workbook_engine.errors import InputError
from workbook_engine.models.permeation_2006.correlations import TECH_GROUPS
from workbook_engine.models.regime_memo.regimes import EVERY_PROCESS, FLEET_PROCESSES, REGIMES
from workbook_engine.study.scenario import Reading, Scenario
from workbook_engine.tables.fields import Field, TableData, read_table

_FIELDS = (
    Field("process", text=True, required=False, choices=(*FLEET_PROCESSES, EVERY_PROCESS)),
    Field("tech_group", ("group",), text=True, choices=TECH_GROUPS),
    Field("regime", text=True, choices=REGIMES),
    Field("share", minimum=0, maximum=1),
    # Regime weighting's share is of one group's emissions; this one is of the process's.
    Field("fleet_share", required=False, minimum=0, maximum=1),
)


def read_fleet(path: Path) -> Reading:
    data = read_table(path, _FIELDS)
    name, columns = data.file.name, data.columns
    notes = [f"{name}: read {counted(len(data.places), 'row')}.", *data.notes]
    if "fleet_share" in columns:
        notes.append(
            f"{name}: took fleet_share as the share. It rests on the groups' weights, which "
            "regime-weighting takes as equal where its input has no weight column."
        )
    stated = columns.get("process", np.full(len(data.places), EVERY_PROCESS, object))
    if EVERY_PROCESS in stated:
        notes.append(f"{name}: rows that name no single process are taken to hold for all four.")
    rows, processes = _by_process(data, stated.tolist())
    values = {
        "fleet_process": np.array(processes, object),
        "tech_group": columns["tech_group"][rows],
        "regime": columns["regime"][rows],
        "share": columns.get("fleet_share", columns["share"])[rows],
    }
    scenario = Scenario(name, values, places=tuple(data.places[row] for row in rows))
    return Reading((scenario,), (data.file,), tuple(notes))


def _by_process(data: TableData, stated: list[str]) -> tuple[list[int], list[str]]:
    """For each row of the fleet, its row in the file and its process."""
    seen: dict[tuple[str, str, str], int] = {}
    for row, word in enumerate(stated):
        if not word:
            raise InputError(f"{data.places[row]}: process is empty. Fill it in.")
        for process in FLEET_PROCESSES if word == EVERY_PROCESS else (word,):
            key = (process, data.columns["tech_group"][row], data.columns["regime"][row])
            if seen.setdefault(key, row) != row:
                raise InputError(
                    f"{data.places[row]}: process {key[0]}, tech_group {key[1]}, regime {key[2]} "
                    f"is also at {data.places[seen[key]]}. Keep one of them."
                )
    processes = [process for process, _, _ in seen]
    if missing := [process for process in FLEET_PROCESSES if process not in processes]:
        raise InputError(
            f"{data.file.name}: it has no rows for {', '.join(missing)}. Add them, or write "
            f"{EVERY_PROCESS} as the process of rows that hold for all four."
        )
    return list(seen.values()), processes
