"""What an operation consists of: its values, formula text, interval and unit rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workbook_engine.basics.arrays import Array
from workbook_engine.errors import ModelError
from workbook_engine.graph.expr import Expr, Operand, apply
from workbook_engine.graph.operations.interval_rules import IntervalRule
from workbook_engine.graph.operations.text_rules import TextRule
from workbook_engine.graph.operations.unit_rules import UnitRule


@dataclass(frozen=True)
class Operation:
    """Workbooks record an operation by its name, so once released its text is fixed."""

    name: str
    values: Callable[..., Array]
    text: TextRule
    interval: IntervalRule
    unit: UnitRule
    columns: int = 0  # how many of its first arguments are whole columns
    in_sums: bool = False  # every engine applies it row by row inside SUMPRODUCT
    words: TextRule | None = None  # how people read it, where its formula is an idiom
    fails: str = ""  # why it may have no answer, given the values of its single arguments

    def __post_init__(self) -> None:
        assert OPERATIONS.setdefault(self.name, self) is self, f"{self.name} is defined twice"

    def __call__(self, *operands: Operand) -> Expr:
        return apply(self.name, *operands)


OPERATIONS: dict[str, Operation] = {}


def one_or_two(
    usage: str, columns: Expr | Sequence[Expr], sought: Operand | Sequence[Operand]
) -> tuple[Sequence[Operand], Sequence[Operand]]:
    """The columns of a look-up, and as many things to seek in them."""
    first, second = (
        (each,) if isinstance(each, str) or not isinstance(each, Sequence) else each
        for each in (columns, sought)
    )
    if not all(isinstance(column, Expr) for column in first):
        raise ModelError("Edges and keys must be columns. Declare them in a model.table().")
    if len(first) != len(second) or len(first) not in (1, 2):
        raise ModelError(f"Give one column and one thing to seek in it, or two of each: {usage}.")
    return first, second
