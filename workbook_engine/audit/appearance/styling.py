"""Cells whose style shows another number, or nothing that can be read."""

from collections.abc import Iterator
from functools import cache

from workbook_engine.audit.appearance.formats import misleads, same_format, turning_points
from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.appearance.sizes import SMALLEST_TYPE, is_cut
from workbook_engine.audit.appearance.view import View
from workbook_engine.audit.findings import Kind
from workbook_engine.basics.wording import plain
from workbook_engine.excel.plan import Look, Position
from workbook_engine.excel.reading.colours import BLACK, WHITE, contrast
from workbook_engine.excel.reading.format_codes import A_DATE, display
from workbook_engine.excel.reading.styles import Style
from workbook_engine.excel.writing.styles import BASE, LOOKS

_LEAST_CONTRAST = 1.5  # light grey, D9D9D9, has 1.4 on white; white on orange has 1.6
_SYMBOL_FONTS = ("wingdings", "webdings", "marlett", "zapf", "mt extra", "bookshelf symbol")


class Styling:
    def __init__(self, view: View) -> None:
        self._view = view
        self._largest: dict[str, float] = {}

    def remarks(self) -> Iterator[Remark]:
        view = self._view
        indices = view.frame.sheet.styles
        # Nearly every cell is as built, so cells are looked at only where their style is not.
        used = {(indices.get(p, 0), cell.look, cell.format) for p, cell in view.cells.items()}
        odd = {key for key in used if not _is_as_built(view.styles[key[0]], *key[1:])}
        for position, cell in view.cells.items() if odd else ():
            if (indices.get(position, 0), cell.look, cell.format) in odd:
                yield from self.judged(position, view.style(position))
        for position, font in view.styles.runs(view.frame.sheet):
            if position in view.cells:
                yield from self._lettering(position, view.style(position)._replace(**font))

    def judged(self, position: Position, style: Style) -> Iterator[Remark]:
        """What a cell would be, in this style."""
        view = self._view
        if not same_format(style.format, view.cells[position].format):
            yield self._format(position, style.format)
        ink = display(view.value(position), style.format).colour or style.ink
        yield from self._lettering(position, style._replace(ink=ink))

    def _format(self, position: Position, code: str) -> Remark:
        view = self._view
        value, cell = view.value(position), view.cells[position]
        unit, size = view.unit(cell), self._size(position)
        # A format that is true of today's value may lie in wait for another.
        tried: list[float | str] = [value]
        tried += ["any other text"] if isinstance(value, str) else turning_points(code)
        wrong = [each for each in tried if misleads(each, code, cell.format, unit, size)]
        kind: Kind | None = "number-format" if wrong and view.matters(position) else None
        example = (wrong or tried)[0]
        text = display(example, code).text.strip()
        text = text if text == A_DATE else repr(text) if text else "nothing"
        shows = "shows" if example == value else "would show"
        message = f"The number format {code} {shows} {plain(example, 6)} as {text}."
        return view.remark(position, "number format", message, (cell.format, code), kind)

    def _lettering(self, position: Position, style: Style) -> Iterator[Remark]:
        view = self._view
        look = view.cells[position].look
        trouble = _illegibility(style)
        if (style.size > _planned(look).size or style.indent > 1) and is_cut(view, position):
            trouble = trouble or "too large, or too far indented, for its cell"
        if style.align == "fill":
            trouble = trouble or "repeated to fill its cell"
        if trouble:
            kind: Kind | None = "unreadable" if view.matters(position) else None
            message = f"The text cannot be read: it is {trouble}."
            yield view.remark(position, "lettering", message, ("legible", trouble), kind)
        elif words := _departures(style, look):
            yield view.remark(position, "style", f"Restyled: {words}.", ("as built", words))

    def _size(self, position: Position) -> float:
        """That of the greatest number of the same node, by which rounding is judged."""
        view = self._view
        node = view.cells[position].node
        if not node or node not in self._largest:
            like = (
                [p for p, cell in view.cells.items() if cell.node == node] if node else [position]
            )
            sizes = (abs(value) for value in map(view.value, like) if isinstance(value, float))
            self._largest[node] = max(sizes, default=0.0)
        return self._largest[node]


def _illegibility(style: Style) -> str:
    if contrast(style.ink, style.paper) < _LEAST_CONTRAST:
        return f"coloured #{style.ink} on #{style.paper}"
    if style.size < SMALLEST_TYPE:
        return f"in {style.size:.2g}-point type"
    if style.font.casefold().startswith(_SYMBOL_FONTS):
        return f"in the symbols of {style.font}"
    return ""


def _is_as_built(style: Style, look: Look, format: str) -> bool:
    return same_format(style.format, format) and not _departures(style, look)


@cache
def _planned(look: Look) -> Style:
    stated = BASE | LOOKS[look]
    return Style(
        ink=stated.get("font_color", BLACK).lstrip("#"),
        paper=stated.get("bg_color", WHITE).lstrip("#"),
        size=stated["font_size"],
        font=stated["font_name"],
        bold=stated.get("bold", False),
        italic=stated.get("italic", False),
    )


@cache
def _departures(style: Style, look: Look) -> str:
    ours = _planned(look)
    words = {
        f"text #{style.ink}": style.ink != ours.ink,
        f"fill #{style.paper}": style.paper != ours.paper,
        f"{style.size:.3g}-point": style.size != ours.size,
        style.font: style.font not in ("", ours.font),
        "bold" if style.bold else "not bold": style.bold != ours.bold,
        "italic" if style.italic else "not italic": style.italic != ours.italic,
        "struck out": style.struck,
        "turned": style.turned,
        "indented": style.indent > 1,
        "repeated": style.align == "fill",
    }
    return ", ".join(word for word, differs in words.items() if differs)
