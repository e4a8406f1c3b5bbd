"""What a user asks to have computed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from workbook_engine.graph.model import Model


@dataclass(frozen=True)
class Request:
    inputs: tuple[Path, ...]
    model: str | Model | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)
    parameter_file: Path | None = None
    tables: Mapping[str, str] = field(default_factory=dict)
    temperatures: str | None = None
    pollutant: str | None = None
    includes_ethanol: bool = False
    speciate: str | None = None
    sensitivity: bool = False
