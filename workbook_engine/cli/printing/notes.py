"""Saying what was read and what to beware of."""

from workbook_engine.cli.printing.terminal import inform
from workbook_engine.study.checks import failures_of, warnings_of
from workbook_engine.study.study import Study


def report_on(*studies: Study) -> bool:
    """Say what was read and what to beware of. False if one of the model's checks failed."""
    inform(dict.fromkeys(note for study in studies for note in study.reading.notes))
    inform(dict.fromkeys(line for study in studies for line in warnings_of(study)), "Warning: ")
    failures = [line for study in studies for line in failures_of(study)]
    inform(failures, "Check failed: ")
    return not failures
