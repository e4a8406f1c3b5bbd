"""Several exports pasted under one another, each with its own opening lines and headings."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from workbook_engine.errors import InputError
from workbook_engine.tables.cells import Record
from workbook_engine.tables.heading_row import SURE_HEADINGS, preamble_of, scoring
from workbook_engine.tables.numbers import is_number
from workbook_engine.tables.table import REMARK, Table
from workbook_engine.tables.text import Block, split_block

_COLON = re.compile(r":(?!\d\d)")  # of an opening line, and not of a clock


def exports(first: Table, headings: Iterable[str]) -> Iterator[Table]:
    """Each export in a table as a table. One must be done with before the next is taken."""
    splitter, table = _Splitter(first, headings), first
    while True:
        blocks = table.later_blocks
        table.first_chunk = splitter.up_to_next(table, table.first_chunk)
        table.later_blocks = splitter.blocks_up_to_next(table, blocks)
        yield table
        for _ in table.later_blocks:  # whatever its reader left
            pass
        if not splitter.records:
            return
        table = splitter.next_table(blocks)


class _Splitter:
    def __init__(self, first: Table, headings: Iterable[str]) -> None:
        self.records: list[Record] = []  # of the next export, from its headings on
        self._opening: list[Record] = []
        self._first = first
        self._score = scoring(headings)

    def up_to_next(self, table: Table, records: list[Record]) -> list[Record]:
        for at, (_, cells) in enumerate(records):
            if any(cell[:1].isdigit() for cell in cells) or self._score(cells) < SURE_HEADINGS:
                continue
            start = at
            while start and _is_opening_line(records[start - 1][1]):
                start -= 1
            only_remarks = all(REMARK.match(line[0]) for _, line in records[start:at])
            if not (only_remarks and table.is_heading_row(cells)):
                self._opening, self.records = records[start:at], records[at:]
                table.ends_file = False
                return records[:start]
        return records

    def blocks_up_to_next(self, table: Table, blocks: Iterator[Block]) -> Iterator[Block]:
        # Parsing every block for headings would double the time that a long file takes.
        while not self.records and (block := next(blocks, None)):
            if ":" in block.text and _COLON.search(block.text):
                self.up_to_next(table, split_block(block, table.delimiter or "", table.name))
            if self.records:
                count = next(chain(self._opening, self.records))[0] - block.first_line
                lines = block.text.split("\n", count)[:count]
                block = Block(block.first_line, count, "".join(line + "\n" for line in lines))
            if block.text:
                yield block

    def next_table(self, blocks: Iterator[Block]) -> Table:
        first, records, self.records = self._first, self.records, []
        line = (self._opening or records)[0][0]
        name = f"{first.name} (from {first.row_word} {line})"
        preamble = preamble_of((cells for _, cells in self._opening), first.delimiter)
        table = Table(name, preamble, records, first.delimiter, first.file)
        table.notes, table.later_blocks = [], blocks
        if first.stated_units and not table.stated_units and not any(table.units):
            raise InputError(
                f"{first.place(line)}: another table starts here, and only the first has a Units "
                "line. Paste each export with its opening lines."
            )
        return table


def _is_opening_line(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    numbers = [cell for cell in filled if is_number(cell)]
    if re.search(r":( |$)", filled[0]):  # as in `Calendar Year: 2020, 2030`
        return all(re.fullmatch(r"[12]\d{3}", number) for number in numbers) or len(filled) == 2
    return not numbers
