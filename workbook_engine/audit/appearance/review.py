"""Going over all that a reader sees. What can disguise a result is a finding; the rest, a change."""

from collections.abc import Iterator

from workbook_engine.audit.appearance.hidden import hidden_remarks
from workbook_engine.audit.appearance.labels import Vocabulary, label_remarks
from workbook_engine.audit.appearance.remarks import Remark, gathered
from workbook_engine.audit.findings import Change, Finding
from workbook_engine.audit.returned.opened import Opened

WORDING = ("label", "unit", "mark", "warning")
_EFFECT = "No number has changed, but a reader may be misled."


def review_appearance(opened: Opened) -> tuple[list[Finding], list[Change]]:
    findings, changes = [], []
    for remark in remarks_on(opened):
        place = sheet_of(opened, remark), remark.cell
        held = remark.expected, remark.found
        if remark.kind:
            said = remark.kind, remark.message, remark.node
            findings.append(Finding(*place, *said, *held, _EFFECT, 0.0))
        elif remark.subject in WORDING:
            changes.append(Change(*place, "label", remark.node, *held, remark.message))
        else:
            changes.append(Change(*place, "appearance", remark.node, *held, remark.message))
    return findings, changes


def sheet_of(opened: Opened, remark: Remark) -> str:
    return opened.frames[remark.page].sheet.name if remark.page else ""


def remarks_on(opened: Opened) -> Iterator[Remark]:
    vocabulary = Vocabulary(opened)
    for page in opened.plan.pages:
        if page.name in opened.frames:
            yield from hidden_remarks(page, opened.frames[page.name])
    for page, frame in opened.pages:
        yield from gathered(label_remarks(page, frame, vocabulary))
