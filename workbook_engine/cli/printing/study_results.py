"""Printing what build found."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from workbook_engine.basics.wording import plain
from workbook_engine.cli.printing.terminal import say, say_table, say_wrapped
from workbook_engine.excel.layout.pages.overview import overview_nodes
from workbook_engine.excel.number_formats import formatted
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import NOT_AVAILABLE_TEXT
from workbook_engine.jobs.build import Written
from workbook_engine.study.checks import failures_of, warnings_of
from workbook_engine.study.study import Case, Study

_ROWS_SHOWN = 80
_MISMATCHES_SHOWN = 20
_SWINGS_SHOWN = 10


def say_results(study: Study) -> None:
    say(study.graph.title)
    if len(study.cases) == 1:
        _say_scenario(study.cases[0])
    else:
        nodes = overview_nodes(study.graph)
        labels = {name: label for label, name in study.graph.summary.parts}
        rows = [
            [c.scenario.label, *(_brief(c.number(n.name), n) for n in nodes)] for c in study.cases
        ]
        headings = [_heading(labels.get(node.name, node.label), node) for node in nodes]
        _say_some(["Scenario", *headings], rows)
    if study.swings:
        say(f"\nSensitivity of the headline, {study.cases[0].scenario.label}")
        swings = [
            [
                s.name,
                s.source,
                s.low,
                s.high,
                f"{s.at_low - s.result:+.3g}",
                f"{s.at_high - s.result:+.3g}",
            ]
            for s in study.swings[:_SWINGS_SHOWN]
        ]
        say_table(["Parameter", "Range from", "Low", "High", "At low", "At high"], swings, 2)
    say()
    say_caveats([study])


def say_cross_check(written: Written) -> None:
    result = written.cross_check
    if result is None:
        say(f"Wrote {written.path}. Not cross-checked.")
        return
    counts = f"{result.agreed:,} of {result.compared:,} formula cells agree with {result.engine}"
    say(f"Wrote {written.path}. Cross-check{'' if written.agreed else ' FAILED'}: {counts}.")
    for miss in result.mismatches[:_MISMATCHES_SHOWN]:
        values = f"Python {plain(miss.python)}, {result.engine} {plain(miss.recalculated)}"
        say(f"  '{miss.sheet}'!{miss.cell} {miss.node}: {values}")


def build_document(study: Study, written: Sequence[Written]) -> dict[str, Any]:
    names = study.graph.results
    return {
        "model": study.graph.name,
        "headline": study.graph.summary.headline,
        "units": {name: study.graph.nodes[name].unit for name in names},
        "scenarios": [
            {
                "scenario": case.scenario.label,
                "results": {name: case.number(name) for name in names},
            }
            for case in study.cases
        ],
        "workbooks": [asdict(each) for each in written],
        "sensitivity": [swing._asdict() for swing in study.swings],
        "notes": study.reading.notes,
        "warnings": warnings_of(study),
        "failed_checks": failures_of(study),
    }


def say_caveats(studies: Sequence[Study]) -> None:
    for caveat in dict.fromkeys(text for study in studies for text in study.caveats):
        say_wrapped(caveat)


def _say_scenario(case: Case) -> None:
    nodes, summary = case.graph.nodes, case.graph.summary
    say(case.scenario.label + "\n")

    def brief(name: str) -> str:
        return _brief(case.number(name), nodes[name])

    if summary.listing:
        listed = case.graph.listing
        columns = [[_brief(value, n) for value in case[n.name].tolist()] for _, n in listed]
        _say_some([_heading(*each) for each in listed], list(zip(*columns, strict=True)))
        say()
    if summary.grid:
        first = (nodes[name] for name in summary.grid[0][1])
        rows = [[label, *map(brief, names)] for label, names in summary.grid]
        say_table(["", *map(_heading, summary.headings, first)], rows)
    in_grid = {name for _, names in summary.grid for name in names}
    for name in case.graph.results:
        if name not in in_grid:
            say(f"{nodes[name].label}: {brief(name)} {nodes[name].unit}".rstrip())


def _say_some(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    say_table(headings, rows[:_ROWS_SHOWN])
    if len(rows) > _ROWS_SHOWN:
        say(f"... and {len(rows) - _ROWS_SHOWN:,} more rows.")


def _heading(label: str, node: Node) -> str:
    return f"{label.replace(', ', ',' + chr(10)).replace(': ', ':' + chr(10))}\n{node.unit}".strip()


def _brief(value: float | str, node: Node) -> str:
    """To one decimal from 1 upwards, as the memo's headlines are; three figures below that."""
    if isinstance(value, str):
        return value
    if value != value:
        return NOT_AVAILABLE_TEXT
    value = round(value, 12) + 0.0  # float error, where the answer is 0
    if node.format in ("0", "#,##0", "#,##0.00") or "%" in node.format:
        return formatted(value, node.format)
    if abs(value) >= 1 and node.format in ("0.0", "0.00"):
        return f"{value:,.1f}"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) < 1 else f"{value:.4g}"
