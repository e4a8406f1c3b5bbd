"""What differs between two workbooks, and how much of each result's move that accounts for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbook_engine.audit.check.effects import measurable
from workbook_engine.audit.check.verdict import differences
from workbook_engine.audit.diff.causes import Cause, declared_causes
from workbook_engine.audit.diff.differences import Diff, Difference, Kind, Movement
from workbook_engine.audit.findings import LAYOUT_KINDS, Fault
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.excel.plan import Value
from workbook_engine.excel.recalculation.crosscheck import agree
from workbook_engine.excel.recalculation.engines import Results
from workbook_engine.graph.evaluation import evaluate
from workbook_engine.study.study import Study


class _Side(NamedTuple):
    opened: Opened
    study: Study  # with the inputs as they stand
    edits: dict[tuple[str, str, str], Fault]  # by planned sheet, cell, and name if it is one

    def value(self, index: int, name: str, results: Results | None = None) -> Value:
        return self.opened.result(index, name, results or self.opened.values)


class _Edit(NamedTuple):
    """A hand edit that one workbook has, and that workbook's results without it."""

    label: str
    in_new: bool
    without: Results


def diff_workbooks(old_book: Opened, new_book: Opened) -> Diff:
    old, new = _side(old_book), _side(new_book)
    pairs, found = _paired(old.study, new.study)
    edits = _edits(old, new, found)
    movements: list[Movement] = []
    for before, after in pairs:
        homes = {n: new.opened.moved(a) or a for n, a in new.opened.plan.homes[after].items()}
        causes = list(declared_causes(old.study.cases[before], new.study.cases[after], homes))
        found += [difference for cause in causes for difference in cause.differences]
        movements += _movements(old, new, (before, after), causes, edits)
    # Such as through a number typed into an inserted row, or on a user's own sheet.
    found = found or [
        Difference("result", f"{m.name}, by cells outside the model", m.scenario, "", m.old, m.new)
        for m in movements
        if not agree(m.old, m.new)
    ]
    names = old_book.book.path.name, new_book.book.path.name
    return Diff(*names, tuple(dict.fromkeys(found)), tuple(movements) if found else ())


def _side(opened: Opened) -> _Side:
    entries, faults, _ = differences(opened)
    planned = {frame.sheet.name: name for name, frame in opened.frames.items()}
    edits = {
        (planned.get(f.sheet, f.sheet), f.cell, f.node if f.kind == "name-repointed" else ""): fault
        for fault in faults
        if (f := fault.finding).kind in LAYOUT_KINDS or fault.repair
    }
    return _Side(opened, entries.study, edits)


def _paired(old: Study, new: Study) -> tuple[list[tuple[int, int]], list[Difference]]:
    """Scenarios pair by name; two workbooks of one scenario each pair whatever their names."""
    before, after = ({c.scenario.label: i for i, c in enumerate(s.cases)} for s in (old, new))
    if len(before) == len(after) == 1:
        labels = (*before, *after)
        renamed = [] if before == after else [Difference("scenario", "scenario", "", "", *labels)]
        return [(0, 0)], renamed
    only = [
        Difference("scenario", label, "", "", "present", "absent")
        for label in before
        if label not in after
    ]
    only += [
        Difference("scenario", label, "", "", "absent", "present")
        for label in after
        if label not in before
    ]
    return [(index, after[label]) for label, index in before.items() if label in after], only


def _edits(old: _Side, new: _Side, found: list[Difference]) -> list[_Edit]:
    edits: list[_Edit] = []
    for key in old.edits | new.edits:
        before, after = old.edits.get(key), new.edits.get(key)
        finding = (after or before or old.edits[key]).finding
        if finding.kind in LAYOUT_KINDS:
            texts = [fault.finding.message if fault else "as built" for fault in (before, after)]
            difference = Difference("layout", finding.kind, finding.sheet, finding.cell, *texts)
        else:
            held = [fault.finding.found if fault else finding.expected for fault in (before, after)]
            kind: Kind = "input" if finding.kind == "invalid-input" else "formula"
            difference = Difference(kind, finding.node, finding.sheet, finding.cell, *held)
        if difference.old == difference.new:
            continue
        found.append(difference)
        for side, fault in ((old, before), (new, after)):
            if fault and fault.repair and len(edits) < measurable(side.opened):
                without = side.opened.live.altered(fault.repair.cells, fault.repair.names)
                edits.append(_Edit(f"edit of {finding.sheet}!{finding.cell}", side is new, without))
    return edits


def _movements(
    old: _Side, new: _Side, pair: tuple[int, int], causes: Sequence[Cause], edits: Sequence[_Edit]
) -> Iterator[Movement]:
    before, after = old.study.cases[pair[0]], new.study.cases[pair[1]]
    summary = before.graph.summary
    headline = before.graph.nodes[summary.headline]
    labels = {name: label for label, name in summary.parts} | {headline.name: headline.label}
    labels = {name: label for name, label in labels.items() if name in after.graph.nodes}
    needed = before.graph.upstream(labels)
    tried = {
        cause.label: evaluate(cause.graph, before.given() | cause.given)
        for cause in causes
        if cause.graph and needed & cause.nodes
    }
    for name, label in labels.items():
        shares = {
            cause: values[name].item() - before.number(name) for cause, values in tried.items()
        }
        _add_edits(shares, edits, (old, new), pair, name)
        first, last = old.value(pair[0], name), new.value(pair[1], name)
        change = _gap(last, first)
        shares = {cause: share for cause, share in shares.items() if share == share}
        remainder = None if change is None else _gap(change, float(sum(shares.values())))
        unit = before.graph.nodes[name].unit
        yield Movement(
            after.scenario.label, name, label, unit, first, last, change, shares, remainder
        )


def _add_edits(
    shares: dict[str, float],
    edits: Sequence[_Edit],
    sides: tuple[_Side, _Side],
    pair: tuple[int, int],
    name: str,
) -> None:
    for edit in edits:
        side, index = sides[edit.in_new], pair[edit.in_new]
        effect = _gap(side.value(index, name), side.value(index, name, edit.without))
        if effect is not None:
            shares[edit.label] = shares.get(edit.label, 0) + (effect if edit.in_new else -effect)


def _gap(one: Value, other: Value) -> float | None:
    if not (isinstance(one, float) and isinstance(other, float)):
        return None
    return 0.0 if agree(one, other) else one - other
