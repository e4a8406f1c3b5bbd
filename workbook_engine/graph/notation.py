"""The graph read as text. With names for leaves it is words; with addresses, a formula."""

from collections.abc import Callable, Iterator

from workbook_engine.graph.expr import Expr

NOT_AVAILABLE_TEXT = "n/a"

# Spells a node, given its name and whether the whole column is meant.
Speller = Callable[[str, bool], str]

_ATOM = 9
_INFIX = {
    "equal": ("=", 1),
    "unequal": ("<>", 1),
    "less": ("<", 1),
    "at_most": ("<=", 1),
    "greater": (">", 1),
    "at_least": (">=", 1),
    "concatenate": ("&", 2),
    "add": ("+", 3),
    "subtract": ("-", 3),
    "multiply": ("*", 4),
    "divide": ("/", 4),
    "power": ("^", 5),
}
_FUNCTIONS = {
    "abs": "ABS",
    "exp": "EXP",
    "ln": "LN",
    "minimum": "MIN",
    "maximum": "MAX",
    "and": "AND",
    "or": "OR",
    "not": "NOT",
    "where": "IF",
    "is_given": "ISNUMBER",
    "count_given": "COUNT",
}
# Operations that take whole columns: how many of the arguments are such, and the text.
OVER_COLUMNS = {
    "total": (1, "SUMPRODUCT({0})"),
    "count": (1, "SUMPRODUCT(1*({0}))"),
    "mean": (1, "AVERAGE({0})"),
    "highest": (1, "MAX({0})"),
    "lowest": (1, "MIN({0})"),
    "count_missing": (1, "(ROWS({0})-COUNT({0}))"),
    "count_below": (1, 'COUNTIF({0},"<"&{1})'),
    "count_above": (1, 'COUNTIF({0},">"&{1})'),
    # Not SUMIF, which would read a key such as "<5" or "A*" as a pattern.
    "total_where": (2, "SUMPRODUCT(({1}=({2}))*{0})"),
    "lookup": (2, "INDEX({0},MATCH({2},{1},0))"),
}


def render(expr: Expr, spell: Speller) -> str:
    return _render(expr, spell, False)[0]


def in_names(expr: Expr) -> str:
    return render(expr, lambda name, _: name)


def uses(expr: Expr, whole: bool = False) -> Iterator[tuple[str, bool]]:
    """Each use of a node, and whether its whole column is meant."""
    if expr.op == "ref":
        yield str(expr.value), whole
    over = OVER_COLUMNS.get(expr.op)
    for position, arg in enumerate(expr.args):
        yield from uses(arg, position < over[0] if over else whole)


def is_function(expr: Expr) -> bool:
    return expr.op in _FUNCTIONS or expr.op in OVER_COLUMNS


def spell_number(number: float) -> str:
    return repr(float(number)).removesuffix(".0").upper()


def _render(expr: Expr, spell: Speller, whole: bool) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if not expr.args:
        return _leaf(expr, spell, whole)
    if expr.op == "as_unit":
        return _render(expr.args[0], spell, whole)
    if expr.op in OVER_COLUMNS:
        return _over_columns(expr, spell), _ATOM
    args = [_render(arg, spell, whole) for arg in expr.args]
    if expr.op == "negate":
        # Binding least, it is bracketed wherever it is used: Excel reads -2^2 as 4.
        return "-" + _bracket(args[0], _ATOM), 0
    if expr.op in _INFIX:
        sign, binding = _INFIX[expr.op]
        chains = sign in "+-*/&"
        left = _bracket(args[0], binding if chains else binding + 1)
        return left + sign + _bracket(args[1], binding + 1), binding
    if whole and expr.op == "abs" and args[0][1] == _ATOM:
        return f"ABS(0+{args[0][0]})", _ATOM  # given a bare range, ironcalc takes one cell of it
    if whole and expr.op in ("and", "or", "not"):
        # AND, OR and NOT would collapse the rows to one value.
        terms = [_bracket(arg, _ATOM) for arg in args]
        text = {"and": "*".join(terms), "or": "+".join(terms) + ">0", "not": "1-" + terms[0]}
        return text[expr.op], 0
    return f"{_FUNCTIONS[expr.op]}({','.join(text for text, _ in args)})", _ATOM


def _leaf(expr: Expr, spell: Speller, whole: bool) -> tuple[str, int]:
    if expr.op == "ref":
        return spell(str(expr.value), whole), _ATOM
    if isinstance(expr.value, float):
        text = spell_number(expr.value)
        return text, 0 if text.startswith("-") else _ATOM
    text = NOT_AVAILABLE_TEXT if expr.value is None else str(expr.value)
    return '"' + text.replace('"', '""') + '"', _ATOM


def _over_columns(expr: Expr, spell: Speller) -> str:
    columns, template = OVER_COLUMNS[expr.op]
    args = [_render(arg, spell, position < columns) for position, arg in enumerate(expr.args)]
    if expr.op == "total" and expr.args[0].op == "ref":
        template = "SUM({0})"
    if expr.op == "total_where" and args[2][1] == _ATOM:
        template = template.replace("({2})", "{2}")
    return template.format(*(text for text, _ in args))


def _bracket(rendered: tuple[str, int], binding: int) -> str:
    return rendered[0] if rendered[1] >= binding else f"({rendered[0]})"
