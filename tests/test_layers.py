import ast

import pytest
from support import ROOT

from workbook_engine.models import MODEL_NAMES

PACKAGE = ROOT / "workbook_engine"
# Each may import from those before it. Those on one line may not import one another.
LAYERS = [
    ["errors", "version", "resources", "scenario"],
    ["archives", "output"],
    ["graph", "inputs"],
    ["study"],
    ["vetting", "sensitivity"],
    ["excel", "models"],
    ["audit", "fidelity"],
    ["jobs"],
    ["api", "cli"],
    ["__init__", "__main__"],
]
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


@pytest.mark.parametrize("layer", ["graph", "excel", "audit"])
def test_the_engine_names_no_model(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        assert not {"models", "inputs"} & set(imported_parts(path))
        text = path.read_text(encoding="utf-8").lower()
        assert [word for word in (*MODEL_NAMES, "ethanol", "diurnal") if word in text] == [], path
