import ast

import pytest
from support import ROOT

from workbook_engine.models import MODEL_NAMES
from workbook_engine.tables.units import MAIN_QUANTITY

PACKAGE = ROOT / "workbook_engine"
# Each may import from those before it. Those on one line may not import one another.
LAYERS = [
    ["errors", "version"],
    ["basics"],
    ["graph", "tables"],
    ["study"],
    ["emfac", "excel"],
    ["models", "audit"],
    ["html_report"],
    ["jobs"],
    ["api", "cli"],
    ["__init__", "__main__"],
]
ENGINE = ["basics", "graph", "tables", "study", "excel", "audit", "html_report"]
SUBJECT = ["emfac", "emission", "ethanol", "diurnal", "permeat", "pollutant", "gasoline", "speciat"]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(start + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "workbook_engine")


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for part in set(imported_parts(path)) - {own}:
            assert RANK[part] < RANK[own], f"{path.name} in {own} imports {part}"


@pytest.mark.parametrize("layer", ENGINE)
def test_the_engine_knows_nothing_of_emissions(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        assert not {"models", "emfac"} & set(imported_parts(path))
        text = path.read_text(encoding="utf-8").replace(MAIN_QUANTITY, "").lower()
        assert [word for word in (*MODEL_NAMES, *SUBJECT) if word in text] == [], path


def test_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []
