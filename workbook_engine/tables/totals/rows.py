"""Leaving the totals out of a table that is held in memory."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.wording import listed
from workbook_engine.tables.cells import TOTAL_LABELS, name_key, quoted
from workbook_engine.tables.hours import HOURS, without_clock
from workbook_engine.tables.numbers import NumberError, is_number
from workbook_engine.tables.table import Rows
from workbook_engine.tables.totals.search import Sign, TotalSearch
from workbook_engine.tables.totals.words import as_name, total_wording

_NO_AMOUNTS = ("hour", "year", "age")


def drop_totals(
    rows: Rows,
    labels: Mapping[str, Collection[str]],
    numeric: Sequence[str],
    required: Collection[str],
    *,
    by_sums: bool,
) -> None:
    """`labels` are the text columns, each with any choices that its cells must be among."""
    hours = set(rows.cells.get("hour", ()))
    no_hours = {cell for cell in hours if not is_number(without_clock(cell))}
    totals = _labelled(rows, labels, ["hour"] if hours else numeric, no_hours)
    if _ends_in_unlabelled_total(rows, required):
        totals.add(len(rows.lines) - 1)
    lines = [rows.lines[row] for row in totals]
    rows.drop(totals)
    # A row with an hour is part of a day, which is judged whole if at all.
    if by_sums and (not hours or not no_hours.isdisjoint(rows.cells["hour"])):
        totals = _added_up(rows, labels, numeric, no_hours)
        lines += [rows.lines[row] for row in totals]
        rows.drop(totals)
    if lines:
        table, shown = rows.table, listed(map(str, sorted(lines)))
        table.notes.append(f"{table.name}: left out as totals: {table.row_word} {shown}.")


def _labelled(
    rows: Rows, labels: Mapping[str, Collection[str]], numeric: Sequence[str], no_hours: set[str]
) -> set[int]:
    """Rows that say `Total` and no more, or that have such a word and no hour."""
    totals: set[int] = set()
    for name in (*labels, *numeric):
        cells = rows.cells[name]
        words = TOTAL_LABELS - set(map(name_key, labels.get(name, ())))
        if found := {cell for cell in set(cells) if name_key(cell) in words}:
            totals.update(row for row, cell in enumerate(cells) if cell in found)
    for row, hour in enumerate(rows.cells["hour"] if no_hours else ()):
        if hour in no_hours:
            wordings = (total_wording(rows.cells[name][row]) for name in (*labels, "hour"))
            if any(wording and wording.firm for wording in wordings):
                totals.add(row)
    return totals


def _ends_in_unlabelled_total(rows: Rows, required: Collection[str]) -> bool:
    """A last row with no hour, after whole days or with no required value either."""
    hours = rows.cells.get("hour", [])
    if len(hours) < 2 or hours[-1].strip():
        return False
    return len(hours) % HOURS == 1 or not any(rows.cells[name][-1].strip() for name in required)


def _label_columns(rows: Rows, labels: Mapping[str, Collection[str]]) -> Iterator[list[str]]:
    for name in (name for name in rows.cells if name != "hour"):
        texts = rows.texts(name)
        if name in labels or name in _NO_AMOUNTS:
            choices = set(map(name_key, labels.get(name, ())))
            blank = "" if 2 * texts.count("") < len(texts) else "none"  # the usual is no gap
            yield [as_name(text) if name_key(text) in choices else text or blank for text in texts]
        elif any(map(total_wording, set(texts))):
            # `Total` is typed wherever there is room: in place of a number, or in a spare column.
            yield [text if total_wording(text) else "none" for text in texts]


def _added_up(
    rows: Rows, labels: Mapping[str, Collection[str]], numeric: Sequence[str], no_hours: set[str]
) -> set[int]:
    rows.settle_decimal_mark(numeric)
    amounts = [_leniently(rows, name) for name in numeric if name not in _NO_AMOUNTS]
    if not amounts or len(rows.lines) < 2:
        return set()
    columns = list(_label_columns(rows, labels))
    known = [not labels] * len(rows.lines)
    if no_hours:
        known = [cell not in no_hours for cell in rows.cells["hour"]]
        columns.append(["0" if has_hour else "" for has_hour in known])
    if not columns:
        return set()
    found = TotalSearch(
        list(zip(*columns, strict=True)),
        np.stack(amounts, axis=1)[:, :, None],
        known,
        range(len(columns)),
        [[at] for at in range(len(amounts))] if amounts[1:] else (),
    ).run()
    if no_hours:
        return {row for row in found.totals if not known[row]}
    if sums := sorted(row for row, match in found.doubtful.items() if len(match.rows) > 1):
        others = listed(str(rows.lines[row]) for row in sums[1:])
        also = f" The same goes for {rows.table.row_word} {others}." if others else ""
        rows.table.notes.append(
            f"{rows.place(sums[0])}: kept, though it is the sum of other rows. If it is their "
            f"total, remove it.{also}"
        )
    for row in sorted(row for row, sign in found.unproven.items() if sign >= Sign.FIRM)[:1]:
        label = next(column[row] for column in columns if total_wording(column[row]))
        rows.table.notes.append(
            f"{rows.place(row)}: {quoted(label)} was kept, as it is no sum of other rows. If it is "
            "a total, remove it."
        )
    return set(found.totals)


def _leniently(rows: Rows, name: str) -> Array:
    """NaN for what is no number, which is refused later if its row stays."""
    reader = rows.table.numbers

    def read(cell: str) -> float:
        try:
            return reader.read(cell, 1)
        except NumberError:
            return math.nan

    values = reader.read_plain(rows.cells[name])
    return np.array(list(map(read, rows.cells[name]))) if values is None else values
