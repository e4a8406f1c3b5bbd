"""What each finding does to the headline result."""

from collections.abc import Sequence
from dataclasses import replace

from workbook_engine.audit.findings import LAYOUT_KINDS, Fault, Finding, Repair
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import counted, plain
from workbook_engine.errors import EngineError
from workbook_engine.excel.plan import Value
from workbook_engine.excel.recalculation.crosscheck import agree
from workbook_engine.excel.recalculation.engines import Results
from workbook_engine.study.study import Study

# Each measurement recalculates the workbook, so a large one gets fewer.
_CELLS_TO_RECALCULATE = 400_000
_NONE = "None on the headline."


def measurable(opened: Opened) -> int:
    cells = sum(len(page.cells) for page in opened.plan.pages)
    return max(_CELLS_TO_RECALCULATE // cells, 10)


def with_effects(opened: Opened, study: Study, faults: Sequence[Fault]) -> list[Finding]:
    """A repairable finding's effect is the headline as it stands, less that with it put back."""
    findings, budget = [], measurable(opened)
    repairs = [fault.repair for fault in faults if fault.repair]
    standing: list[Value] = []  # the same for every layout finding, so recalculated once
    for finding, repair in faults:
        try:
            if finding.kind in LAYOUT_KINDS or (finding.kind == "error-value" and not repair):
                standing = standing or _with_all_repaired(opened, repairs)
                finding = _against_the_model(
                    opened, study, finding, standing, repaired=bool(repairs)
                )
            elif repair and budget:
                budget -= 1
                repaired = opened.live.altered(repair.cells, repair.names)
                both = (_headlines(opened, results) for results in (opened.values, repaired))
                finding = _measured(opened, finding, *both)
            else:
                finding = _unmeasured(opened, finding, bool(repair))
        except EngineError:
            finding = replace(
                finding, effect="Not measured: the workbook could not be recalculated."
            )
        findings.append(finding)
    return findings


def _with_all_repaired(opened: Opened, repairs: Sequence[Repair]) -> list[Value]:
    cells = {spot: content for repair in repairs for spot, content in repair.cells.items()}
    names = {name: target for repair in repairs for name, target in repair.names.items()}
    return _headlines(opened, opened.live.altered(cells, names) if repairs else opened.values)


def _against_the_model(
    opened: Opened, study: Study, finding: Finding, standing: Sequence[Value], *, repaired: bool
) -> Finding:
    """What stays wrong with every repair made; of a scenario's sheet, in that scenario alone."""
    own = next((p.case for p, frame in opened.pages if frame.sheet.name == finding.sheet), None)
    right = [
        case.number(study.graph.summary.headline) if own in (None, index) else standing[index]
        for index, case in enumerate(study.cases)
    ]
    measured = _measured(opened, finding, standing, right)
    if repaired and measured.headline_change != 0:
        return replace(measured, effect=f"With the other findings put right: {measured.effect}")
    return measured


def _headlines(opened: Opened, results: Results) -> list[Value]:
    headline = opened.built.graph.summary.headline
    return [opened.result(index, headline, results) for index in range(len(opened.built.cases))]


def _measured(
    opened: Opened, finding: Finding, standing: Sequence[Value], right: Sequence[Value]
) -> Finding:
    graph = opened.built.graph
    headline = graph.nodes[graph.summary.headline]
    moves = []
    for case, now, otherwise in zip(opened.built.cases, standing, right, strict=True):
        of = f" of {case.scenario.label}" if len(standing) > 1 else ""
        if not isinstance(now, float):
            if now != otherwise or len(standing) == 1:
                return replace(finding, effect=f"The headline{of} is {plain(now)}, not a number.")
        elif isinstance(otherwise, float) and not agree(now, otherwise):
            moves.append((now - otherwise, now, otherwise, of))
    if not moves:
        return replace(finding, effect=_NONE, headline_change=0.0)
    change, now, otherwise, of = max(moves, key=lambda move: abs(move[0]))
    others = (
        f" It moves less in {counted(len(moves) - 1, 'other scenario')}." if len(moves) > 1 else ""
    )
    size = f"{change:+.4g} {headline.unit}".strip()
    effect = f"The headline{of} is {now:.6g} instead of {otherwise:.6g} ({size}).{others}"
    return replace(finding, effect=effect, headline_change=change)


def _unmeasured(opened: Opened, finding: Finding, repairable: bool) -> Finding:
    if repairable:
        return replace(finding, effect="Not measured: there are too many findings.")
    if finding.kind == "stored-result":
        shown = finding.node == opened.built.graph.summary.headline
        effect = (
            "The headline shown is wrong until recalculated."
            if shown
            else "None once recalculated."
        )
        return replace(finding, effect=effect, headline_change=0.0)
    if finding.kind == "hidden":
        return replace(finding, effect=_NONE, headline_change=0.0)
    return replace(finding, effect=finding.effect or "Cannot be measured from the file.")
