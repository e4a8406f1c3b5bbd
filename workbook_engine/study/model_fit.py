"""Matching scenarios, fresh or stored, to a model as it is defined today."""

from dataclasses import replace

from workbook_engine.graph.graph import Graph
from workbook_engine.graph.model import Model
from workbook_engine.graph.nodes import SHEET
from workbook_engine.study.reader import Reader
from workbook_engine.study.scenario import Reading, Scenario
from workbook_engine.study.study import Study


def fitted(model: Model, reading: Reading) -> tuple[Reading, list[Graph]]:
    """The scenarios with their values under their nodes' names, and the graph of each."""
    forms = {options: model.graph(*options) for options in {s.options for s in reading.scenarios}}
    graphs = [forms[scenario.options] for scenario in reading.scenarios]
    return replace(reading, scenarios=tuple(map(_by_node_name, reading.scenarios, graphs))), graphs


def redefined(stored: Study, model: Model, reader: Reader) -> Study:
    """A stored study's inputs and settings, under today's definition of its model."""
    reading, graphs = fitted(model, reader.complete(stored.reading, {}))
    reading, settings = reader.settle(reading, dict(stored.settings))
    return Study(reading, graphs, settings)


def _by_node_name(scenario: Scenario, graph: Graph) -> Scenario:
    """A reader names a column as files do, and an option may have moved it to another node."""
    moved = {
        node.headings[0]: node.name
        for node in graph.given
        if node.table == SHEET and node.name not in scenario.values
    }
    return replace(
        scenario, values={moved.get(name, name): v for name, v in scenario.values.items()}
    )
