"""The cells, columns and checks that the engine adds to serve a model's formulas."""

from collections.abc import Mapping
from dataclasses import replace

from workbook_engine.graph.graph import Graph
from workbook_engine.graph.missing_values import guarded
from workbook_engine.graph.nodes import Node, Table
from workbook_engine.graph.standing_checks import STANDING, with_standing_checks
from workbook_engine.graph.working.columns import add_columns
from workbook_engine.graph.working.draft import Draft
from workbook_engine.graph.working.edges import check_edges, hold_edges
from workbook_engine.graph.working.streamlining import streamlined


def finished(declared: Mapping[str, Node], tables: Mapping[str, Table]) -> dict[str, Node]:
    """The nodes as they are computed: guarded, checked, and at a cost in step with the rows."""
    draft = Draft(declared, tables)
    for step in (add_columns, check_edges, hold_edges):
        for node in list(draft.nodes.values()):
            if node.expr is not None:
                step(draft, node, node.expr)
    return with_standing_checks(streamlined(guarded(draft.nodes), tables), tables)


def as_built_today(graph: Graph) -> Graph:
    """A graph that release 1.0.0 recorded, with what today's engine adds to the same model."""
    declared = {name: node for name, node in graph.nodes.items() if name not in STANDING}
    nodes = with_standing_checks(streamlined(declared, graph.tables), graph.tables)
    return replace(graph, nodes=nodes)
