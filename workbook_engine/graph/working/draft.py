"""A model's nodes while working nodes join them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from workbook_engine.basics.addresses import column_letters, column_number
from workbook_engine.graph.expr import Expr, names_in, ref
from workbook_engine.graph.inference import infer
from workbook_engine.graph.nodes import WORKING, Node, Table
from workbook_engine.graph.notation import in_names
from workbook_engine.graph.operations.unit_rules import Type

_LONGEST_NAME = 60


class Draft:
    def __init__(self, nodes: Mapping[str, Node], tables: Mapping[str, Table]) -> None:
        self.nodes, self.tables = dict(nodes), tables
        self._added: dict[tuple[str, bool], Expr] = {}  # so that equal formulas share a node

    def node(self, reference: Expr) -> Node:
        return self.nodes[str(reference.value)]

    def type_of(self, expr: Expr) -> Type:
        return infer(expr, self.nodes, self.tables)

    def change(self, name: str, **fields: Any) -> None:
        self.nodes[name] = replace(self.nodes[name], **fields)

    def add(self, owner: Node, expr: Expr, stem: str, label: str, **details: Any) -> Expr:
        """A node for `expr`. A column goes to the right of its table's others."""
        kind, unit, table = self.type_of(expr)
        shared = self.tables[table].shared if table else details.get("shared", owner.shared)
        key = (in_names(expr), shared)
        if key in self._added:
            return self._added[key]
        name, number = stem[:_LONGEST_NAME], 1
        while name in self.nodes:
            number += 1
            name = f"{stem[:_LONGEST_NAME]}_{number}"
        taken = [column_number(n.at) for n in self.nodes.values() if table and n.table == table]
        node = Node(
            name, label, unit.spelled if unit else "", owner.source, "formula", shared, table, expr,
            text=kind == "text", working=True, section=WORKING,
            at=column_letters(max(taken) + 1) if taken else "",
        )  # fmt: skip
        self.nodes[name], self._added[key] = replace(node, **details), ref(name)
        return self._added[key]

    def add_named_after(self, owner: Node, part: Expr, formula: Expr) -> Expr:
        """A node such as total_of_miles, formatted as the column that it reads."""
        used = [self.nodes[name] for name in names_in(part)]
        kind = part.op.removesuffix("_number").removesuffix("_by_two")
        labels = ", ".join(node.label for node in used[:3]) + ", ..." * (len(used) > 3)
        like_column = part.args[0].op == "ref" and not kind.startswith(("count", "mean"))
        return self.add(
            owner,
            formula,
            f"{kind}_of_{'_'.join(node.name for node in used)}",
            f"{kind.replace('_', ' ').capitalize()}: {labels}",
            format=used[0].format if like_column else "General",
        )
