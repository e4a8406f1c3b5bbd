"""From a request to a vetted study."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from workbook_engine.errors import InputError, suggestion
from workbook_engine.graph.evaluation import Values, as_array
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.model import Model
from workbook_engine.graph.nodes import SHEET
from workbook_engine.inputs import input_files
from workbook_engine.jobs.catalog import find_model, model_file
from workbook_engine.jobs.request import Request
from workbook_engine.jobs.settings import apply_settings, read_parameter_file
from workbook_engine.jobs.tables import read_rows, read_scenarios
from workbook_engine.scenario import Reading, Scenario
from workbook_engine.sensitivity import swings
from workbook_engine.study import Study, plain
from workbook_engine.vetting import require_usable

SPECIATION_FUEL = "speciation_fuel"


def prepare(request: Request, progress: Callable[[int], None] | None = None) -> Study:
    model = find_model(request.model)
    return study_of(model, request, read_input(model, request, progress))


def read_input(model: Model, request: Request, progress: Callable[[int], None] | None) -> Reading:
    if not request.inputs:
        raise InputError("No input was given. Name at least one file.")
    if model.reader:
        return model.reader(
            request.inputs,
            temperatures=request.temperatures,
            pollutant=request.pollutant,
            includes_ethanol=request.includes_ethanol,
            progress=progress,
        )
    for flag in ("temperatures", "pollutant", "includes_ethanol", "speciate"):
        if getattr(request, flag):
            raise InputError(
                f"--{flag.replace('_', '-')} does not apply to {model.name}. Leave it out."
            )
    reading = read_scenarios(model.graph(), request.inputs)
    return model.completion(reading) if model.completion else reading


def study_of(model: Model, request: Request, reading: Reading) -> Study:
    forms = {
        daily: model.graph(*_options(request, daily))
        for daily in {s.daily for s in reading.scenarios}
    }
    graphs = [forms[scenario.daily] for scenario in reading.scenarios]
    scenarios = tuple(map(_by_node_name, reading.scenarios, graphs))
    reading = replace(reading, scenarios=scenarios)
    graph = forms[max(forms)]

    settings: Values = {}
    places = {}
    for name, source in request.tables.items():
        table = _read_parameter_table(model, graph, name, source)
        settings |= {n: as_array(column) for n, column in table.scenarios[0].values.items()}
        places[name] = table.scenarios[0].places
        reading = replace(
            reading, files=reading.files + table.files, notes=reading.notes + table.notes
        )
    if request.parameter_file:
        given = read_parameter_file(request.parameter_file)
        apply_settings(graph, settings, given, str(request.parameter_file))
    apply_settings(graph, settings, request.parameters, "--set")
    if request.speciate:
        apply_settings(graph, settings, {SPECIATION_FUEL: request.speciate}, "--speciate")

    settings = _differing(graph, settings)
    reading = replace(reading, notes=reading.notes + _illustrative_tables(graph, settings))
    study = Study(reading, graphs, settings, places)
    require_usable(study)
    return with_swings(study) if request.sensitivity else study


def with_swings(study: Study) -> Study:
    return replace(study, swings=swings(study.cases[0]))


def files_read(request: Request) -> list[Path]:
    """Every file that an output must not replace."""
    named = [request.parameter_file, request.temperatures, *request.tables.values()]
    if isinstance(request.model, str) and (own := model_file(request.model)):
        named.append(own[0])
    return [*input_files(request.inputs), *(Path(name) for name in named if name)]


def _options(request: Request, daily: bool) -> list[str]:
    form = "-".join(["daily"] * daily + ["includes-ethanol"] * request.includes_ethanol)
    return [option for option in (form, "speciate" if request.speciate else "") if option]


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


def _read_parameter_table(model: Model, graph: Graph, name: str, source: str) -> Reading:
    known = [table for table in graph.tables if table != SHEET]
    if name not in known:
        hint = suggestion(name, known) or f" It has: {', '.join(known) or 'none'}."
        raise InputError(f"--table: {graph.name} has no table {name} for this input.{hint}")
    if name in model.table_readers:
        return model.table_readers[name](source)
    return read_rows(graph, name, Path(source))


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
