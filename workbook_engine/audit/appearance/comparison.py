"""How two workbooks read differently, whatever their numbers."""

from collections.abc import Hashable, Iterator

from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.appearance.review import WORDING, remarks_on, sheet_of
from workbook_engine.audit.diff.differences import Difference, Kind
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import counted
from workbook_engine.excel.plan import Value, address

_DECLARED = {"unit": "unit", "label": "label", "mark": "origin", "number format": "format"}


def appearance_differences(old: Opened, new: Opened) -> list[Difference]:
    """Each is set against its own plan, so layouts and the programs that saved them may differ."""
    before, after = _by_place(old), _by_place(new)
    found = list(_in_the_records(old, new))
    for key in before | after:
        first, last = before.get(key), after.get(key)
        if first and last and (first.found, first.extent) == (last.found, last.extent):
            continue
        opened, remark = (new, last) if last else (old, before[key])
        held = (_held(each) if each else remark.expected for each in (first, last))
        kind: Kind = "label" if remark.subject in WORDING else "appearance"
        found.append(Difference(kind, remark.subject, sheet_of(opened, remark), remark.cell, *held))
    return found


def _by_place(opened: Opened) -> dict[Hashable, Remark]:
    remarks: dict[Hashable, Remark] = {}
    for remark in remarks_on(opened):
        key: Hashable = remark.page, remark.position, remark.subject
        while key in remarks:  # such as two text boxes at one cell
            key = (key,)
        remarks[key] = remark
    return remarks


def _held(remark: Remark) -> Value:
    others = len(remark.extent.split())
    return f"{remark.found} (and in {counted(others, 'more cell')})" if others else remark.found


def _in_the_records(old: Opened, new: Opened) -> Iterator[Difference]:
    """Words that the two were built with. Another unit changes no formula and no number."""
    ours, theirs = old.built.graph.nodes, new.built.graph.nodes
    for name, home in new.plan.homes[0].items():
        if name not in ours or name not in theirs:
            continue
        area = new.moved(home) or home
        for subject, field in _DECLARED.items():
            first, last = getattr(ours[name], field), getattr(theirs[name], field)
            if first != last:
                place = area.sheet, address((area.top, area.left))
                yield Difference("label", f"{subject} of {name}", *place, first, last)
    before, after = ([*o.built.reading.warnings, *o.built.caveats] for o in (old, new))
    for text in dict.fromkeys(before + after):
        if (text in before) != (text in after):
            held = (text, None) if text in before else (None, text)
            yield Difference("label", "warning", "", "", *held)
