"""The errors that users see. Each message names the place, the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class WorkbookEngineError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(WorkbookEngineError):
    """A file, parameter or option that cannot be used."""


class ModelError(WorkbookEngineError):
    """A model declaration that cannot be computed or written as a workbook."""


class EngineError(WorkbookEngineError):
    """A recalculation engine is missing or could not finish."""


class ResultWarning(UserWarning):
    """What the command line prints as a warning, such as hours outside the curves' range."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known names, or nothing where none is near."""
    near = get_close_matches(word.lower(), list(known), n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(near)}?" if near else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
