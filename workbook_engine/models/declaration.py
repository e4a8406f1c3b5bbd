"""What a built-in model brings besides its nodes."""

from collections.abc import Mapping
from typing import NamedTuple

from workbook_engine.graph.model import Model
from workbook_engine.study.reader import Reader


class Template(NamedTuple):
    file: str  # in templates/
    description: str
    options: tuple[str, ...] = ()  # under which the model has the template's columns


class BuiltIn(Model):
    """Its printed tables are in printed.py, in its folder."""

    reader: Reader = Reader()
    templates: Mapping[str, Template] = {}  # the one under the model's own name is its input


def reader_of(model: Model) -> Reader:
    return model.reader if isinstance(model, BuiltIn) else Reader()
