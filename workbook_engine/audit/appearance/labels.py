"""Units, marks, headings and other words that have been retyped."""

import re
from collections.abc import Iterator
from functools import cached_property

from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.returned.alignment import Frame
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import plain
from workbook_engine.excel.plan import Cell, Page, Value
from workbook_engine.excel.sheet_names import SUMMARY

_MARKS = ("input", "computed", "user's")
_HEADINGS = ("heading", "heading_left", "section", "subtitle", "strong")
_WORD = re.compile(r"-?\d+(?:[.,]\d+)*|[^\W\d_]+|[%/<>=]")
# Added to a label, these alter what it says of its number.
_QUALIFIER = re.compile(
    r"%|°|[a-z]/[a-z]|[x×/] ?10|000s|\b(per|percent|thousands?|millions?|[km]?g|(kilo)?grams?|lbs?|"
    r"pounds?|ton(ne)?s?|metric|annual|yearly|monthly|daily|hourly|not?|non|without|except|"
    r"excl\w*|less|minus|only|published)\b",
    re.IGNORECASE,
)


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
        if cell.look == "title" or cell.value is None:
            return ""
        beside_results = page.name == SUMMARY or page.case is not None or cell.look in _HEADINGS
        return self._roles.get(cell.value, "label" if beside_results else "")


def label_remarks(page: Page, frame: Frame, vocabulary: Vocabulary) -> Iterator[Remark]:
    for planned, cell in page.cells.items():
        if cell.formula or cell.look == "input" or isinstance(cell.value, float):
            continue
        content, position = frame.content(planned), frame.at(planned)
        found = content.formula if content.value is None else content.value
        if found == cell.value or position is None:
            continue
        old, new = spaced(cell.value), spaced(found)
        if old == new:
            continue
        role = vocabulary.role(page, cell)
        exact = role in ("unit", "mark")  # mg is not Mg
        misleads = exact or (bool(role) and says_otherwise(old, new))
        subject = role if exact or role == "warning" else "label"
        message = f"The {subject} {old!r} is now {repr(new) if new else 'empty'}."
        if not old:
            message = f"The {subject} {new!r} stands where there was none."
        kind = "label-changed" if misleads else None
        yield Remark(page.name, position, subject, message, cell.value, found, kind)


def spaced(value: Value) -> str:
    """Programs differ in how they store spaces and line breaks, and may make "2002" a number."""
    return "" if value is None else " ".join(plain(value).replace("_x000D_", " ").split())


def says_otherwise(old: str, new: str) -> bool:
    """Case, punctuation and a remark such as "(draft)" leave a label's sense as it was."""
    ours, theirs = (f" {' '.join(_WORD.findall(text.casefold()))} " for text in (old, new))
    return ours not in theirs or qualifies(old, new)


def qualifies(old: str, new: str) -> bool:
    """Whether the new text brings in a unit, a scale or a denial."""
    ours, theirs = ({m[0].casefold() for m in _QUALIFIER.finditer(text)} for text in (old, new))
    return bool(theirs - ours)
