"""Running a built-in model in process, on the text of an input file."""

from pathlib import Path

from workbook_engine.jobs.prepare import prepare
from workbook_engine.jobs.request import Request
from workbook_engine.study.study import Study


def written(folder: Path, text: str, name: str = "input.csv") -> Path:
    path = folder / name
    path.write_text(text.strip() + "\n", encoding="utf-8")
    return path


def study(model: str, path: Path, **options) -> Study:
    return prepare(Request.of((path,), model, **options))
