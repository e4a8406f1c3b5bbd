"""Results as CSV, in which every number reads back exactly and text stays text."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TextIO

import numpy as np
import orjson

from workbook_engine.basics.arrays import Array
from workbook_engine.study.output_rows import Blocks, Column

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(table: Blocks, stream: TextIO) -> None:
    headings, blocks = table
    stream.write(",".join(map(_field, headings)) + "\n")
    for block in blocks:
        stream.write("\n".join([*map(",".join, zip(*_pieces(block), strict=True)), ""]))


def _pieces(block: Sequence[Column]) -> Iterator[list[str]]:
    """Each row's text, for one column or for several of numbers side by side."""
    for are_numbers, columns in groupby(block, lambda column: isinstance(column, np.ndarray)):
        if are_numbers:
            yield _numbers(np.stack([np.asarray(column, float) for column in columns], axis=1))
            continue
        for column in columns:
            fields = {value: _field(value) for value in set(column)}
            yield [fields[value] for value in column]


def _numbers(rows: Array) -> list[str]:
    """orjson spells the shortest digits that read back exactly, ten times as fast as repr."""
    text = orjson.dumps(rows, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    if np.isnan(rows).any():
        text = text.replace("null", "")
    return text[2:-2].split("],[")


def _field(value: float | str | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = _guarded(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def _guarded(text: str) -> str:
    """Text that a spreadsheet would run as a formula gains an apostrophe."""
    if not text.lstrip(" ").startswith(_STARTS_A_FORMULA):
        return text
    return text if text.startswith("-") and text[1:].replace(".", "", 1).isdigit() else "'" + text
