"""Comparing each formula, label and defined name with what was built."""

from collections import Counter
from dataclasses import dataclass, field

from workbook_engine.audit.findings import Change, Fault, Finding, Kind, Repair
from workbook_engine.audit.returned.alignment import Frame
from workbook_engine.audit.returned.entries import same
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import plain
from workbook_engine.excel.plan import Area, Cell, Page, Position, address, is_error
from workbook_engine.excel.reading.book import EMPTY, Content
from workbook_engine.excel.reading.formula_text import Reference, Tree, operands, parse


@dataclass
class Comparison:
    faults: list[Fault] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    # By planned sheet: formulas and names that went wrong only because it moved or vanished.
    casualties: Counter[str] = field(default_factory=Counter)


def compare_formulas(opened: Opened, sorted_pages: set[str]) -> Comparison:
    comparison = Comparison()
    for page, frame in opened.pages:
        cells = frame.sheet.cells
        for planned, cell in page.cells.items():
            position = frame.at(planned) if frame.shifted else planned
            if position is None or cell.look == "input":
                continue
            content = cells.get(position, EMPTY)
            if not cell.formula:
                _compare_label(comparison, frame.sheet.name, position, cell, content)
            elif opened.rearranged or content.formula != cell.formula:
                if page.name in sorted_pages and _from_another_row(page, planned, content):
                    comparison.casualties[page.name] += 1
                else:
                    _compare_formula(opened, comparison, page, frame, position, cell, content)
    _compare_names(opened, comparison)
    return comparison


def _compare_formula(
    opened: Opened,
    comparison: Comparison,
    page: Page,
    frame: Frame,
    position: Position,
    cell: Cell,
    content: Content,
) -> None:
    assert cell.formula
    sheet, expected = frame.sheet.name, opened.expected(cell.formula, page.name)
    if content.formula == expected and "#REF!" not in expected:
        return
    subject = f"The formula of {cell.node}" if cell.node else "The formula"
    kind: Kind
    if content.formula:
        if culprit := _casualty_of(opened, cell.formula, page.name, sheet, content.formula):
            comparison.casualties[culprit] += 1
            return
        ours, theirs = parse(expected, sheet), parse(content.formula, sheet)
        if ours == theirs:
            return
        shortened = _only_shortened(ours, theirs)
        kind = "range-cut-short" if shortened else "formula-changed"
        message = f"{subject} " + ("covers a shorter range." if shortened else "has been changed.")
    elif content.value is None:
        kind, message = "formula-deleted", f"{subject} has been deleted."
    else:
        kind = "error-value" if is_error(content.value) else "formula-replaced"
        what = "the text" if isinstance(content.value, str) else "the number"
        what = "the error value" if kind == "error-value" else what
        message = f"{subject} has been replaced by {what} {plain(content.value)}."
    found = content.formula or content.value
    finding = Finding(sheet, address(position), kind, message, cell.node, expected, found)
    comparison.faults.append(Fault(finding, Repair({(sheet, position): expected})))


def _casualty_of(opened: Opened, planned: str, page: str, sheet: str, found: str) -> str:
    """The moved, renamed or removed sheet that explains a wrong formula, if one does."""
    if not opened.rearranged:
        return ""
    areas = [each.on(page) for each in operands(planned) if isinstance(each, Reference)]
    for area in areas:
        if opened.moved(area) is None:
            return area.sheet
    unadjusted = parse(found, sheet) == parse(planned, sheet)
    if unadjusted and parse(found, sheet) != parse(opened.expected(planned, page), sheet):
        return next(area.sheet for area in areas if opened.moved(area) != area)
    return ""


def _from_another_row(page: Page, planned: Position, content: Content) -> bool:
    """A library that sorts rows carries each formula's text along unadjusted."""
    column = (cell for (_, column), cell in page.cells.items() if column == planned[1])
    node, own = page.cells[planned].node, page.cells[planned].formula
    return content.formula != own and any(
        c.node == node and c.formula == content.formula for c in column
    )


def _only_shortened(ours: Tree, theirs: Tree) -> bool:
    if ours == theirs:
        return True
    if ours[0] == theirs[0] == "reference":
        whole, part = ours[1], theirs[1]
        inside = whole.top <= part.top and part.bottom <= whole.bottom and whole != part
        return bool(inside and whole._replace(top=0, bottom=0) == part._replace(top=0, bottom=0))
    if ours[0] != theirs[0] or len(ours) != len(theirs) or not isinstance(ours[1], tuple):
        return False
    return all(map(_only_shortened, ours[1:], theirs[1:]))


def _compare_label(
    comparison: Comparison, sheet: str, position: Position, cell: Cell, content: Content
) -> None:
    if cell.value is None or (not content.formula and same(cell.value, content.value)):
        return
    found, place = content.formula or content.value, address(position)
    if isinstance(cell.value, float):
        message = f"A stored figure has been changed from {plain(cell.value)} to {plain(found)}."
        finding = Finding(sheet, place, "stored-result", message, "", cell.value, found)
        comparison.faults.append(Fault(finding, Repair({(sheet, position): cell.value})))
    else:
        message = f"The label {cell.value!r} is now {'empty' if found is None else repr(found)}."
        comparison.changes.append(Change(sheet, place, "label", "", cell.value, found, message))


def _compare_names(opened: Opened, comparison: Comparison) -> None:
    for name, home in opened.plan.names.items():
        area = opened.moved(home)
        if area is None:
            comparison.casualties[home.sheet] += 1
            continue
        expected = opened.plan.definition(name, area)
        # A name defined for one sheet overrides the workbook's there.
        local = [frame.sheet.names[name] for _, frame in opened.pages if name in frame.sheet.names]
        for found in (opened.book.names.get(name), *local):
            if found and _same_target(found, expected):
                continue
            if found and area != home and _same_target(found, opened.plan.definition(name)):
                comparison.casualties[home.sheet] += 1
            else:
                comparison.faults.append(_repointed(name, area, expected, found))
            break


def _same_target(one: str, other: str) -> bool:
    return one == other or parse("=" + one.removeprefix("="), "") == parse("=" + other, "")


def _repointed(name: str, area: Area, expected: str, found: str | None) -> Fault:
    message = f"The name {name} " + (f"now refers to {found}." if found else "has been deleted.")
    place = address((area.top, area.left))
    finding = Finding(area.sheet, place, "name-repointed", message, name, expected, found)
    return Fault(finding, Repair(names={name: expected}))
