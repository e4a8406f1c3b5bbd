"""From a request to a vetted study."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from workbook_engine.basics.wording import plain, suggestion
from workbook_engine.errors import InputError
from workbook_engine.graph.evaluation import Values, as_array
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.model import Model
from workbook_engine.graph.nodes import SHEET
from workbook_engine.jobs.model_choice import find_model, model_file
from workbook_engine.jobs.request import Request
from workbook_engine.models.declaration import reader_of
from workbook_engine.study.checks import require_usable
from workbook_engine.study.model_fit import fitted
from workbook_engine.study.scenario import Reading
from workbook_engine.study.sensitivity import swings
from workbook_engine.study.settings import apply_settings, read_parameter_file
from workbook_engine.study.study import Study
from workbook_engine.study.table_input import with_table
from workbook_engine.tables.files import input_files


def prepare(request: Request, progress: Callable[[int], None] | None = None) -> Study:
    model = find_model(request.model)
    return study_of(model, request, read_input(model, request, progress))


def read_input(model: Model, request: Request, progress: Callable[[int], None] | None) -> Reading:
    if not request.inputs:
        raise InputError("No input was given. Name at least one file.")
    reader = reader_of(model)
    if unknown := [flag for flag in request.flags if flag not in reader.flags]:
        raise InputError(f"{_spelled(unknown[0])} does not apply to {model.name}. Leave it out.")
    reading = reader.read(model, request.inputs, request.flags, progress)
    return reader.complete(reading, request.flags)


def study_of(model: Model, request: Request, reading: Reading) -> Study:
    reading, graphs = fitted(model, reading)
    graph = max(graphs, key=lambda graph: len(graph.nodes))

    settings: Values = {}
    places = {}
    for name, source in request.tables.items():
        table = _read_table(model, graph, name, source)
        (rows,) = table.scenarios
        if graph.tables[name].shared:
            settings |= {n: as_array(column) for n, column in rows.values.items()}
            places[name] = rows.places
        else:
            scenarios = tuple(with_table(each, name, rows) for each in reading.scenarios)
            reading = replace(reading, scenarios=scenarios)
        reading = replace(
            reading, files=reading.files + table.files, notes=reading.notes + table.notes
        )
    if request.parameter_file:
        given = read_parameter_file(request.parameter_file)
        apply_settings(graph, settings, given, str(request.parameter_file))
    apply_settings(graph, settings, request.parameters, "--set")
    for flag, parameter in reader_of(model).flags.items():
        if parameter and flag in request.flags:
            apply_settings(graph, settings, {parameter: request.flags[flag]}, _spelled(flag))

    notes = _illustrative_tables(graph, _differing(graph, settings))
    reading, settings = reader_of(model).settle(
        replace(reading, notes=reading.notes + notes), settings
    )
    study = Study(reading, graphs, _differing(graph, settings), places)
    require_usable(study)
    return with_swings(study) if request.sensitivity else study


def with_swings(study: Study) -> Study:
    return replace(study, swings=swings(study.cases[0]))


def files_read(request: Request) -> list[Path]:
    """Every file that an output must not replace."""
    named = [request.parameter_file, *request.tables.values()]
    named += [value for value in request.flags.values() if isinstance(value, str)]
    if isinstance(request.model, str) and (own := model_file(request.model)):
        named.append(own[0])
    return [*input_files(request.inputs), *(Path(name) for name in named if name)]


def _spelled(flag: str) -> str:
    return "--" + flag.replace("_", "-")


def _read_table(model: Model, graph: Graph, name: str, source: str) -> Reading:
    known = [table for table in graph.tables if table != SHEET]
    if name not in known:
        hint = suggestion(name, known) or f" It has: {', '.join(known) or 'none'}."
        raise InputError(f"--table: {graph.name} has no table {name} for this input.{hint}")
    return reader_of(model).read_table(graph, name, Path(source))


def _illustrative_tables(graph: Graph, settings: Values) -> tuple[str, ...]:
    """Notes, because results printed as CSV carry no marks."""
    examples = [n for n in graph.given if n.origin == "illustrative" and n.name not in settings]
    return tuple(
        f"The table {table} is illustrative, not data. Give yours with --table {table}=FILE."
        for table in dict.fromkeys(node.table for node in examples if node.shared and node.table)
    )


def _differing(graph: Graph, settings: Values) -> Values:
    """A value set to what it already was is still the model's, not the user's."""

    def same(name: str) -> bool:
        usual = as_array(graph.nodes[name].default)
        return [plain(v, 17) for v in settings[name][0]] == [plain(v, 17) for v in usual[0]]

    return {name: values for name, values in settings.items() if not same(name)}
