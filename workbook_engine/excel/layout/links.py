"""Formulas between sheets, declared as expressions so that they too exist only once."""

from functools import partial, reduce
from itertools import groupby

from workbook_engine.basics.wording import UNWRITABLE
from workbook_engine.excel.layout.sizing import fitted_format, largest
from workbook_engine.excel.plan import Area, Cell, Look, Page, Position, Value, quoted
from workbook_engine.graph.evaluation import Values, as_array, compute
from workbook_engine.graph.expr import Expr, Operand, apply, as_expr, ref
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import NOT_AVAILABLE_TEXT, render

_LONGEST = 255  # characters of one text in a formula


class Links:
    """Turns cells that are already planned into operands."""

    def __init__(self) -> None:
        self._pages: dict[str, Page] = {}
        self._values: Values = {}

    def add(self, page: Page) -> Page:
        self._pages[page.name] = page
        return page

    def to(self, area: Area) -> Expr:
        cells = self._pages[area.sheet].cells
        values = [cells[position].value for position in area.positions()]
        name = area.qualified()
        self._values[name] = as_array([None if v == NOT_AVAILABLE_TEXT else v for v in values])
        return ref(name)

    def put(
        self,
        page: Page,
        position: Position,
        expr: Expr,
        look: Look = "number",
        shows: Node | None = None,
    ) -> Area:
        value = shown(compute(expr, self._values).item())
        text = render(expr, lambda name, _: name.removeprefix(quoted(page.name) + "!"))
        format = fitted_format(shows.format, largest([value])) if shows else "General"
        page.put(position, Cell(value, look, format, "=" + text, shows.name if shows else ""))
        return Area.of(page.name, position)


def shown(value: float | str) -> Value:
    """A computed value as its cell holds it."""
    return NOT_AVAILABLE_TEXT if value != value else value


def sentence(*pieces: Operand) -> Expr:
    """Texts and text formulas, end to end."""
    joined: list[Expr] = []
    for is_text, run in groupby(pieces, lambda piece: isinstance(piece, str)):
        if is_text:
            text = UNWRITABLE.sub(" ", "".join(map(str, run)))
            joined += [as_expr(text[at : at + _LONGEST]) for at in range(0, len(text), _LONGEST)]
        else:
            joined += map(as_expr, run)
    return reduce(partial(apply, "concatenate"), joined)
