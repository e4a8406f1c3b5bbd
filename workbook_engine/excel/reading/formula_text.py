"""Reading formula text, so that two spellings of one formula compare equal."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

from workbook_engine.excel.plan import Area, quoted
from workbook_engine.graph.graph import column_letters, column_number

Tree = tuple[Any, ...]

_CELL = r"(\$?)([A-Z]{1,3})(\$?)(\d+)"
_REFERENCE = re.compile(rf"(?:('(?:[^']|'')+'|[^'!]+)!)?{_CELL}(?::{_CELL})?", re.IGNORECASE)
_BINDING = {"=": 1, "<>": 1, "<": 1, "<=": 1, ">": 1, ">=": 1, "&": 2}
_BINDING |= {"+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_PREFIX_BINDING = 6  # a sign binds tighter than ^


class Reference(NamedTuple):
    area: Area  # its sheet is "" where the formula names none
    dollars: tuple[str, str, str, str]

    def on(self, sheet: str) -> Area:
        return self.area if self.area.sheet else self.area._replace(sheet=sheet)

    def __str__(self) -> str:
        (sheet, top, left, bottom, right), dollars = self
        first = f"{dollars[0]}{column_letters(left)}{dollars[1]}{top}"
        last = f"{dollars[2]}{column_letters(right)}{dollars[3]}{bottom}"
        return (f"{quoted(sheet)}!" if sheet else "") + (
            first if first == last else f"{first}:{last}"
        )


Operand = Reference | str  # a text is a defined name, or a reference of a kind we never write


def read_operand(text: str) -> Operand:
    match = _REFERENCE.fullmatch(text)
    if not match:
        return text
    sheet, *ends = match.groups()
    first, last = ends[:4], ends[4:] if ends[5] else ends[:4]
    sheet = sheet[1:-1].replace("''", "'") if sheet and sheet.startswith("'") else sheet or ""
    rows = sorted(int(end[3]) for end in (first, last))
    columns = sorted(column_number(end[1].upper()) for end in (first, last))
    area = Area(sheet, rows[0], columns[0], rows[1], columns[1])
    return Reference(area, (first[0], first[2], last[0], last[2]))


@lru_cache(maxsize=2**15)
def operands(formula: str) -> tuple[Operand, ...]:
    return tuple(read_operand(token.value) for token in _tokens(formula) if _is_operand(token))


def rewrite(formula: str, spell: Callable[[Operand], str]) -> str:
    """The formula, without its equals sign, with each reference and name spelled anew."""
    tokens = _tokens(formula)
    parts = (spell(read_operand(t.value)) if _is_operand(t) else t.value for t in tokens)
    return "".join(parts) if tokens else formula.removeprefix("=")


def parse(formula: str, sheet: str) -> Tree:
    """Spacing, case, quoting, spare brackets and the spelling of numbers leave no trace."""
    tokens = [token for token in _tokens(formula) if token.type != Token.WSPACE][::-1]
    try:
        tree = _expression(tokens, sheet, 0)
    except (IndexError, ValueError, RecursionError):
        return ("unreadable", formula)
    return ("unreadable", formula) if tokens else tree


@lru_cache(maxsize=2**15)
def _tokens(formula: str) -> tuple[Token, ...]:
    try:
        return tuple(Tokenizer(formula).items)
    except (TokenizerError, IndexError):
        return ()


def _is_operand(token: Token) -> bool:
    is_truth = token.value.upper() in ("TRUE", "FALSE")
    return token.type == Token.OPERAND and token.subtype == Token.RANGE and not is_truth


def _expression(tokens: list[Token], sheet: str, binding: int) -> Tree:
    tree = _term(tokens, sheet)
    while tokens:
        token = tokens[-1]
        if token.type == Token.OP_POST:
            tree = (tokens.pop().value, tree)
        elif token.type == Token.OP_IN and _BINDING.get(token.value, 0) > binding:
            tree = (tokens.pop().value, tree, _expression(tokens, sheet, _BINDING[token.value]))
        else:
            break
    return tree


def _term(tokens: list[Token], sheet: str) -> Tree:
    token = tokens.pop()
    if token.type == Token.OP_PRE:
        operand = _expression(tokens, sheet, _PREFIX_BINDING)
        return operand if token.value == "+" else ("negate", operand)
    if token.type == Token.OPERAND:
        return _leaf(token, sheet)
    if token.subtype != Token.OPEN:
        raise ValueError(token.value)
    arguments = []
    after = tokens.pop() if tokens[-1].subtype == Token.CLOSE else None
    while after is None or after.type == Token.SEP:
        arguments.append(_expression(tokens, sheet, 0))
        after = tokens.pop()
    if after.subtype != Token.CLOSE:
        raise ValueError(after.value)
    if token.type == Token.PAREN and len(arguments) == 1:
        return arguments[0]
    return (token.value.upper(), *arguments)


def _leaf(token: Token, sheet: str) -> Tree:
    if token.subtype == Token.NUMBER:
        return ("number", f"{float(token.value):.15g}")  # Excel keeps 15 digits of a literal
    if token.subtype == Token.TEXT:
        return ("text", token.value)
    operand = read_operand(token.value)
    if isinstance(operand, str):
        return ("name", operand.lower())
    area = operand.on(sheet)
    return ("reference", area._replace(sheet=area.sheet.casefold()), operand.dollars)
