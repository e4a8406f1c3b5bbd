"""All that was done to a workbook's cells, as far as can be told without recalculating it."""

from typing import NamedTuple

from workbook_engine.audit.check.additions import additions, rows_left_out
from workbook_engine.audit.check.formulas import compare_formulas
from workbook_engine.audit.check.structure import setting_findings, sheet_edits
from workbook_engine.audit.findings import Change, Doubt, Fault
from workbook_engine.audit.returned.entries import Entries, read_entries
from workbook_engine.audit.returned.opened import Opened


class Edits(NamedTuple):
    entries: Entries
    faults: list[Fault]  # cell by cell
    doubts: list[Doubt]
    changes: list[Change]  # besides those of the entries


def edits_of(opened: Opened) -> Edits:
    entries = read_entries(opened)
    comparison = compare_formulas(opened, entries.sorted_pages)
    of_sheets = list(sheet_edits(opened, comparison.casualties))
    typed, added = additions(opened)
    faults = [
        *(each for each in of_sheets if isinstance(each, Fault)),
        *map(Fault, setting_findings(opened.book)),
        *entries.faults,
        *rows_left_out(opened, comparison.unextended),
        *comparison.faults,
        *typed,
    ]
    doubts = [each for each in of_sheets if isinstance(each, Doubt)]
    broken = {opened.frames[p].sheet.name for p in entries.sorted_pages & {*comparison.casualties}}
    for doubt in entries.doubts:
        finding = doubt.fault.finding
        if finding.kind == "rows-sorted" and finding.sheet in broken:
            faults.insert(0, doubt.fault)
        else:
            doubts.append(doubt)
    return Edits(
        entries, faults, doubts, [*(c for c in of_sheets if isinstance(c, Change)), *added]
    )
