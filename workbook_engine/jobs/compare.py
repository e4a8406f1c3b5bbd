"""The 2004 and 2006 methods side by side, on one input."""

from collections.abc import Callable
from dataclasses import replace

from workbook_engine.basics.wording import suggestion
from workbook_engine.errors import InputError
from workbook_engine.jobs.prepare import read_input, returned_books, study_of
from workbook_engine.jobs.request import Request
from workbook_engine.models import built_in
from workbook_engine.models.emfac_day.processes import PROCESSES
from workbook_engine.study.output_rows import Row, Rows
from workbook_engine.study.settings import read_parameter_file
from workbook_engine.study.study import Case, Study

METHODS = {"2004": "permeation-2004", "2006": "permeation-2006"}


def prepare_both(request: Request, progress: Callable[[int], None] | None = None) -> list[Study]:
    """Each parameter and table goes to the methods that have it."""
    models = [built_in(name) for name in METHODS.values()]
    books = returned_books(request.inputs)
    reading = read_input(models[0], request, progress, books)
    options = max(
        (scenario.options for scenario in reading.scenarios), key=lambda each: len(str(each))
    )
    known = [
        {*(node.name for node in graph.given if node.role == "parameter"), *graph.tables}
        for graph in (model.graph(*options) for model in models)
    ]
    parameters = read_parameter_file(request.parameter_file) if request.parameter_file else {}
    parameters |= request.parameters
    for name in (*parameters, *request.tables):
        if not any(_stem(name) in names for names in known):
            hint = suggestion(name, set().union(*known))
            raise InputError(f"{name} is not a parameter or table of either method.{hint}")
    studies = []
    for model, names in zip(models, known, strict=True):
        own = replace(
            request,
            parameter_file=None,
            parameters={name: v for name, v in parameters.items() if _stem(name) in names},
            tables={name: source for name, source in request.tables.items() if name in names},
        )
        completed = model.reader.complete(reading, request.flags)
        studies.append(study_of(model, own, completed, books))
    return studies


def comparison_rows(studies: list[Study]) -> Rows:
    measures = ("baseline", "increase", "percent")
    headings = [f"{measure}_{year}" for year in METHODS for measure in measures]
    rows: list[Row] = [
        [
            cases[0].scenario.label,
            process,
            *(value for case in cases for value in _measures(case, process)),
        ]
        for cases in zip(*(study.cases for study in studies), strict=True)
        for process in (*PROCESSES, "all")
    ]
    return ["scenario", "process", *headings], rows


def _measures(case: Case, process: str) -> list[float]:
    if process == "all":
        return [case.number(f"total_{name}") for name in ("baseline", "increase", "percent")]
    return [
        case.number(f"{name}_{process}") for name in ("baseline_of", "increase_from", "percent_of")
    ]


def _stem(name: str) -> str:
    return name.partition("[")[0].strip()
