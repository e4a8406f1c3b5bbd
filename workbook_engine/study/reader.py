"""How a model gets its scenarios. A built-in model may bring a reader of its own."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from workbook_engine.errors import InputError
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.model import Model
from workbook_engine.graph.nodes import SHEET
from workbook_engine.study.scenario import Reading
from workbook_engine.study.table_input import read_rows
from workbook_engine.tables.files import Progress, input_files

Flags = Mapping[str, Any]  # the options that only some models take, by their Python names


class Reader:
    """Each file is one scenario, with a column for each of the model's inputs."""

    flags: Mapping[str, str] = {}  # those that it takes, each with the parameter it sets, if any

    def read(
        self, model: Model, paths: Sequence[Path], flags: Flags, progress: Progress | None
    ) -> Reading:
        graph = model.graph()
        readings = [read_rows(graph, SHEET, path) for path in input_files(paths)]
        scenarios = tuple(reading.scenarios[0] for reading in readings)
        labels = Counter(scenario.label for scenario in scenarios)
        if repeated := [label for label, count in labels.items() if count > 1]:
            raise InputError(
                f"Two input files are named {repeated[0]}. Rename one, or give it once."
            )
        return Reading(
            scenarios,
            tuple(file for reading in readings for file in reading.files),
            tuple(note for reading in readings for note in reading.notes),
        )

    def complete(self, reading: Reading, flags: Flags) -> Reading:
        """Add the options and inputs that today's model needs. Also given stored scenarios."""
        return reading

    def read_table(self, graph: Graph, name: str, path: Path) -> Reading:
        """A user's replacement for a parameter table."""
        return read_rows(graph, name, path)
