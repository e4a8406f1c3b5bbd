import re
from dataclasses import MISSING, fields

import pytest
from support import ROOT

from workbook_engine.graph.operations import OPERATIONS
from workbook_engine.graph.operations.definition import Operation

PARTS = ["values", "text", "interval", "unit"]


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operation_has_every_part(name):
    assert [part for part in PARTS if not callable(getattr(OPERATIONS[name], part))] == []


def test_no_part_may_be_left_out():
    assert [each.name for each in fields(Operation) if each.default is MISSING] == ["name", *PARTS]


def test_every_operation_that_python_s_operators_name_is_defined():
    source = (ROOT / "workbook_engine/graph/expr.py").read_text(encoding="utf-8")
    named = set(re.findall(r'(?:apply|_operator)\("(\w+)"', source))
    assert len(named) > 10
    assert named <= OPERATIONS.keys()
