"""Writing a study as a workbook, and cross-checking it before it takes the output's place."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from workbook_engine.basics.safe_writing import replacing, require_not_input
from workbook_engine.errors import InputError
from workbook_engine.excel.layout.workbook import lay_out
from workbook_engine.excel.recalculation.crosscheck import CrossCheck, cross_checking
from workbook_engine.excel.writing.xlsx import to_xlsx
from workbook_engine.study.study import Study

MAX_SCENARIO_SHEETS = 250


@dataclass(frozen=True)
class Written:
    path: Path
    cross_check: CrossCheck | None

    @property
    def agreed(self) -> bool:
        """Whether no cell is known to differ."""
        return not (self.cross_check and self.cross_check.mismatches)


class _CrossCheckError(Exception):
    """Leaves `replacing` early, so that a good earlier workbook stays."""


def write_workbook(
    study: Study,
    output: Path,
    engine: str | None,
    inputs: Iterable[Path] = (),
    progress: Callable[[], object] = lambda: None,
) -> Written:
    """A workbook that fails the cross-check goes to NAME.failed.xlsx instead."""
    failed = output.with_suffix(".failed.xlsx") if output.name else output
    for path in (output, failed):
        require_not_input(path, inputs)
    require_workbook_name(output)
    require_few_sheets(study)
    plan = lay_out(study)
    checking = cross_checking(plan, engine) if engine else nullcontext(lambda path: None)
    try:
        with replacing(output) as draft, checking as cross_check:
            data = to_xlsx(plan, progress)
            draft.write_bytes(data)
            result = cross_check(draft)
            if result and result.mismatches:
                raise _CrossCheckError
    except _CrossCheckError:
        with replacing(failed) as draft:
            draft.write_bytes(data)
        return Written(failed, result)
    return Written(output, result)


def require_workbook_name(output: Path) -> None:
    if output.suffix.lower() != ".xlsx":
        raise InputError(
            f"{output}: a workbook's name must end in .xlsx, or Excel will not open it."
        )


def engine_notes(written: Iterable[Written]) -> list[str]:
    return sorted({each.cross_check.note for each in written if each.cross_check} - {""})


def require_few_sheets(study: Study) -> None:
    count = len(study.reading.scenarios)
    if count > MAX_SCENARIO_SHEETS:
        raise InputError(
            f"The input has {count:,} scenarios for one workbook, which holds at most "
            f"{MAX_SCENARIO_SHEETS}. Use --split year or --split area, or workbook-engine run."
        )
