"""The cells, columns and checks that the engine adds to serve a model's formulas."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workbook_engine.graph.expr import Expr, names_in, ref, rewritten, walk
from workbook_engine.graph.graph import Graph, column_letters, column_number
from workbook_engine.graph.inference import infer
from workbook_engine.graph.missing_values import guarded, guarded_node
from workbook_engine.graph.nodes import WORKING, Node, Table
from workbook_engine.graph.notation import in_names, uses
from workbook_engine.graph.operations import NOT_AVAILABLE, OPERATIONS, count, is_given, where
from workbook_engine.graph.operations.bands import edges_of, out_of_order
from workbook_engine.graph.operations.logic import or_missing
from workbook_engine.graph.operations.lookups import lookup_number
from workbook_engine.graph.operations.rows import accumulated
from workbook_engine.graph.ordering import in_order
from workbook_engine.graph.standing_checks import STANDING, with_standing_checks

_LONGEST_NAME = 60


def finished(declared: Mapping[str, Node], tables: Mapping[str, Table]) -> dict[str, Node]:
    """The nodes as they are computed: guarded, checked, and at a cost in step with the rows."""
    work = _Work(declared, tables)
    for node in declared.values():
        work.check_edges(node)
        work.accumulate(node)
    return streamlined(guarded(work.nodes), tables)


def as_built_today(graph: Graph) -> Graph:
    """A graph that release 1.0.0 recorded, with what today's engine adds to the same model."""
    declared = {name: node for name, node in graph.nodes.items() if name not in STANDING}
    nodes = with_standing_checks(streamlined(declared, graph.tables), graph.tables)
    return replace(graph, nodes=nodes)


def streamlined(nodes: Mapping[str, Node], tables: Mapping[str, Table]) -> dict[str, Node]:
    """The same results by better formulas. Release 1.0.0 recorded its graphs without this step."""
    work = _Work(nodes, tables)
    for node in nodes.values():
        if node.expr is not None and any(whole for _, whole in uses(node.expr)):
            expr = rewritten(node.expr, work.at_15_digits)
            work.nodes[node.name] = replace(
                node, expr=work.lifted(node, expr) if node.table else expr
            )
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

    def at_15_digits(self, part: Expr) -> Expr | None:
        """A plain MATCH serves for texts, and for fixed keys such as hours, which have no noise."""
        if part.op != "lookup":
            return None
        column, keys, key = part.args
        sought = (self.nodes[name] for name in names_in(key))
        key_column = self.nodes[str(keys.value)]
        exact = all(self._is_fixed(n) or (n.role == "parameter" and not n.table) for n in sought)
        if key_column.text or (self._is_fixed(key_column) and exact):
            return None
        return lookup_number(column, keys, rewritten(key, self.at_15_digits))

    def _is_fixed(self, node: Node) -> bool:
        return bool(node.key and node.table and self._tables[node.table].keys)

    def lifted(self, owner: Node, expr: Expr, *, in_branch: bool = False) -> Expr:
        """A sum or look-up that is the same in every row is computed once, in a cell."""
        if not expr.args:
            return expr
        found = infer(expr, self.nodes, self._tables) if OPERATIONS[expr.op].columns else None
        # Only where() can keep a part without an answer from being used.
        risky = in_branch and any(part.args and OPERATIONS[part.op].fails for part in walk(expr))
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
        used, kind = names_in(part), part.op.removesuffix("_number").removesuffix("_by_two")
        labels = ", ".join(self.nodes[name].label for name in used[:3]) + ", ..." * (len(used) > 3)
        return (
            f"{kind}_of_{'_'.join(used)}",
            f"{kind.replace('_', ' ').capitalize()}: {labels}",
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
