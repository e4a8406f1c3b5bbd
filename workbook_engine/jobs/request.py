"""What a user asks to have computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from workbook_engine.graph.model import Model
from workbook_engine.study.reader import Flags


@dataclass(frozen=True)
class Request:
    inputs: tuple[Path, ...]
    model: str | Model | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    parameter_file: Path | None = None
    tables: Mapping[str, str] = field(default_factory=dict)
    sensitivity: bool = False
    flags: Flags = field(default_factory=dict)  # for the model's reader

    @classmethod
    def of(cls, inputs: tuple[Path, ...], model: str | Model | None = None, **options: Any) -> Self:
        """From a command's or a function's options. One that is None or False was not given."""
        given = {name: v for name, v in options.items() if v is not None and v is not False}
        general = {each.name: given.pop(each.name) for each in fields(cls) if each.name in given}
        return cls(inputs, model, flags=given, **general)
