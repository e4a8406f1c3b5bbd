"""Saying what was read and what to beware of."""

import re
import sys
from collections.abc import Sequence

from workbook_engine.basics.wording import counted, folded
from workbook_engine.cli.printing.terminal import inform, wrapped
from workbook_engine.study.checks import failures_of, warnings_of
from workbook_engine.study.study import Study

_MOST_LINES = 12
_FEW = 2  # scenarios, whose notes are all shown
_OF_A_LOSS = re.compile("left out as|passed over|not read")


def report_on(*studies: Study, verbose: bool = False) -> bool:
    """Say what was read and what to beware of. False if one of the model's checks failed."""
    notes = list(dict.fromkeys(note for study in studies for note in study.reading.notes))
    alarms = _alarms(studies, sys.maxsize if verbose else _MOST_LINES + 1)
    lines = [*notes, *alarms]
    scenarios = max(len(study.cases) for study in studies)
    if not verbose and scenarios > _MOST_LINES:
        lines = [part for line in lines for part in wrapped(line)]
    is_short = verbose or scenarios <= _FEW or len(lines) <= _MOST_LINES
    inform(lines if is_short else _in_brief(notes, _alarms(studies, 0)))
    return not any(map(failures_of, studies))


def _alarms(studies: Sequence[Study], most: int) -> list[str]:
    warnings = [line for study in studies for line in warnings_of(study, most)]
    failures = [line for study in studies for line in failures_of(study, most)]
    return [
        *(f"Warning: {line}" for line in (dict.fromkeys(warnings) if most else folded(warnings))),
        *(f"Check failed: {line}" for line in dict.fromkeys(failures)),
    ]


def _in_brief(notes: Sequence[str], alarms: Sequence[str]) -> list[str]:
    """Every warning and failure is said. Notes take the room left, those of a loss first."""
    last = [line for alarm in alarms for line in wrapped(alarm)]
    lines: list[str] = []
    left_out = 0
    for note in map(wrapped, sorted(folded(notes), key=lambda note: not _OF_A_LOSS.search(note))):
        fits = len(lines) + len(note) + len(last) < _MOST_LINES
        lines += note * fits
        left_out += not fits
    rest = f"{counted(left_out, 'more note' if lines else 'note')} left out. " * bool(left_out)
    return [*lines, f"{rest}--verbose gives every note and warning in full.", *last]
