"""Results and their headings, short enough for a terminal."""

from workbook_engine.excel.number_formats import formatted
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import NOT_AVAILABLE_TEXT


def heading(label: str, node: Node) -> str:
    return f"{label.replace(', ', ',' + chr(10)).replace(': ', ':' + chr(10))}\n{node.unit}".strip()


def brief(value: float | str, node: Node) -> str:
    """To one decimal from 1 upwards, as the memo's headlines are; three figures below that."""
    if isinstance(value, str):
        return value
    if value != value:
        return NOT_AVAILABLE_TEXT
    value = round(value, 12) + 0.0  # float error, where the answer is 0
    if 0.9995 <= abs(value) < 1:  # which three figures would show as a bare 1
        value = round(value, 3)
    if node.format in ("0", "#,##0", "#,##0.00") or "%" in node.format:
        return formatted(value, node.format)
    if abs(value) >= 1 and node.format in ("0.0", "0.00", "#,##0.0"):
        return f"{value:,.1f}"
    if abs(value) >= 1000:
        return f"{value:,.0f}" if node.unit else f"{value:.0f}"  # which may be a year
    return f"{value:.3g}" if abs(value) < 1 else f"{value:.4g}"
