"""The cells, columns and checks that the engine adds to serve a model's formulas."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workbook_engine.graph.expr import Expr, names_in, ref, rewritten, walk
from workbook_engine.graph.graph import column_letters, column_number
from workbook_engine.graph.inference import infer
from workbook_engine.graph.missing_values import guarded, guarded_node
from workbook_engine.graph.nodes import WORKING, Node, Table
from workbook_engine.graph.notation import in_names, uses
from workbook_engine.graph.operations import NOT_AVAILABLE, OPERATIONS, count, is_given, where
from workbook_engine.graph.operations.bands import edges_of, out_of_order
from workbook_engine.graph.operations.logic import or_missing
from workbook_engine.graph.operations.rows import accumulated
from workbook_engine.graph.ordering import in_order

# These can lack an answer although all their arguments have one.
_FALLIBLE = {"divide", "power", "ln", "exp", "sqrt", "remainder"}
_FALLIBLE |= {"lookup", "lookup_by_two", "band", "two_bands"}
_LONGEST_NAME = 60


def finished(declared: Mapping[str, Node], tables: Mapping[str, Table]) -> dict[str, Node]:
    """The nodes as they are computed: guarded, checked, and at a cost in step with the rows."""
    work = _Work(declared, tables)
    for node in declared.values():
        work.check_edges(node)
        work.accumulate(node)
    return with_own_cells(guarded(work.nodes), tables)


def with_own_cells(nodes: Mapping[str, Node], tables: Mapping[str, Table]) -> dict[str, Node]:
    """A sum or look-up that is the same in every row of a column is computed once, in a cell."""
    work = _Work(nodes, tables)
    for node in nodes.values():
        if node.table and node.expr is not None and any(whole for _, whole in uses(node.expr)):
            work.nodes[node.name] = replace(node, expr=work.lifted(node, node.expr))
    return in_order(work.nodes)


class _Work:
    def __init__(self, nodes: Mapping[str, Node], tables: Mapping[str, Table]) -> None:
        self.nodes, self._tables = dict(nodes), tables
        self._added: dict[tuple[str, bool], Expr] = {}  # so that equal formulas share a node

    def check_edges(self, owner: Node) -> None:
        for edges in filter(None, map(edges_of, () if owner.expr is None else walk(owner.expr))):
            columns = [self.nodes[str(edge.value)] for edge in edges]
            name = "_".join(column.name for column in columns)
            words = ", and within it ".join(column.label for column in columns)
            fails = where(out_of_order(edges), 1, 0)
            shared = columns[0].shared
            flag = self._add(
                owner, fails, f"{name}_out_of_order", "Out of order", shared, flag=True
            )
            if any(column.optional for column in columns):  # a gap makes the result n/a anyway
                given = where(is_given(flag), flag, 0)
                flag = self._add(owner, given, f"{name}_unsorted", "Out of order, or 0", shared)
            self._add(
                owner, count(flag == 1), f"{name}_order", f"{words} must rise from row to row",
                shared, role="check", severity="input", section="Checks", format="0",
            )  # fmt: skip

    def accumulate(self, owner: Node) -> None:
        """A running total adds to the cell above, so it needs a column to itself."""

        def own_column(part: Expr) -> Expr | None:
            if part.op != "running_total":
                return None
            values = rewritten(part.args[0], own_column)
            column = self._add(owner, part, *self._naming(part), owner.shared)
            name = str(column.value)
            self.nodes[name] = replace(self.nodes[name], expr=accumulated(name, values))
            return column

        if owner.expr is None:
            return
        if owner.expr.op == "running_total":
            expr = accumulated(owner.name, rewritten(owner.expr.args[0], own_column))
        else:
            expr = rewritten(owner.expr, own_column)
        self.nodes[owner.name] = replace(owner, expr=expr)

    def lifted(self, owner: Node, expr: Expr, *, in_branch: bool = False) -> Expr:
        if not expr.args:
            return expr
        found = infer(expr, self.nodes, self._tables) if OPERATIONS[expr.op].columns else None
        # Only where() can keep a part without an answer from being used.
        risky = in_branch and any(part.op in _FALLIBLE for part in walk(expr))
        gaps = any(self.nodes[name].optional for name in names_in(expr))
        stays = found is None or found.table or (found.kind == "text" and (risky or gaps))
        if stays or self._seeks_in_parameters(owner, expr):
            args = (
                self.lifted(owner, arg, in_branch=in_branch or (expr.op == "where" and at > 0))
                for at, arg in enumerate(expr.args)
            )
            return replace(expr, args=tuple(args))
        formula = or_missing(expr, NOT_AVAILABLE) if risky else expr
        cell = self._add(owner, formula, *self._naming(expr), owner.shared)
        added = self.nodes[str(cell.value)]
        if expr.op != "count_missing":
            self.nodes[added.name] = guarded_node(replace(added, expr=formula), self.nodes)
        return 1 * cell if risky else cell  # which makes n/a an error again, even in MIN

    def _seeks_in_parameters(self, owner: Node, expr: Expr) -> bool:
        """Such a look-up costs no more than one with a key of its own in each row."""
        if len(expr.args) == OPERATIONS[expr.op].columns:
            return False
        column = self.nodes[str(expr.args[0].value)]
        return column.shared and column.table != owner.table

    def _naming(self, part: Expr) -> tuple[str, str]:
        used = names_in(part)
        labels = ", ".join(self.nodes[name].label for name in used[:3]) + ", ..." * (len(used) > 3)
        return (
            f"{part.op}_of_{'_'.join(used)}",
            f"{part.op.replace('_', ' ').capitalize()}: {labels}",
        )

    def _add(
        self, owner: Node, expr: Expr, stem: str, label: str, shared: bool, **details: Any
    ) -> Expr:
        key = (in_names(expr), shared)
        if key in self._added:
            return self._added[key]
        name, number = stem[:_LONGEST_NAME], 1
        while name in self.nodes:
            number += 1
            name = f"{stem[:_LONGEST_NAME]}_{number}"
        kind, unit, table = infer(expr, self.nodes, self._tables)
        taken = [column_number(n.at) for n in self.nodes.values() if table and n.table == table]
        node = Node(
            name, label, unit.spelled if unit else "", owner.source, "formula", shared, table, expr,
            text=kind == "text", working=True, section=WORKING,
            at=column_letters(max(taken) + 1) if taken else "",
        )  # fmt: skip
        self.nodes[name], self._added[key] = replace(node, **details), ref(name)
        return self._added[key]
