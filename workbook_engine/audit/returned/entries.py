"""Reading a workbook's inputs and parameters back."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbook_engine.audit.findings import Change, Fault, Finding, Repair
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.basics.wording import plain
from workbook_engine.errors import EngineError
from workbook_engine.excel.plan import Area, Position, Value, address
from workbook_engine.graph.evaluation import Values, as_array
from workbook_engine.graph.nodes import Node, Table
from workbook_engine.graph.validation import objection
from workbook_engine.study.study import Case, Study

_RESAVED = 1e-14  # LibreOffice stores 15 digits


@dataclass
class Entries:
    """The inputs as they stand. Where one is unusable, the recorded value stands in for it."""

    study: Study
    changes: list[Change] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    sorted_pages: set[str] = field(default_factory=set)


def read_entries(opened: Opened) -> Entries:
    built = opened.built
    entries = Entries(built)
    scenarios, settings = [], dict(built.settings)
    edited = False
    for case, homes in zip(built.cases, opened.plan.homes, strict=True):
        own = _read(opened, entries, case, homes, shared=False)
        values = {**case.scenario.values, **{name: column[0] for name, column in own.items()}}
        scenarios.append(replace(case.scenario, values=values))
        shared = _read(opened, entries, case, homes, shared=True) if case is built.forms[0] else {}
        settings |= shared
        edited = edited or bool(own or shared)
    if edited:
        reading = replace(built.reading, scenarios=tuple(scenarios))
        entries.study = replace(built, reading=reading, settings=settings)
    return entries


def same(old: Value, new: Value) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=_RESAVED)
    return type(old) is type(new) and old == new


def _read(
    opened: Opened, entries: Entries, case: Case, homes: Mapping[str, Area], *, shared: bool
) -> Values:
    """The columns and cells that differ from the record."""
    groups: dict[str, list[Node]] = {}
    for node in case.graph.given:
        if node.shared == shared and homes[node.name].sheet in opened.frames:
            groups.setdefault(node.table or f"cell {node.name}", []).append(node)
    edited = {}
    for table, nodes in groups.items():
        old = {n.name: case.entries(n.name) for n in nodes}
        new = {n.name: _column(opened, entries, n, homes[n.name], old[n.name]) for n in nodes}
        if all(all(map(same, old[name], new[name])) for name in old):
            continue
        order = original_rows(nodes, old, new)
        home = homes[nodes[0].name]
        if order != sorted(order):
            entries.sorted_pages.add(home.sheet)
            entries.faults.append(_sorted(opened, home))
        elif table in case.graph.tables:
            _require_keys(opened, entries, case.graph.tables[table], nodes, homes, old, new)
        for node in nodes:
            _note_changes(
                opened,
                entries,
                node,
                homes[node.name],
                [old[node.name][row] for row in order],
                new[node.name],
            )
            edited[node.name] = as_array(new[node.name])
    return edited


def _column(
    opened: Opened, entries: Entries, node: Node, home: Area, old: Sequence[Value]
) -> list[Value]:
    frame = opened.frames[home.sheet]
    values = []
    for planned, recorded in zip(home.positions(), old, strict=True):
        position = frame.at(planned)
        value, formula = frame.content(planned)
        if position and formula:
            value = _result(opened, frame.sheet.name, position, value)
        if position and not same(recorded, value) and (reason := objection(node, value)):
            entries.faults.append(
                _invalid(frame.sheet.name, position, node, recorded, value, reason)
            )
            value = recorded
        values.append(value if position else recorded)
    return values


def _result(opened: Opened, sheet: str, position: Position, stored: Value) -> Value:
    """A user may fill an input with a formula of their own."""
    try:
        return opened.values(sheet, position)
    except EngineError:
        return stored


def original_rows(
    nodes: Sequence[Node], old: Mapping[str, list[Value]], new: Mapping[str, list[Value]]
) -> list[int]:
    """For each row, where it stood when built; as it stands unless the rows were only reordered."""
    names = [node.name for node in nodes if node.key] or [node.name for node in nodes]
    before, after = (
        [tuple(plain(v, 14) for v in row) for row in zip(*(each[n] for n in names), strict=True)]
        for each in (old, new)
    )
    rows = {key: row for row, key in enumerate(before)}
    keyed = len(names) > 1 or any(node.key for node in nodes)
    if keyed and len(rows) == len(before) and sorted(before) == sorted(after):
        return [rows[key] for key in after]
    return list(range(len(before)))


def _require_keys(
    opened: Opened,
    entries: Entries,
    table: Table,
    nodes: Sequence[Node],
    homes: Mapping[str, Area],
    old: Mapping[str, list[Value]],
    new: dict[str, list[Value]],
) -> None:
    """An edited key must still name one row, and a row that the table can have."""
    keys = [node for node in nodes if node.key]
    rows = [
        tuple(plain(v).lower() for v in row)
        for row in zip(*(new[n.name] for n in keys), strict=True)
    ]
    for node in keys:
        home = homes[node.name]
        frame = opened.frames[home.sheet]
        for row, (recorded, value) in enumerate(zip(old[node.name], new[node.name], strict=True)):
            position = frame.at((home.top + row, home.left))
            unknown = bool(table.keys) and value not in table.keys
            if position and not same(recorded, value) and (unknown or rows.count(rows[row]) > 1):
                reason = f"{plain(value)} " + (
                    "is not a row of this table" if unknown else "repeats another row"
                )
                entries.faults.append(
                    _invalid(frame.sheet.name, position, node, recorded, value, reason)
                )
                new[node.name][row] = recorded


def _note_changes(
    opened: Opened,
    entries: Entries,
    node: Node,
    home: Area,
    old: Sequence[Value],
    new: Sequence[Value],
) -> None:
    frame = opened.frames[home.sheet]
    for planned, before, after in zip(home.positions(), old, new, strict=True):
        position = frame.at(planned)
        if position and not same(before, after):
            formula = frame.content(planned).formula
            message = f"{node.name} was {plain(before)} and is now {plain(after)}"
            message += f", by the formula {formula}." if formula else "."
            entries.changes.append(
                Change(
                    frame.sheet.name,
                    address(position),
                    "input" if node.role == "input" else "parameter",
                    node.name,
                    before,
                    after,
                    message,
                )
            )


def _invalid(
    sheet: str, position: Position, node: Node, recorded: Value, value: Value, reason: str
) -> Fault:
    reason = (
        f"{value!r} is text, not a number" if isinstance(value, str) and not node.text else reason
    )
    message = f"{node.name} cannot be used: {reason}."
    finding = Finding(
        sheet, address(position), "invalid-input", message, node.name, recorded, value
    )
    return Fault(finding, Repair({(sheet, position): recorded}))


def _sorted(opened: Opened, home: Area) -> Fault:
    sheet = opened.frames[home.sheet].sheet.name
    area = opened.moved(home) or home
    message = f"Rows {area.top} to {area.bottom} have been sorted into another order."
    return Fault(Finding(sheet, address((area.top, area.left)), "rows-sorted", message))
