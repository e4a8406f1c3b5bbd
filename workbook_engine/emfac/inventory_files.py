"""Reading each file, and each folder's files, of an inventory."""

from collections.abc import Callable, Sequence
from pathlib import Path

from workbook_engine.basics.wording import listed
from workbook_engine.emfac.layouts.detection import read_parts
from workbook_engine.emfac.parts import Account, Part
from workbook_engine.errors import InputError
from workbook_engine.tables.files import Progress, Source, SourceFile, input_files, passed_over


def read_files(
    paths: Sequence[Path],
    temperature_file: Path | None,
    pollutant: str | None,
    progress: Progress | None,
    account: Account,
    read: Callable[[Source, str | None, Account], list[Part]] = read_parts,
) -> tuple[list[SourceFile], list[Part]]:
    files, parts = [], []
    for path in input_files(paths):
        if path not in paths and path.resolve() == temperature_file:
            continue  # it only happens to lie in the same folder
        with Source(path, progress) as source:
            parts += read(source, pollutant, account)
            files.append(source.identify())
    if not files:
        raise InputError("There is no inventory to read. Name a file of EMFAC output.")
    if skipped := passed_over(paths):
        account.notes.append(f"In a folder, but not read: {listed(skipped)}.")
    return files, parts
