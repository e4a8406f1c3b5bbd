"""A graph as plain data, and its fingerprint. Reading it back runs no code."""

import hashlib
import json
from dataclasses import asdict, fields
from typing import Any

from workbook_engine.graph.expr import Expr
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.nodes import Chart, Footer, Lever, Node, Range, Series, Summary, Table
from workbook_engine.graph.ordering import in_order


def graph_to_data(graph: Graph) -> dict[str, Any]:
    return {field.name: getattr(graph, field.name) for field in fields(graph)} | {
        "tables": [asdict(table) for table in graph.tables.values()],
        "nodes": [_node_to_data(node) for node in graph.nodes.values()],
        "summary": asdict(graph.summary),
        "charts": [asdict(chart) for chart in graph.charts],
        "levers": [asdict(lever) for lever in graph.levers],
    }


def graph_from_data(data: dict[str, Any]) -> Graph:
    data = _with_tuples(data)
    tables = [
        Table(**table | {"footers": tuple(Footer(**footer) for footer in table["footers"])})
        for table in data["tables"]
    ]
    charts = tuple(
        Chart(**chart | {"series": tuple(Series(**series) for series in chart["series"])})
        for chart in data["charts"]
    )
    parts = {
        "tables": {table.name: table for table in tables},
        "nodes": in_order({node["name"]: _node_from_data(node) for node in data["nodes"]}),
        "summary": Summary(**data["summary"]),
        "charts": charts,
        "levers": tuple(
            Lever(**lever | {"range": Range(**lever["range"])}) for lever in data.get("levers", ())
        ),
    }
    return Graph(**data | parts)


def essence(node: Node) -> str:
    """All of a node that bears on a number or its place. Wording is left out."""
    formula = None if node.expr is None else _expr_to_data(node.expr)
    return json.dumps([node.unit, node.shared, node.table, node.at, formula, node.default])


def fingerprint(graph: Graph) -> str:
    text = "\n".join(name + essence(graph.nodes[name]) for name in sorted(graph.nodes))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def differing_nodes(one: Graph, other: Graph) -> list[str]:
    ours, theirs = ({n.name: essence(n) for n in g.nodes.values()} for g in (one, other))
    return [name for name in ours | theirs if ours.get(name) != theirs.get(name)]


def _node_to_data(node: Node) -> dict[str, Any]:
    data = {field.name: getattr(node, field.name) for field in fields(node)}
    data["expr"] = None if node.expr is None else _expr_to_data(node.expr)
    data["vary"] = asdict(node.vary) if isinstance(node.vary, Range) else node.vary
    return data


def _node_from_data(data: dict[str, Any]) -> Node:
    expr = None if data["expr"] is None else _expr_from_data(data["expr"])
    vary = Range(**data["vary"]) if isinstance(data["vary"], dict) else data["vary"]
    parsed: dict[str, Any] = {"expr": expr, "vary": vary}
    return Node(**data | parsed)


def _expr_to_data(expr: Expr) -> list[Any]:
    return [expr.op, expr.value, *map(_expr_to_data, expr.args)]


def _expr_from_data(data: tuple[Any, ...]) -> Expr:
    return Expr(data[0], tuple(map(_expr_from_data, data[2:])), data[1])


def _with_tuples(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _with_tuples(value) for key, value in data.items()}
    return tuple(map(_with_tuples, data)) if isinstance(data, list | tuple) else data
