"""The 2004 memo's Tables 1 and 2, cell by cell."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.shipped_files import PUBLISHED
from workbook_engine.graph.evaluation import as_array, evaluate
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.intervals import bound
from workbook_engine.graph.operations.interval_rules import Interval
from workbook_engine.models import built_in
from workbook_engine.models.data_files import read_columns
from workbook_engine.models.printed_inputs import errata
from workbook_engine.study.printed import (
    Erratum,
    IntervalCheck,
    NotReproducible,
    Reproduction,
    compare,
    last_digits,
)

METHOD, WITH_SLIPS = ("permeation-2004", "permeation-2004-table2")
_FOOTER_ROWS = {"day": 1, "rate": 2, "mg_per_hour": 3}
_GRAMS_PER_SHORT_TON = 907_185.0


class PrintedTable(NamedTuple):
    title: str
    graph: Graph
    hourly: dict[str, list[str]]  # by node name, inputs included
    footers: dict[str, dict[str, str]]  # by footer row, then by node name

    @property
    def computed(self) -> dict[str, list[str]]:
        return {
            n: cells for n, cells in self.hourly.items() if self.graph.nodes[n].expr is not None
        }

    def values(self, graph: Graph | None = None, **changes: Array) -> dict[str, Array]:
        """The model evaluated on the table's printed inputs."""
        graph = graph or self.graph
        given = {
            node.name: np.array([self.hourly[node.name]], float)
            if node.role == "input"
            else as_array(node.default)
            for node in graph.given
        }
        return evaluate(graph, given | changes)


@cache
def printed_tables() -> tuple[PrintedTable, PrintedTable]:
    return (
        _read("2004 Table 1 (South Coast)", "south_coast", METHOD),
        _read("2004 Table 2 (Sacramento)", "sacramento", WITH_SLIPS),
    )


def reproduce() -> Reproduction:
    comparisons = []
    for table in printed_tables():
        values, nodes, model = table.values(), table.graph.nodes, table.graph.name
        for name, cells in table.computed.items():
            comparisons.append(compare(model, table.title, nodes[name].at, cells, values[name][0]))
        for row, printed in table.footers.items():
            computed = [values[name].item() for name in printed]
            title = f"{table.title}, footers"
            comparisons.append(compare(model, title, row, list(printed.values()), computed))
    figures = NotReproducible(
        "2004 Figures 1 to 5",
        "No coefficients are printed. The curves are fitted to Tables 1 and 2, so the match above "
        "shows that the form can give the printed cells; it is no independent test.",
    )
    intervals = tuple(check for table in printed_tables() for check in _interval_checks(table))
    return Reproduction(tuple(comparisons), intervals, _errata(), (figures,))


def _read(title: str, area: str, model: str) -> PrintedTable:
    graph = built_in(model).graph()
    names = {node.at: node.name for node in graph.columns()}
    names |= {node.at: node.name for node in graph.cells(shared=False) if ":" in node.at}
    hourly = read_columns(PUBLISHED / f"2004_{area}_hourly.csv")
    footers: dict[str, dict[str, str]] = {row: {} for row in _FOOTER_ROWS}
    for of, row, letter, printed in zip(
        *read_columns(PUBLISHED / "2004_footers.csv").values(), strict=True
    ):
        if of == area:
            footers[row][names[f"{letter}:{_FOOTER_ROWS[row]}"]] = printed
    return PrintedTable(
        title, graph, {names[letter]: cells for letter, cells in hourly.items()}, footers
    )


def _interval_checks(table: PrintedTable) -> Iterator[IntervalCheck]:
    """The method's own arithmetic on the printed cells. The fitted curves play no part."""
    graph = printed_tables()[0].graph
    known = {name: _as_printed(cells) for name, cells in table.hourly.items()}
    for node in graph.given:
        if node.origin == "published" and not node.table:
            known[node.name] = Interval(as_array(node.default), as_array(node.default))
    for name in table.computed:
        node = graph.nodes[name]
        if node.expr is not None and set(node.precedents) <= set(known):
            allowed, printed = bound(node.expr, known), known[name]
            impossible = (allowed.high < printed.low) | (allowed.low > printed.high)
            explained = table.graph.name == WITH_SLIPS and node.at == "P"
            erratum = "erratum 1" if explained else ""
            yield IntervalCheck(
                table.title, node.at, impossible.size, int(impossible.sum()), erratum
            )


def _as_printed(cells: list[str]) -> Interval:
    # The memo drops trailing zeros, so a column's longest entry shows its precision.
    half = last_digits(cells).min() / 2
    values = np.array([cells], float)
    return Interval(values - half, values + half)


def _errata() -> tuple[Erratum, ...]:
    south_coast, sacramento = printed_tables()
    slipped, right = sacramento.values(), sacramento.values(south_coast.graph)
    short_ton = sacramento.values(grams_per_ton=as_array(_GRAMS_PER_SHORT_TON))
    table_1 = south_coast.values()

    def both(name: str, other: Mapping[str, Array]) -> tuple[float, float]:
        return slipped[name].item(), other[name].item()

    literal_reading = (table_1["gasoline_kgal_day"] + table_1["resting_loss_day"]).item()
    effects = (
        "Sacramento's P totals {:.2f} ton/day with the slip and {:.2f} by the method.".format(
            *both("diurnal_non_permeation_day", right)
        ),
        "Sacramento's hot soak increase is {:.2f} ton/day "
        "with the slip and {:.2f} by the method.".format(*both("hot_soak_increase_day", right)),
        f"None on the tables: South Coast's L totals {table_1['diurnal_baseline_day'].item():.1f}, "
        f"and F + J would total {literal_reading:,.0f}.",
        "None on the numbers. The letters here follow the memo's text.",
        f"The tables give {table_1['total_percent'].item():.1f}%.",
        "Sacramento's baseline is {:.2f} g per vehicle and day "
        "with 908,000, and {:.2f} with 907,185.".format(
            *both("diurnal_baseline_per_vehicle", short_ton)
        ),
        f"Table 1 gives {table_1['hot_soak_percent'].item():.1f}%.",
    )
    return errata(METHOD, *effects)
