"""What feeds the headline, as boxes and edges. Parameters are counted inside their users."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from workbook_engine.audit.returned.cell_map import Spot
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.operations.rows import read_above
from workbook_engine.html_report.drawings.diagram_layout import Layout, Slot, lay_out_layers
from workbook_engine.html_report.shown_cells import Standing

BOX_HEIGHT = 38
_ROW_PITCH = 76
_MARGIN = 4
_ROW_WIDTH = 1150
_NAME_CHARACTER, _DETAIL_CHARACTER = 6.7, 5.3  # pixels


class Box(NamedTuple):
    node: Node
    detail: str
    parameters: list[str]
    look: str
    spot: Spot | None
    x: float  # of its centre
    y: float
    width: float


class Edge(NamedTuple):
    source: str
    target: str
    path: str


class Diagram(NamedTuple):
    scenario: str
    boxes: list[Box]
    edges: list[Edge]
    width: float
    height: float
    parameter_count: int
    others: list[tuple[Node, Spot | None]]  # nodes that do not feed the headline


def diagram_of(cells: Standing, with_findings: Collection[str]) -> Diagram:
    built = cells.opened.built
    case = built.forms[0]
    graph = case.graph
    homes = cells.opened.plan.homes[built.index_of(case)]
    spots = {name: cells.followed(homes[name])[0] for name in graph.nodes}
    headline = graph.summary.headline
    feeding = graph.upstream([headline])
    folded = {name for name in feeding - {headline} if graph.nodes[name].role == "parameter"}
    nodes = [node for name, node in graph.nodes.items() if name in feeding - folded]
    parameters = {n.name: [p for p in n.precedents if p in folded] for n in nodes}
    links = [(p, n.name) for n in nodes for p in n.precedents if p not in folded and p != n.name]
    # A recurrence loops back. Such an edge is laid out as if it ran forward.
    order = [node.name for node in nodes].index
    forward = {link: sorted(link, key=order) for link in links}
    uses = {n.name: [upper for upper, lower in forward.values() if lower == n.name] for n in nodes}
    above = {n.name: [] if n.expr is None else read_above(n.expr) for n in nodes}

    def detail(node: Node) -> str:
        own = (spots[name] for name in parameters[node.name])
        marks = Counter((spot and cells.origin(spot)) or "unmarked" for spot in own)
        home = cells.opened.moved(homes[node.name])
        place = home.local() if home else "removed"
        if node.shared:
            place = graph.tables[node.table].title if node.table else "shared"
        elif home and node.table:
            place = place.partition(":")[0].rstrip("0123456789")
        if above[node.name]:
            place += f" · row above of {', '.join(dict.fromkeys(above[node.name]))}"
        counts = ", ".join(f"{count} {mark}" for mark, count in marks.most_common())
        return f"{place} · {counts}" if counts else place

    def look(node: Node) -> str:
        kind = "input" if node.expr is None else "headline" if node.name == headline else ""
        has_finding = any(name in with_findings for name in (node.name, *parameters[node.name]))
        return f"{kind} {'finding' * has_finding}".strip()

    details = {node.name: detail(node) for node in nodes}
    widths = {
        name: round(max(len(name) * _NAME_CHARACTER, len(text) * _DETAIL_CHARACTER)) + 14
        for name, text in details.items()
    }
    layout = lay_out_layers(uses, widths, _ROW_WIDTH)
    boxes = [
        Box(
            node,
            details[node.name],
            parameters[node.name],
            look(node),
            spots[node.name],
            round(layout.centres[Slot(node.name, layout.rows[node.name])], 1),
            _top(layout.rows[node.name]),
            widths[node.name],
        )
        for node in nodes
    ]
    edges = [Edge(*link, _path(layout, *forward[link])) for link in links]
    others = [(node, spots[name]) for name, node in graph.nodes.items() if name not in feeding]
    height = _top(layout.rows[headline]) + BOX_HEIGHT + _MARGIN
    return Diagram(
        case.scenario.label, boxes, edges, round(layout.width), height, len(folded), others
    )


def _top(row: int) -> int:
    return _MARGIN + row * _ROW_PITCH


def _path(layout: Layout, source: str, target: str) -> str:
    """Straight down past each row, and curved only between rows, so never through a box."""
    first, last = layout.rows[source], layout.rows[target]
    x = layout.centres[Slot(source, first)]
    path = f"M{x:.0f} {_top(first) + BOX_HEIGHT}"
    for row in range(first + 1, last + 1):
        onward = layout.centres[Slot(target if row == last else source, row)]
        middle = _top(row) - (_ROW_PITCH - BOX_HEIGHT) // 2
        path += f"C{x:.0f} {middle} {onward:.0f} {middle} {onward:.0f} {_top(row)}"
        path += f"v{BOX_HEIGHT}" if row < last else ""
        x = onward
    return path
