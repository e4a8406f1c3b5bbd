"""Independent engines that recalculate a workbook from its formulas alone."""

import contextlib
import io
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import ironcalc

from workbook_engine.errors import EngineError, InputError
from workbook_engine.excel.plan import Position, Value, address
from workbook_engine.excel.recalculation.libreoffice import convert
from workbook_engine.excel.recalculation.shared_formulas import with_shared_formulas

Results = Callable[[str, Position], Value]

_STORED_RESULT = re.compile(
    rb"(</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*<((?:\w+:)?v)\b[^>/]*>[^<]*</\2>"
)
# How openpyxl saves a styled, empty cell. ironcalc would read it as 0.
_EMPTY_NUMBER = re.compile(rb' t="n"(\s*/>|></c>)')
# ironcalc cannot load openpyxl's comments, nor what-if tables, which then keep their values.
_UNSUPPORTED = re.compile(rb'<Relationship [^>]*/comments"[^>]*/>|<f [^>]*"dataTable"[^>]*/>')


def recalculate(path: Path, engine: str) -> Results:
    if engine == "ironcalc":
        return LiveBook(path).value
    if engine not in ("formulas", "libreoffice"):
        raise InputError(f"There is no engine {engine}. Choose ironcalc, formulas or libreoffice.")
    with _rewritten(path, lambda sheet: _STORED_RESULT.sub(rb"\1", sheet)) as bare:
        return _by_formulas(bare) if engine == "formulas" else _by_libreoffice(bare)


class LiveBook:
    """A workbook in ironcalc, whose evaluate() discards every stored result."""

    def __init__(self, path: Path) -> None:
        with _engine_errors("ironcalc"), _rewritten(path, _for_ironcalc) as copy:
            self._model = ironcalc.load_from_xlsx(str(copy))
            self._model.evaluate()
        sheets = self._model.get_worksheets_properties()
        self._index = {sheet["name"]: index for index, sheet in enumerate(sheets)}

    def value(self, sheet: str, position: Position) -> Value:
        return self._model.get_cell_value(self._index[sheet], *position)

    def altered(self, cells: dict[tuple[str, Position], Value], names: dict[str, str]) -> Results:
        """Results on a copy with other cell contents and names. Text after = is a formula."""
        with _engine_errors("ironcalc"):
            model = ironcalc.load_from_bytes(self._model.to_bytes())
            for entry in model.get_defined_name_list():
                if entry["name"].lower() in names:
                    model.delete_defined_name(entry["name"], entry["scope"])
            for name, target in names.items():
                model.new_defined_name(name, None, target)
            for (sheet, position), content in cells.items():
                model.set_user_input(
                    self._index[sheet], *position, str("" if content is None else content)
                )
            model.evaluate()
        return lambda sheet, position: model.get_cell_value(self._index[sheet], *position)


@contextlib.contextmanager
def _engine_errors(engine: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise EngineError(
            f"{engine} could not recalculate the workbook ({error}). Try a copy without your own "
            "additions, or, with build, check and report, another --engine."
        ) from None


def _for_ironcalc(sheet: bytes) -> bytes:
    return with_shared_formulas(_EMPTY_NUMBER.sub(rb"\1", _UNSUPPORTED.sub(b"", sheet)))


@contextlib.contextmanager
def _rewritten(source: Path, rewrite: Callable[[bytes], bytes]) -> Iterator[Path]:
    """A scratch copy, with each sheet's XML rewritten."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "book.xlsx")
        with zipfile.ZipFile(source) as old, zipfile.ZipFile(copy, "w") as new:
            for name in old.namelist():
                data = old.read(name)
                new.writestr(name, rewrite(data) if "sheets/" in name else data)
        yield copy


def _by_formulas(path: Path) -> Results:
    import formulas

    with _engine_errors("formulas"), contextlib.redirect_stderr(io.StringIO()):
        solution = formulas.ExcelModel().loads(str(path)).finish().calculate()

    def value(sheet: str, position: Position) -> Value:
        found = solution.get(f"'[{path.name}]{sheet.upper()}'!{address(position)}")
        result: Any = None if found is None else found.value[0, 0]
        result = result.item() if hasattr(result, "item") else result
        if result is None or isinstance(result, bool):
            return result
        return float(result) if isinstance(result, int | float) else str(result)

    return value


def _by_libreoffice(path: Path) -> Results:
    from workbook_engine.excel.reading.book import EMPTY, read_book

    sheets = read_book(convert(path, path.parent / "recalculated")).sheets
    return lambda sheet, position: sheets[sheet].cells.get(position, EMPTY).value
