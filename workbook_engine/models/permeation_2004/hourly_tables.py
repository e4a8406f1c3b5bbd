"""The memo's hourly tables, whose headings are the columns' letters."""

from workbook_engine.basics.shipped_files import PUBLISHED
from workbook_engine.graph.graph import column_number
from workbook_engine.graph.model import Model

_LAST_PRINTED = column_number("AN")


def declare(model: Model, title: str, area: str) -> None:
    printed = [node for node in model.columns() if column_number(node.at) <= _LAST_PRINTED]
    printed.sort(key=lambda node: column_number(node.at))
    model.printed(
        title,
        PUBLISHED / f"2004_{area}_hourly.csv",
        inputs={node.at: model[node.name] for node in printed if node.expr is None},
        results={node.at: model[node.name] for node in printed if node.expr is not None},
    )
