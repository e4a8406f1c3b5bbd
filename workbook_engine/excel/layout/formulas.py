"""A node's formula, with the addresses of its precedents put in."""

from collections.abc import Mapping

from workbook_engine.errors import ModelError
from workbook_engine.excel.plan import Area
from workbook_engine.graph.graph import Graph, column_letters
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import render
from workbook_engine.graph.operations.rows import ABOVE, in_row

_LONGEST_FORMULA = 8192  # Excel's limit
_ROW = "\0"  # stands for the formula's own row
_ROW_ABOVE = "\1"


def formulas_of(node: Node, graph: Graph, homes: Mapping[str, Area]) -> list[str]:
    """The node's formula in each of its cells."""
    assert node.expr is not None

    def spell(name: str, whole: bool) -> str:
        if name.endswith(ABOVE):
            return column_letters(homes[name.removesuffix(ABOVE)].left) + _ROW_ABOVE
        other, home = graph.nodes[name], homes[name]
        if other.table and not whole:
            return column_letters(home.left) + _ROW
        if other.shared:
            return name
        return home.local(fixed=bool(node.table), as_range=bool(other.table))

    home = homes[node.name]
    first, later = ("=" + render(in_row(node.expr, first=top), spell) for top in (True, False))
    formulas = [
        (first if row == home.top else later)
        .replace(_ROW, str(row))
        .replace(_ROW_ABOVE, str(row - 1))
        for row in range(home.top, home.bottom + 1)
    ]
    if (length := max(len(formulas[0]), len(formulas[-1]))) > _LONGEST_FORMULA:
        raise ModelError(
            f"Node {node.name}: its formula is too long for Excel, at {length:,} characters where "
            f"{_LONGEST_FORMULA:,} are allowed. Split it up."
        )
    return formulas
