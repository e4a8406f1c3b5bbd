"""Units, marks, headings and other words that have been retyped."""

from collections.abc import Iterator
from functools import cached_property

from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.appearance.sense import brings_unit, same_unit, says_otherwise, spaced
from workbook_engine.audit.findings import Kind
from workbook_engine.audit.returned.alignment import Frame
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.excel.plan import Cell, Page, Position, Value
from workbook_engine.excel.reading.book import EMPTY
from workbook_engine.excel.sheet_names import SUMMARY

_MARKS = ("input", "computed", "user's")
_HEADINGS = ("heading", "heading_left", "section", "strong")


class Vocabulary:
    """Tells what a planned text is for. The plan's looks alone do not, on the reference sheets."""

    def __init__(self, opened: Opened) -> None:
        self._study = opened.built

    @cached_property
    def _roles(self) -> dict[Value, str]:
        study = self._study
        nodes = [node for form in study.forms for node in form.graph.nodes.values()]
        texts = {
            "label": [
                *(text for node in nodes for text in (node.name, node.label, node.title)),
                *(case.scenario.label for case in study.cases),
            ],
            "warning": [*study.caveats, *study.limits, *study.reading.warnings],
            "mark": [*_MARKS, *(node.origin for node in nodes)],
            "unit": [node.unit for node in nodes],
        }
        return {text: role for role, members in texts.items() for text in members if text}

    def role(self, page: Page, cell: Cell) -> str:
        """What the cell tells a reader about a result; "" for a title or background prose."""
        if cell.formula or cell.node or isinstance(cell.value, float):
            return "value"
        if cell.look in ("unit", "mark", "warning"):
            return cell.look
        if cell.look == "title" or cell.value in (None, self._study.graph.title):
            return ""
        beside_results = page.name == SUMMARY or page.case is not None or cell.look in _HEADINGS
        return self._roles.get(cell.value, "label" if beside_results else "")


def label_remarks(page: Page, frame: Frame, vocabulary: Vocabulary) -> Iterator[Remark]:
    cells = frame.sheet.cells
    for planned, cell in page.cells.items():
        if cell.formula or cell.look == "input" or isinstance(cell.value, float):
            continue
        position = frame.at(planned) if frame.shifted else planned
        content = cells.get(position, EMPTY) if position else EMPTY
        found = content.formula or content.value
        if found == cell.value or position is None:
            continue
        old, new = spaced(cell.value), spaced(found)
        if old == new:
            continue
        role = vocabulary.role(page, cell)
        subject = role if role in ("unit", "mark", "warning") else "label"
        if role == "unit" and old:
            misleads = not same_unit(new, old)
        elif role:
            misleads = bool(content.formula) or says_otherwise(old, new, _units(page, planned))
        else:
            misleads = cell.look != "note" and brings_unit(old, new, _units(page, planned))
        message = f"The {subject} {old!r} is now {repr(new) if new else 'empty'}."
        if not old:
            message = f"The {subject} {new!r} stands where there was none."
        kind: Kind | None = "label-changed" if misleads else None
        yield Remark(page.name, position, subject, message, cell.value, found, kind)


def _units(page: Page, position: Position) -> list[str]:
    """Those that a label may repeat: a heading its column's, any other the sheet's."""
    stated = {at: spaced(cell.value) for at, cell in page.cells.items() if cell.look == "unit"}
    is_heading = page.cells[position].look == "heading"
    return [unit for at, unit in stated.items() if not is_heading or at[1] == position[1]]
