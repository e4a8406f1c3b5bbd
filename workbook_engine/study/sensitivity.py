"""Ranking a model's parameters by their effect on its headline result."""

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.errors import InputError
from workbook_engine.graph.evaluation import evaluate
from workbook_engine.graph.nodes import Node, Range
from workbook_engine.study.study import Case, Swing

_USUAL_STEP = 0.1
_OURS = "Ours, not from a source"


def swings(case: Case) -> tuple[Swing, ...]:
    """One parameter moves at a time. A model without parameters has its input columns moved."""
    graph, headline = case.graph, case.graph.summary.headline
    needed = graph.upstream([headline])
    movable = [n for n in graph.given if n.name in needed and n.vary and not n.text and not n.key]
    nodes = [node for node in movable if node.role == "parameter"] or movable
    if not nodes:
        raise InputError(f"--sensitivity: {graph.name} has no number to vary.")
    given = case.given()
    found = []
    for node in nodes:
        ends, words = _ends(node, given[node.name])
        results = [
            evaluate(graph, given | {node.name: end}, needed)[headline].item() for end in ends
        ]
        if not np.isfinite(results).all():
            raise InputError(
                f"--sensitivity: {headline} has no answer with {node.name} "
                f"at {words[0]} or {words[1]}."
            )
        found.append(Swing(node.name, node.title, *words, case.number(headline), *results))
    return tuple(sorted(found, key=lambda swing: -abs(swing.at_high - swing.at_low)))


def _ends(node: Node, value: Array) -> tuple[list[Array], tuple[str, str, str]]:
    """The values at both ends; and words for the low end, the high end and their source."""
    if isinstance(node.vary, Range):
        ends = [np.full_like(value, end) for end in (node.vary.low, node.vary.high)]
        return ends, (f"{node.vary.low:.4g}", f"{node.vary.high:.4g}", node.vary.source or _OURS)
    low = -np.inf if node.minimum is None else node.minimum
    high = np.inf if node.maximum is None else node.maximum
    ends = [np.clip(value + side * _USUAL_STEP * abs(value), low, high) for side in (-1, 1)]
    source = f"{_OURS}: ±{_USUAL_STEP:.0%}"
    if node.table:
        return ends, (f"all −{_USUAL_STEP:.0%}", f"all +{_USUAL_STEP:.0%}", source)
    return ends, (f"{ends[0].item():.4g}", f"{ends[1].item():.4g}", source)
