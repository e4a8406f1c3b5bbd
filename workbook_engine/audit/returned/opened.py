"""Opening a workbook beside the plan that it was built from."""

import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from workbook_engine.audit.returned.alignment import Frame, align, sorted_frame
from workbook_engine.audit.returned.sheet_matching import match_sheets
from workbook_engine.errors import InputError, ModelError
from workbook_engine.excel.layout.record import LAYOUT_VERSION, PIECE_MARK, study_from_data, unpack
from workbook_engine.excel.layout.workbook import LAYOUT_PROPERTY, PROGRAM, lay_out
from workbook_engine.excel.plan import Area, Page, Plan, Value
from workbook_engine.excel.reading.book import Book, Content, Sheet, read_book
from workbook_engine.excel.reading.formula_text import Operand, rewrite
from workbook_engine.excel.recalculation.engines import LiveBook, Results, recalculate
from workbook_engine.excel.sheet_names import RECORD, SUMMARY
from workbook_engine.study.study import Study


class RecordLostError(InputError):
    """The workbook is ours, but its Record sheet is gone or spoiled."""


@dataclass(frozen=True)
class Opened:
    book: Book
    built: Study  # as recorded, before any edit
    plan: Plan
    frames: dict[str, Frame]  # by the name that each page was built with
    program: str
    on_disk: bool = True
    _by_engine: dict[str, Results] = field(default_factory=dict)

    def plan_of(self, study: Study) -> Plan:
        """Another study, laid out as this workbook's release would have."""
        return lay_out(study, self.program, self.layout)

    @property
    def layout(self) -> int:
        return int(self.plan.properties[LAYOUT_PROPERTY])

    @cached_property
    def live(self) -> LiveBook:
        return LiveBook(self.book.path)

    @property
    def values(self) -> Results:
        """What the cells come to now, whatever results are stored."""
        if self.on_disk:
            return self.live.value
        return lambda sheet, position: self.book.sheets[sheet].cells[position].value

    def recalculated(self, engine: str) -> Results:
        """The results by any engine. Each runs once, since some take minutes."""
        if engine == "ironcalc":
            return self.values
        if engine not in self._by_engine:
            self._by_engine[engine] = recalculate(self.book.path, engine)
        return self._by_engine[engine]

    def result(self, index: int, name: str, results: Results) -> Value:
        """One of a scenario's results. The headline is read from the summary, unless it is gone."""
        is_headline = name == self.built.graph.summary.headline
        shown = is_headline and self.moved(Area.of(SUMMARY, self.plan.headlines[index]))
        area = shown or self.moved(self.plan.homes[index][name])
        return results(area.sheet, (area.top, area.left)) if area else None

    @property
    def pages(self) -> list[tuple[Page, Frame]]:
        """Our sheets that are still there. The record is checked by unpacking it."""
        present = [page for page in self.plan.pages if page.name in self.frames]
        return [(page, self.frames[page.name]) for page in present if page.name != RECORD]

    @cached_property
    def rearranged(self) -> bool:
        moved = any(f.shifted or f.sheet.name != name for name, f in self.frames.items())
        return moved or len(self.frames) < len(self.plan.pages)

    def moved(self, area: Area) -> Area | None:
        """Where a planned area is now. None if its sheet or one of its ends was deleted."""
        frame = self.frames.get(area.sheet)
        if frame and frame.is_sorted and area.top != area.bottom:
            return area._replace(sheet=frame.sheet.name)
        first = frame and frame.at((area.top, area.left))
        last = frame and frame.at((area.bottom, area.right))
        return Area(frame.sheet.name, *first, *last) if frame and first and last else None

    def expected(self, formula: str, page: str) -> str:
        """A planned formula, as a spreadsheet would have adjusted it to follow its cells."""

        def follow(operand: Operand) -> str:
            if isinstance(operand, str):
                return operand
            area = self.moved(operand.on(page))
            if area is None:
                return "#REF!"
            return str(
                operand._replace(area=area if operand.area.sheet else area._replace(sheet=""))
            )

        return "=" + rewrite(formula, follow) if self.rearranged else formula


def open_workbook(path: Path) -> Opened:
    book = read_book(path)
    record = _record_sheet(book)
    try:
        pieces = [str(record.cells[position].value) for position in sorted(record.cells)]
        data = unpack([piece for piece in pieces if piece.startswith(PIECE_MARK)])
        if data["layout"] > LAYOUT_VERSION:
            raise InputError(
                f"{path}: its layout, version {data['layout']}, is newer than {PROGRAM} knows. "
                "Upgrade workbook-engine."
            )
        built = study_from_data(data)
        plan = lay_out(built, data["program"], data["layout"])
    except (
        ArithmeticError,
        AssertionError,
        AttributeError,
        LookupError,
        ModelError,
        RecursionError,
        TypeError,
        ValueError,
        zlib.error,
    ):
        raise RecordLostError(
            f"{path}: its {RECORD} sheet has been altered, so the model and inputs that it was "
            "built from are unknown. Copy that sheet back from the original, or build again."
        ) from None
    pages = [page for page in plan.pages if page.name != RECORD]
    others = {name: sheet for name, sheet in book.sheets.items() if sheet is not record}
    sheets = match_sheets(pages, others)
    frames = {page.name: align(page, sheets[page.name]) for page in pages if page.name in sheets}
    rows = [row for row, _ in plan.headlines]
    if SUMMARY in sheets and (frame := sorted_frame(plan.page(SUMMARY), sheets[SUMMARY], rows)):
        frames[SUMMARY] = frame
    return Opened(book, built, plan, frames | {RECORD: Frame(record)}, data["program"])


def as_if_written(study: Study) -> Opened:
    """The workbook that a study would give, without a file."""
    plan = lay_out(study)
    sheets = {
        page.name: Sheet(page.name, {p: Content(c.value, c.formula) for p, c in page.cells.items()})
        for page in plan.pages
    }
    names = {name: plan.definition(name) for name in plan.names}
    book = Book(Path(), sheets, names, plan.properties, False, False, [])
    return Opened(
        book, study, plan, {n: Frame(s) for n, s in sheets.items()}, PROGRAM, on_disk=False
    )


def _record_sheet(book: Book) -> Sheet:
    for sheet in sorted(book.sheets.values(), key=lambda sheet: sheet.name != RECORD):
        if any(str(cell.value).startswith(PIECE_MARK) for cell in sheet.cells.values()):
            return sheet
    labels = (cell.value for sheet in book.sheets.values() for cell in sheet.cells.values())
    if LAYOUT_PROPERTY in book.properties or LAYOUT_PROPERTY in labels:
        raise RecordLostError(
            f"{book.path}: its {RECORD} sheet has been removed, so the model and inputs that it "
            "was built from are unknown. Copy that sheet back from the original, or build again."
        )
    raise InputError(f"{book.path}: this workbook was not built by workbook-engine.")
