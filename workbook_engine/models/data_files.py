"""Reading the data files that the models ship with."""

import csv
import tomllib
from pathlib import Path
from typing import Any


def read_columns(path: Path) -> dict[str, list[str]]:
    """A CSV file's columns by heading, digit for digit."""
    with path.open(encoding="utf-8", newline="") as file:
        headings, *rows = csv.reader(file)
    return {heading: [row[index] for row in rows] for index, heading in enumerate(headings)}


def read_coefficients(path: Path) -> dict[str, Any]:
    """A parameter file, in the form that --params takes."""
    return tomllib.loads(path.read_text(encoding="utf-8"))
