"""A node's formula, with the addresses of its precedents put in."""

from collections.abc import Mapping

from workbook_engine.errors import ModelError
from workbook_engine.excel.plan import Area
from workbook_engine.graph.graph import Graph, column_letters
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import render

_LONGEST_FORMULA = 8192  # Excel's limit
_ROW = "\0"  # stands for the formula's own row


def formulas_of(node: Node, graph: Graph, homes: Mapping[str, Area]) -> list[str]:
    """The node's formula in each of its cells."""
    assert node.expr is not None

    def spell(name: str, whole: bool) -> str:
        other, home = graph.nodes[name], homes[name]
        if other.table and not whole:
            return column_letters(home.left) + _ROW
        if other.shared:
            return name
        return home.local(fixed=bool(node.table), as_range=bool(other.table))

    text = "=" + render(node.expr, spell)
    if len(text) > _LONGEST_FORMULA:
        raise ModelError(f"Node {node.name}: its formula is too long for Excel. Split it up.")
    home = homes[node.name]
    return [text.replace(_ROW, str(row)) for row in range(home.top, home.bottom + 1)]
