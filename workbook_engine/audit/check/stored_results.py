"""Comparing three results for each formula: stored, recalculated, and computed in Python."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbook_engine.audit.findings import LAYOUT_KINDS, Fault, Finding, Kind
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import counted, plain
from workbook_engine.excel.plan import Plan, Value, address, is_error
from workbook_engine.excel.recalculation.crosscheck import agree
from workbook_engine.excel.recalculation.engines import Results


class Outcome(NamedTuple):
    sheet: str
    cell: str
    node: str
    stored: Value
    recalculated: Value
    python: Value  # on the inputs as they stand
    as_built: Value


def suspect_outcomes(
    opened: Opened, current: Plan, results: Results
) -> tuple[list[Outcome], int, int]:
    """The formula cells whose results disagree; how many were compared; how many store none."""
    suspects, compared, unstored = [], 0, 0
    for page, frame in opened.pages:
        sheet, now = frame.sheet, current.page(page.name).cells
        for planned, cell in page.cells.items():
            position = cell.formula and (frame.at(planned) if frame.shifted else planned)
            content = sheet.cells.get(position) if position else None
            if not (position and content and content.formula):
                continue
            compared += 1
            unstored += content.value is None
            found, python = results(sheet.name, position), now[planned].value
            if not agree(python, found) or not (
                content.value is None or agree(content.value, found)
            ):
                place = sheet.name, address(position), cell.node
                suspects.append(Outcome(*place, content.value, found, python, cell.value))
    return suspects, compared, unstored


def result_findings(
    suspects: Sequence[Outcome], faults: Sequence[Fault], engine: str
) -> Iterator[Finding]:
    """What the other findings do not already explain."""
    if any(fault.finding.kind in LAYOUT_KINDS for fault in faults):
        # A library that moves cells leaves their old results behind; that is part of the move.
        suspects = [o for o in suspects if o.stored is not None and not agree(o.stored, o.as_built)]
        suspects = [o for o in suspects if not agree(o.stored, o.recalculated)]
    explained = any(fault.repair or fault.finding.kind in LAYOUT_KINDS for fault in faults)
    errors = [outcome for outcome in suspects if is_error(outcome.recalculated)]
    if errors and not explained:
        first = min(errors, key=lambda outcome: outcome.python == outcome.as_built)
        message = (
            f"The formula gives {first.recalculated}. Cells with errors in all: {len(errors):,}."
        )
        yield Finding(
            first.sheet,
            first.cell,
            "error-value",
            message,
            first.node,
            first.as_built,
            first.recalculated,
        )
    stale: dict[str, list[Outcome]] = {}
    for outcome in suspects:
        sheet, cell, node, stored, recalculated, python, as_built = outcome
        if not (explained or errors or agree(python, recalculated)):
            message = f"The formula is right, but {engine} and Python disagree on its result."
            yield Finding(sheet, cell, "recalculation-differs", message, node, python, recalculated)
        elif stored is None or agree(stored, recalculated) or agree(stored, python):
            continue
        elif agree(stored, as_built):
            stale.setdefault(sheet, []).append(outcome)
        elif not (is_error(stored) and is_error(recalculated)):
            yield _doctored(outcome)
    yield from map(_stale, stale.values())


def _doctored(outcome: Outcome) -> Finding:
    sheet, cell, node, stored, recalculated, _, _ = outcome
    message = f"The cell shows {plain(stored)}, but its formula gives {plain(recalculated)}."
    kind: Kind = "error-value" if is_error(stored) else "stored-result"
    return Finding(
        sheet, cell, kind, f"Stored result stale or doctored. {message}", node, recalculated, stored
    )


def _stale(outcomes: Sequence[Outcome]) -> Finding:
    sheet, cell, node, stored, recalculated, _, _ = outcomes[0]
    others = ", ".join(outcome.cell for outcome in outcomes[:12]) + ", ..." * (len(outcomes) > 12)
    message = (
        f"Stale stored results in {counted(len(outcomes), 'cell')}: what the inputs gave before "
        f"they were edited still shows ({others}). Recalculate and save."
    )
    return Finding(sheet, cell, "stored-result", message, node, recalculated, stored)
