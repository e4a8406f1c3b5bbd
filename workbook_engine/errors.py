"""The errors that users see. Each message names the place, the cause and the cure."""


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
