import math

import numpy as np
import pytest

from workbook_engine import Model, ModelError, band, minimum, previous
from workbook_engine.graph.expr import ref
from workbook_engine.graph.notation import in_names

x, y = ref("x"), ref("y")
model = Model("toy", "Toy", source="A test")


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda: np.exp(x), "Write exp(x)"),
        (lambda: np.where(x > 1, 1, 0), "Write where(condition, a, b)"),
        (lambda: np.sin(x), "lists the functions"),
        (lambda: np.array([1, 2]) * x, "model.table()"),
        (lambda: math.sqrt(x), "Write sqrt(x)"),
        (lambda: max(x, y), "Write maximum(a, b)"),
        (lambda: sum(x), "total(x)"),
        (lambda: int(x), "math.floor(x)"),
        (lambda: x[0], "previous(x, first=0)"),
        (lambda: x.cumsum(), "running_total(x)"),
        (lambda: x ^ 2, "x ** y"),
        (lambda: x > 1 & x < 5, "in brackets"),
        (lambda: minimum([x, y]), "one by one"),
        (lambda: band([1, 2], [0, 5], x), "model.table()"),
        (lambda: previous(x), "first=0"),
        (lambda: previous(x, frist=0), "Did you mean first?"),
        (lambda: model.sheet.input("load", "Load", minimun=0), "Did you mean minimum?"),
        (lambda: model.parameter("load", "Load", "", 1, sorce=""), "Did you mean source?"),
        (lambda: model.sheet.column("load", "Load", x), "column(name, label, unit, formula)"),
        (lambda: Model("a", "A", author="B"), "It has: name, title, source"),
    ],
)
def test_a_habit_is_told_what_to_write(mistake, cure):
    with pytest.raises(ModelError) as raised:
        mistake()
    assert cure in str(raised.value)


def test_a_numpy_number_may_stand_on_either_side():
    two = np.float64(2)
    formulas = [two * x, two - x, x / two, two**x, two % x, np.int64(2) < x]
    assert list(map(in_names, formulas)) == ["2*x", "2-x", "x/2", "2^x", "MOD(2,x)", "2<x"]
