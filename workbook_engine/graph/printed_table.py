"""A model's declaration of a table that it should reproduce."""

from pathlib import Path
from typing import NamedTuple, TypedDict


class Printing(TypedDict, total=False):
    sheet: str


class PrintedTable(NamedTuple):
    title: str
    file: Path
    options: Printing
