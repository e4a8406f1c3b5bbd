"""Reading each file, and each folder's files, of an inventory."""

from collections.abc import Callable, Sequence
from pathlib import Path

from workbook_engine.basics.wording import listed
from workbook_engine.emfac.layouts.detection import read_parts
from workbook_engine.emfac.parts import Account, Part
from workbook_engine.errors import InputError
from workbook_engine.tables.files import (
    Progress,
    Source,
    SourceFile,
    distinct_names,
    input_files,
    passed_over,
)


def read_files(
    paths: Sequence[Path],
    temperature_file: Path | None,
    pollutant: str | None,
    progress: Progress | None,
    account: Account,
    read: Callable[[Source, str | None, Account], list[Part]] = read_parts,
) -> tuple[list[SourceFile], list[Part]]:
    files, parts = [], []
    found = input_files(paths)
    names = distinct_names(found)
    for path in found:
        if path not in paths and path.resolve() == temperature_file:
            continue  # it only happens to lie in the same folder
        earlier = len(account.passed_over)
        with Source(path, progress, names[path]) as source:
            own = read(source, pollutant, account)
            unrelated = not own and account.passed_over[earlier:]
            if unrelated and path in paths:
                raise unrelated[0]
            if not unrelated:
                parts += own
                files.append(source.identify())
    if account.passed_over and not any(part.has_emissions for part in parts):
        raise account.passed_over[0]
    if not files:
        raise InputError("There is no inventory to read. Name a file of EMFAC output.")
    if account.passed_over:
        _account_for_unrelated(parts, account)
    if skipped := passed_over(paths):
        account.notes.append(f"{listed(skipped)}: in a folder, but not read.")
    return files, parts


def _account_for_unrelated(parts: Sequence[Part], account: Account) -> None:
    """With a warning, unless its scenarios came in another file: an area could go missing."""
    covered = {part.key.folded() for part in parts if part.has_emissions}
    for table in account.passed_over:
        keys = [key.folded() for key in table.keys]
        harmless = keys and covered.issuperset(keys)
        (account.notes if harmless else account.warnings).append(table.remark)
