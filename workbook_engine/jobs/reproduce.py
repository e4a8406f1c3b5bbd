"""Our results against the printed tables."""

from importlib import import_module

from workbook_engine.errors import InputError
from workbook_engine.graph.model import Model
from workbook_engine.models import MODEL_NAMES, folder_of
from workbook_engine.study.printed import Reproduction


def reproduction_of(model: str | Model | None = None) -> Reproduction:
    """For every built-in model, or for those of one model's source document."""
    folders = dict.fromkeys(folder_of(name) for name in MODEL_NAMES if model in (None, name))
    parts = [import_module(f"{folder}.printed").reproduce() for folder in folders]
    if not parts:
        raise InputError(f"No printed table belongs to {model}. Name a built-in model.")
    return Reproduction(
        tuple(row for part in parts for row in part.comparisons),
        tuple(row for part in parts for row in part.intervals),
        tuple(row for part in parts for row in part.errata),
        tuple(row for part in parts for row in part.not_reproducible),
    )
