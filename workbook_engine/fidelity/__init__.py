"""Our results against the printed tables."""

from workbook_engine.errors import InputError
from workbook_engine.fidelity import appendix_1999, appendix_rvp, memo_2004, memo_2006, memo_regimes
from workbook_engine.fidelity.printed import Reproduction

_SOURCES = (memo_2004, memo_2006, memo_regimes, appendix_rvp, appendix_1999)


def reproduce(model: str | None = None) -> Reproduction:
    """For every built-in model, or for one."""
    parts = [source.reproduce() for source in _SOURCES if model in (None, *source.MODELS)]
    if not parts:
        raise InputError(f"No printed table belongs to {model}. Name a built-in model.")
    return Reproduction(
        tuple(row for part in parts for row in part.comparisons),
        tuple(row for part in parts for row in part.intervals),
        tuple(row for part in parts for row in part.errata),
        tuple(row for part in parts for row in part.not_reproducible),
    )
