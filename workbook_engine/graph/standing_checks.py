"""The checks that the engine adds to every model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from operator import add

from workbook_engine.graph.excel_limits import MOST_ARGUMENTS
from workbook_engine.graph.expr import Expr, apply, as_expr, ref
from workbook_engine.graph.nodes import Node, Table
from workbook_engine.graph.operations import count, is_given, where
from workbook_engine.graph.operations.columns import count_above, count_below, count_missing
from workbook_engine.graph.operations.logic import count_given

CHECKS_FAILED = "checks_failed"
WARNINGS_RAISED = "warnings_raised"
INVALID_INPUTS = "invalid_inputs"
INVALID_PARAMETERS = "invalid_parameters"
_SOURCE = "Added by the engine to every model"
_TERMS = 100
_MOST_CHOICES = 50  # for a live check; each lengthens its formula


def with_standing_checks(
    declared: Mapping[str, Node], tables: Mapping[str, Table]
) -> dict[str, Node]:
    nodes = dict(declared)
    for name, shared in ((INVALID_INPUTS, False), (INVALID_PARAMETERS, True)):
        given = [n for n in declared.values() if n.expr is None and n.shared == shared]
        faults = [*_faults([node for node in given if not node.text]), *_unknown_words(given)]
        label = f"{'Parameters' if shared else 'Inputs'} that are empty, mistyped or out of range"
        if faults:
            nodes[name] = replace(
                _tally(name, label, faults), role="check", severity="input", shared=shared
            )
    checks = [node for node in nodes.values() if node.role == "check"]
    failed = [ref(check.name) for check in checks if check.severity != "warning"]
    raised = [ref(check.name) for check in checks if check.severity == "warning"]
    nodes[CHECKS_FAILED] = _tally(CHECKS_FAILED, "Failures in all checks", failed)
    nodes[WARNINGS_RAISED] = _tally(WARNINGS_RAISED, "Warnings in all checks", raised)
    return nodes


def _tally(name: str, label: str, terms: list[Expr]) -> Node:
    # In brackets of so many terms, which keeps the tree shallow.
    sums = [reduce(add, terms[at : at + _TERMS]) for at in range(0, len(terms), _TERMS)]
    expr = reduce(add, sums) if sums else as_expr(0)
    return Node(name, label, "", _SOURCE, "formula", expr=expr, format="0", section="Checks")


def _faults(given: list[Node]) -> Iterator[Expr]:
    """Counts of bad entries. Pasting gets past data validation, and SUM skips text in silence."""
    cells = [ref(node.name) for node in given if not node.table and not node.optional]
    for start in range(0, len(cells), MOST_ARGUMENTS):
        some = cells[start : start + MOST_ARGUMENTS]
        yield len(some) - count_given(*some)
    for node in given:
        entry = ref(node.name)
        if node.table and not node.optional:
            yield count_missing(entry)
        for limit, down_column, in_cell in (
            (node.minimum, count_below, "less"),
            (node.maximum, count_above, "greater"),
        ):
            if limit is not None and node.table:
                yield down_column(entry, limit)
            elif limit is not None:
                beyond = apply(in_cell, entry, limit)
                yield where(is_given(entry), beyond, 0) if node.optional else beyond


def _unknown_words(given: list[Node]) -> Iterator[Expr]:
    for node in given:
        if 0 < len(node.choices) <= _MOST_CHOICES:
            first, *others = (ref(node.name) != choice for choice in node.choices)
            unknown = apply("and", first, *others) if others else first
            yield count(unknown) if node.table else where(unknown, 1, 0)
