"""One workbook for each year or area, built on all cores."""

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from workbook_engine.basics.safe_writing import replacing, require_not_input
from workbook_engine.errors import EngineError, InputError
from workbook_engine.excel.sheet_names import unique_names
from workbook_engine.jobs.build import Written, require_few_sheets, write_workbook
from workbook_engine.jobs.prepare import with_swings
from workbook_engine.study.study import Study

_WINDOWS_DEVICES = ["CON", "PRN", "AUX", "NUL"]
_WINDOWS_DEVICES += [f"{port}{number}" for port in ("COM", "LPT") for number in range(1, 10)]
_LONGEST_NAME = 60
_MOST_WORKERS = 61  # Windows allows no more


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
    workers = min(len(parts), os.cpu_count() or 1, _MOST_WORKERS)
    spawn = multiprocessing.get_context("spawn")  # the one method that every system has
    written = []
    with tempfile.TemporaryDirectory() as scratch:
        pool = ProcessPoolExecutor(workers, spawn, _leave_interrupts_to_parent)
        try:
            with _interrupts_deferred():
                jobs = [
                    pool.submit(write_workbook, part, Path(scratch, name), engine)
                    for name, part in parts.items()
                ]
            for job in as_completed(jobs):
                done = job.result()
                with replacing(folder / done.path.name) as draft:
                    draft.write_bytes(done.path.read_bytes())
                done.path.unlink()
                progress()
            written = [job.result() for job in jobs]
        except BrokenProcessPool:
            raise EngineError(
                'A worker process stopped. In a script, call build under if __name__ == "__main__".'
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)
    return [replace(each, path=folder / each.path.name) for each in written]


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Workers started meanwhile inherit this, and so stay quiet while they import."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):  # Windows has none
            usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, usual)
        yield


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
