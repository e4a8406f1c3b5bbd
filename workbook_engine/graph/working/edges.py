"""Looking after the columns that look-ups search."""

from workbook_engine.graph.expr import Expr, walk
from workbook_engine.graph.missing_values import guarded
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.operations import OPERATIONS, count, is_given, where
from workbook_engine.graph.operations.bands import edges_of, out_of_order
from workbook_engine.graph.working.draft import Draft


def check_edges(draft: Draft, owner: Node, formula: Expr) -> None:
    """A flag beside each edge that does not rise, and a live check that counts the flags."""
    for edges in filter(None, map(edges_of, walk(formula))):
        columns = list(map(draft.node, edges))
        name = "_".join(column.name for column in columns)
        fails = where(out_of_order(edges), 1, 0)
        flag = draft.add(owner, fails, f"{name}_out_of_order", "Out of order", flag=True)
        if _may_have_gaps(draft, columns):  # a gap makes the result n/a anyway
            given = where(is_given(flag), flag, 0)
            flag = draft.add(owner, given, f"{name}_unsorted", "Out of order, or 0")
        within = "".join(
            f" within each {outer.label}, which must not fall" for outer in columns[:-1]
        )
        draft.add(
            owner, count(flag == 1), f"{name}_order",
            f"{columns[-1].label} must rise from row to row{within}",
            shared=columns[0].shared, role="check", severity="input", section="Checks", format="0",
        )  # fmt: skip


def hold_edges(draft: Draft, _: Node, formula: Expr) -> None:
    """Edges and keys name their rows, so a sensitivity analysis leaves them alone."""
    for part in (part for part in walk(formula) if part.args):
        for node in map(draft.node, part.args[1 : OPERATIONS[part.op].columns]):
            if node.expr is None and node.vary is True and not node.text:
                draft.change(node.name, vary=False)


def _may_have_gaps(draft: Draft, columns: list[Node]) -> bool:
    nodes = guarded(draft.nodes) if any(c.expr is not None for c in columns) else draft.nodes
    return any(nodes[column.name].optional for column in columns)
