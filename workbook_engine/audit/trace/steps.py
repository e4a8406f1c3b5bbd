"""Following a number to where it comes from, or to where it goes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from workbook_engine.audit.returned.cell_map import CellMap, Spot
from workbook_engine.basics.wording import plain
from workbook_engine.excel.plan import Area, Value
from workbook_engine.excel.reading.formula_text import Operand, rewrite

_DIGITS = 6
_DEEPEST = 200  # far past any model; a chain of a user's own formulas could be endless


@dataclass(frozen=True)
class Step:
    """One cell, or one column, as the workbook holds it."""

    name: str
    label: str
    sheet: str
    cell: str
    formula: str  # in names
    with_values: str
    value: Value | tuple[Value, ...]
    unit: str
    source: str
    origin: str
    note: str = ""  # how it differs from what was built
    repeated: bool = False  # its branch is shown elsewhere in the tree
    cut: bool = False  # its branch lies past the depth asked for
    steps: tuple["Step", ...] = ()


def trace_area(
    cells: CellMap, area: Area, *, dependents: bool = False, depth: int | None = None
) -> Step:
    """Breadth first, so that a branch is shown once, where it lies nearest the root."""
    onward = _downstream if dependents else upstream
    branches: dict[Area, list[Area]] = {}
    shown_under: dict[Area, Area | None] = {area: None}
    level = [area]
    for _ in range(_DEEPEST if depth is None else min(depth, _DEEPEST)):
        branches |= {each: onward(cells, each) for each in level}
        reached = [(child, parent) for parent in level for child in branches[parent]]
        level = list(dict.fromkeys(child for child, _ in reached if child not in shown_under))
        for child, parent in reached:
            shown_under.setdefault(child, parent)

    def follow(area: Area, parent: Area | None) -> Step:
        step = describe(cells, area)
        if shown_under[area] != parent:
            return replace(step, repeated=True)
        if area not in branches:
            return replace(step, cut=bool(onward(cells, area)))
        return replace(step, steps=tuple(follow(child, area) for child in branches[area]))

    return follow(area, None)


def describe(cells: CellMap, area: Area) -> Step:
    spots = cells.spots(area)
    edited = [spot for spot in spots if cells.expected(spot)]
    typical = next((spot for spot in spots if spot not in edited), spots[0])
    owner = cells.owner(typical)
    node = owner.node if owner else None
    formula = cells.formula(typical)
    values = tuple(map(cells.value, spots))

    def in_names(operand: Operand) -> str:
        used = cells.resolve(operand, area.sheet)
        return (
            str(operand)
            if used is None or isinstance(operand, str)
            else _name(cells, used, typical, str(operand))
        )

    def in_values(operand: Operand) -> str:
        used = cells.resolve(operand, area.sheet)
        if (
            used
            and len(spots) > 1
            and (used.sheet, used.top, used.bottom) == (area.sheet, typical[1][0], typical[1][0])
        ):
            used = used._replace(top=area.top, bottom=area.bottom)
        return (
            str(operand)
            if used is None
            else _as_operand([cells.value(s) for s in cells.spots(used)])
        )

    return Step(
        node.name if node else "",
        node.title if node else "",
        area.sheet,
        area.local(),
        rewrite(formula, in_names) if formula else "",
        rewrite(formula, in_values) if formula else "",
        values[0] if len(values) == 1 else values,
        node.unit if node else "",
        node.source if node else "",
        " and ".join(dict.fromkeys(filter(None, map(cells.origin, spots)))),
        _note(cells, spots, edited),
    )


def summarised(values: Sequence[Value]) -> str:
    """One value, or the span of a column."""
    numbers = [value for value in values if isinstance(value, float)]
    if len(values) == 1:
        return plain(values[0], _DIGITS if numbers and abs(numbers[0]) < 1e6 else 10)
    if len(numbers) < len(values):
        kinds = list(dict.fromkeys(plain(value, _DIGITS) for value in values))
        return f"[{', '.join(kinds[:3])}{', ...' * (len(kinds) > 3)}]"
    if min(numbers) == max(numbers):
        return f"[all {summarised(numbers[:1])}]"
    return f"[{summarised([min(numbers)])} to {summarised([max(numbers)])}]"


def _as_operand(values: Sequence[Value]) -> str:
    text = summarised(values)
    if len(values) == 1 and isinstance(values[0], str):
        return f'"{text}"'
    return f"({text})" if text.startswith("-") else text


def _name(cells: CellMap, used: Area, user: Spot, written: str) -> str:
    """A node's name; with the address too where an edit points it at other rows."""
    owner = cells.owner((used.sheet, (used.top, used.left)))
    if not (owner and owner.node):
        return written
    return f"{owner.node.name}[{written}]" if cells.expected(user) else owner.node.name


def _note(cells: CellMap, spots: Sequence[Spot], edited: Sequence[Spot]) -> str:
    if len(spots) > 1:
        places = ", ".join(Area.of(*spot).local() for spot in edited)
        return f"EDITED in {places}." if edited else ""
    if edited:
        holds = cells.formula(spots[0]) or plain(cells.value(spots[0]))
        return f"EDITED: it holds {holds} where the model has {cells.expected(spots[0])}."
    owner, value = cells.owner(spots[0]), cells.value(spots[0])
    if owner and owner.cell.look == "input" and plain(value, 14) != plain(owner.cell.value, 14):
        return f"Changed since the build, from {plain(owner.cell.value)}."
    return ""


def upstream(cells: CellMap, area: Area) -> list[Area]:
    spots = cells.spots(area)
    if len(spots) == 1:
        return cells.uses(spots[0])
    edited = [spot for spot in spots if cells.expected(spot)]
    used = (each for spot in spots if spot not in edited for each in cells.uses(spot))
    return [*(Area.of(*spot) for spot in edited), *_by_column(cells, used)]


def _downstream(cells: CellMap, area: Area) -> list[Area]:
    return _by_column(cells, (Area.of(*spot) for spot in cells.feeds(area)))


def _by_column(cells: CellMap, areas: Iterable[Area]) -> list[Area]:
    """The cells of one node joined into one step, or a column would branch once for each row."""
    joined: dict[object, Area] = {}
    for area in areas:
        owner = cells.owner((area.sheet, (area.top, area.left)))
        key = (area.sheet, owner.cell.node) if owner and owner.cell.row is not None else area
        first = joined.setdefault(key, area)
        joined[key] = first._replace(
            top=min(first.top, area.top), bottom=max(first.bottom, area.bottom)
        )
    return list(joined.values())
