"""The ways in which operations are spelled in a formula."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from workbook_engine.graph.expr import Expr

ATOM = 9


class Text(NamedTuple):
    text: str
    binding: int = ATOM  # how tightly it holds together

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


# Given the expression, its arguments' texts, and whether it stands for a whole column.
TextRule = Callable[[Expr, Sequence[Text], bool], Text]


def infix(sign: str, binding: int) -> TextRule:
    left = binding if sign in "+-*/&" else binding + 1
    return lambda _, args, whole: Text(
        args[0].within(left) + sign + args[1].within(binding + 1), binding
    )


def function(name: str) -> TextRule:
    return lambda _, args, whole: Text(f"{name}({','.join(arg.text for arg in args)})")


def pattern(template: str, binding: int = 0) -> TextRule:
    """Arguments that hold together less tightly than `binding` are bracketed."""
    return lambda _, args, whole: Text(template.format(*(arg.within(binding) for arg in args)))
