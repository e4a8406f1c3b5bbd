"""A finished model: what every reading (values, formulas, intervals, words) starts from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from workbook_engine.basics.addresses import column_letters as column_letters
from workbook_engine.basics.addresses import column_number as column_number
from workbook_engine.graph.nodes import SHEET, Chart, Lever, Node, Summary, Table
from workbook_engine.graph.operations.rows import read_above
from workbook_engine.graph.ordering import recurrences


@dataclass(frozen=True, eq=False)
class Graph:
    name: str
    title: str
    method: str
    limits: tuple[str, ...]
    errata: tuple[str, ...]
    caveats: tuple[str, ...]  # what the summary must say beside the result
    options: tuple[str, ...]
    tables: Mapping[str, Table]
    nodes: Mapping[str, Node]  # each after its precedents, but for those it reads a row above
    summary: Summary
    charts: tuple[Chart, ...]
    levers: tuple[Lever, ...] = ()

    def columns(self, table: str = SHEET) -> list[Node]:
        """A table's columns, from left to right."""
        found = (node for node in self.nodes.values() if node.table == table)
        return sorted(found, key=lambda node: column_number(node.at))

    @property
    def own_tables(self) -> list[Table]:
        """Those on a scenario's sheet, from the top."""
        return [table for table in self.tables.values() if not table.shared]

    @property
    def shared_tables(self) -> list[Table]:
        return [table for table in self.tables.values() if table.shared]

    def cells(self, *, shared: bool) -> list[Node]:
        return [node for node in self.nodes.values() if not node.table and node.shared == shared]

    @cached_property
    def given(self) -> tuple[Node, ...]:
        """The inputs and parameters."""
        return tuple(node for node in self.nodes.values() if node.expr is None)

    @cached_property
    def own_inputs(self) -> dict[str, list[str]]:
        """The input columns of each table on a scenario's sheet."""
        return {t.name: [n.name for n in self.given if n.table == t.name] for t in self.own_tables}

    @cached_property
    def checks(self) -> tuple[Node, ...]:
        return tuple(node for node in self.nodes.values() if node.role == "check")

    @cached_property
    def results(self) -> tuple[str, ...]:
        """The cells that the summary shows."""
        grid = [name for _, row in self.summary.grid for name in row]
        others = [node.name for node in self.nodes.values() if node.summary]
        return tuple(dict.fromkeys([*grid, self.summary.headline, *others]))

    @cached_property
    def listing(self) -> list[tuple[str, Node]]:
        """The columns that the summary repeats, headed with their sections if those differ."""
        nodes = [self.nodes[name] for name in self.summary.listing]
        one_section = len({node.section for node in nodes}) == 1
        return [(node.label if one_section else node.title, node) for node in nodes]

    def upstream(self, names: Iterable[str]) -> set[str]:
        """The named nodes and all that they depend on."""
        found = set(names)
        queue = [name for name in found if name in self.nodes]
        for name in queue:
            queue += [each for each in self.nodes[name].precedents if each not in found]
            found.update(self.nodes[name].precedents)
        return found

    def follows_row_order(self, table: str) -> bool:
        """Whether sorting a table's rows can change results: a row reads the one above it."""
        columns = (node for node in self.columns(table) if not (node.working and node.flag))
        return any(read_above(node.expr) for node in columns if node.expr is not None)

    @cached_property
    def recurrences(self) -> dict[str, tuple[str, ...]]:
        """For each column that needs its own earlier rows, all the columns on that loop."""
        return recurrences(self.nodes)
