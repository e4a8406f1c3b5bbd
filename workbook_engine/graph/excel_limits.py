"""What Excel would refuse to open, although the other engines calculate it."""

from workbook_engine.basics.wording import UNWRITABLE
from workbook_engine.errors import ModelError
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.operations import OPERATIONS
from workbook_engine.graph.operations.text_rules import Text

MOST_ARGUMENTS = 255
_MOST_FUNCTION_LEVELS = 60  # Excel allows 64, and the engine may add guards
_MOST_LEVELS = 150  # of any operations, well within Python's stack
_LONGEST_TEXT = 255


def require_writable(node: Node) -> None:
    if node.format.count('"') % 2:
        raise ModelError(f"its format {node.format} has an unclosed quote")
    for choice in node.choices:
        _require_plain(choice)
    if node.expr is not None:
        _require_small(node.expr, 0, 0)


def _require_small(expr: Expr, levels: int, functions: int) -> None:
    if levels > _MOST_LEVELS or functions > _MOST_FUNCTION_LEVELS:
        raise ModelError("its formula is nested too deeply; split it up, or use a table")
    if len(expr.args) > MOST_ARGUMENTS:
        raise ModelError(f"a function takes at most {MOST_ARGUMENTS} arguments; use a table")
    if expr.op == "text":
        _require_plain(str(expr.value))
    functions += bool(expr.args) and _is_function(expr)
    for arg in expr.args:
        _require_small(arg, levels + 1, functions)


def _is_function(expr: Expr) -> bool:
    return "(" in OPERATIONS[expr.op].text(expr, [Text("x")] * len(expr.args), False).text


def _require_plain(text: str) -> None:
    if len(text) > _LONGEST_TEXT or UNWRITABLE.search(text):
        raise ModelError(
            f"a text in a formula has at most {_LONGEST_TEXT} characters, and no control character"
        )
