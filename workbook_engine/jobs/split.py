"""One workbook for each year or area, built on all cores."""

import os
import tempfile
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from workbook_engine.basics.safe_writing import replacing, require_not_input
from workbook_engine.basics.worker import Worker
from workbook_engine.errors import InputError
from workbook_engine.excel.sheet_names import unique_names
from workbook_engine.jobs.build import Written, require_few_sheets, write_workbook
from workbook_engine.jobs.prepare import with_swings
from workbook_engine.study.study import Study

_WINDOWS_DEVICES = ["CON", "PRN", "AUX", "NUL"]
_WINDOWS_DEVICES += [f"{port}{number}" for port in ("COM", "LPT") for number in range(1, 10)]
_LONGEST_NAME = 60
_STOPPED = "A process that was building a workbook stopped. Try again without --split."


def split_study(study: Study, key: str) -> dict[str, Study]:
    """The parts by file name."""
    members: dict[str, list[int]] = {}
    for index, scenario in enumerate(study.reading.scenarios):
        if not scenario.keys.get(key):
            raise InputError(f"--split {key}: the scenario {scenario.label} names no {key}.")
        members.setdefault(scenario.keys[key], []).append(index)
    parts = {}
    names = unique_names(members, _WINDOWS_DEVICES, _LONGEST_NAME)
    for name, indexes in zip(names, members.values(), strict=True):
        graphs = [study.graphs[index] for index in indexes]
        part = replace(study, reading=study.reading.only(indexes), graphs=graphs)
        require_few_sheets(part)
        parts[f"{name}.xlsx"] = with_swings(part) if study.swings else part
    return parts


def write_workbooks(
    parts: dict[str, Study],
    folder: Path,
    engine: str | None,
    inputs: Sequence[Path] = (),
    progress: Callable[[], object] = lambda: None,
) -> list[Written]:
    """Workers write to a scratch folder, so only whole workbooks ever reach the user's."""
    for name in parts:
        require_not_input(folder / name, inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: --split needs a folder to write to ({error.strerror})."
        ) from None
    written = []
    waiting = deque(parts.items())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, ExitStack() as stack:
        busy: deque[Worker] = deque()

        def employ(worker: Worker) -> None:
            if waiting:
                name, part = waiting.popleft()
                worker.send("write", part, Path(scratch, name), engine)
                busy.append(worker)

        count = min(len(parts), os.cpu_count() or 1)
        workers = [stack.enter_context(closing(Worker(_Builder, _STOPPED))) for _ in range(count)]
        for worker in workers:
            employ(worker)
        while busy:
            done: Written = busy[0].result()
            employ(busy.popleft())
            with replacing(folder / done.path.name) as draft:
                draft.write_bytes(done.path.read_bytes())
            done.path.unlink()
            written.append(replace(done, path=folder / done.path.name))
            progress()
    return written


class _Builder:
    write = staticmethod(write_workbook)
