"""A model of one EMFAC day."""

from dataclasses import replace

from workbook_engine.graph.graph import Graph
from workbook_engine.graph.ordering import in_order
from workbook_engine.models.declaration import BuiltIn
from workbook_engine.models.emfac_day.day_results import EXTRAPOLATED


class DayModel(BuiltIn):
    def graph(self, *options: str) -> Graph:
        """Results keep the order of release 1.0.0, so a newer one follows those of the options."""
        graph = super().graph(*options)
        nodes = sorted(graph.nodes.items(), key=lambda item: item[0] == EXTRAPOLATED)
        return replace(graph, nodes=in_order(dict(nodes)))
