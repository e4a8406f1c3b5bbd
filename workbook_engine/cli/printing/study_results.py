"""Printing what build found."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from workbook_engine.basics.wording import plain
from workbook_engine.cli.printing.figures import brief, heading
from workbook_engine.cli.printing.overview import say_overview
from workbook_engine.cli.printing.terminal import say, say_table, say_wrapped
from workbook_engine.jobs.build import Written
from workbook_engine.study.checks import failures_of, warnings_of
from workbook_engine.study.study import Case, Study

_ROWS_SHOWN = 30
_MISMATCHES_SHOWN = 20
_SWINGS_SHOWN = 10
_LABEL_WIDTH = 50
_WORKBOOKS_SHOWN = 3


def say_results(study: Study, *, verbose: bool = False) -> None:
    say_wrapped(study.graph.title)
    if len(study.cases) == 1:
        _say_scenario(study.cases[0], verbose)
    else:
        say_overview(study, verbose)
    if study.swings:
        say(f"\nSensitivity of the headline, {study.cases[0].scenario.label}")
        swings = [
            [
                "\n".join(textwrap.wrap(s.label, _LABEL_WIDTH)),
                s.low,
                s.high,
                *(f"{end - s.result:+.3g}" for end in (s.at_low, s.at_high)),
            ]
            for s in study.swings[: None if verbose else _SWINGS_SHOWN]
        ]
        say_table(["What moves", "Low", "High", "At low", "At high"], swings)
        say("The Sensitivity sheet says where each range comes from.")
    say()
    say_caveats([study])


def say_written(written: Sequence[Written], *, verbose: bool) -> None:
    """Of many workbooks, only those that failed get a line each."""
    checks = [each.cross_check for each in written if each.cross_check and each.agreed]
    in_full = verbose or len(written) <= _WORKBOOKS_SHOWN
    if not in_full:
        cells = f"{sum(check.compared for check in checks):,} formula cells"
        agreed = f"{len(checks):,} pass the cross-check, in {cells}." if checks else ""
        say_wrapped(f"Wrote {len(written):,} workbooks into {written[0].path.parent}. {agreed}")
    for each in written:
        if in_full or not each.agreed:
            _say_cross_check(each)


def _say_cross_check(written: Written) -> None:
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


def _say_scenario(case: Case, verbose: bool) -> None:
    nodes, summary = case.graph.nodes, case.graph.summary
    say(case.scenario.label + "\n")

    def result(name: str) -> str:
        return brief(case.number(name), nodes[name])

    if summary.listing:
        listed = case.graph.listing
        columns = [[brief(value, n) for value in case[n.name].tolist()] for _, n in listed]
        rows = list(map(list, zip(*columns, strict=True)))
        say_table([heading(*each) for each in listed], rows if verbose else rows[:_ROWS_SHOWN])
        if rows[_ROWS_SHOWN:] and not verbose:
            say(f"... and {len(rows) - _ROWS_SHOWN:,} more rows. --verbose lists them all.")
        say()
    if summary.grid:
        first = (nodes[name] for name in summary.grid[0][1])
        rows = [[label, *map(result, names)] for label, names in summary.grid]
        say_table(["", *map(heading, summary.headings, first)], rows)
    in_grid = {name for _, names in summary.grid for name in names}
    for name in case.graph.results:
        if name not in in_grid:
            say(f"{nodes[name].label}: {result(name)} {nodes[name].unit}".rstrip())
