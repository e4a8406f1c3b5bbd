"""Declaring the columns and cells of one table."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict, Unpack

from workbook_engine.errors import ModelError
from workbook_engine.graph.expr import Expr, Operand, as_expr
from workbook_engine.graph.mistakes import explains_misuse
from workbook_engine.graph.nodes import SHEET, Node, Origin, Range, Role, Severity

_YEAR_UNITS = ("year", "yr")
_YEAR = re.compile(r"(^|_)(year|yr)$")
_NO_DATE = re.compile(
    r"(^|_)(per|by|in|each|share|rate|mean|average|age|life|lifetime|payback|period|years)(_|$)"
)


class Details(TypedDict, total=False):
    """What any node may be given besides its name, label and unit."""

    source: str
    at: str
    format: str
    origin: Origin


class Limits(Details, total=False):
    minimum: float
    maximum: float
    choices: Sequence[str]
    vary: Range | bool


@dataclass(frozen=True)
class Section:
    """Declares nodes of one table, under one heading, with a source that they share."""

    _declare: Callable[[Node], Expr]
    _table: str
    _source: str
    _shared: bool = True
    _heading: str = ""
    _format: str = "General"
    _origin: Origin = ""
    _data: Mapping[str, Sequence[float | str | None]] | None = None

    @explains_misuse
    def section(
        self, heading: str, *, source: str = "", format: str = "", origin: Origin = ""
    ) -> Section:
        return replace(
            self,
            _heading=heading,
            _source=source or self._source,
            _format=format or self._format,
            _origin=origin or self._origin,
        )

    @explains_misuse
    def input(
        self,
        name: str,
        label: str,
        unit: str = "",
        *,
        text: bool = False,
        key: bool = False,
        optional: bool = False,
        default: float | str | None = None,
        headings: Sequence[str] = (),
        **limits: Unpack[Limits],
    ) -> Expr:
        """A column that a file supplies, under its name or one of `headings`.

        `key` columns name the row in messages. `default` fills a column that the file lacks.
        """
        text = text or bool(limits.get("choices"))
        headings = tuple(headings) or (name,)
        if text and optional:
            raise ModelError(f"Node {name}: give a text column a default instead of optional=True.")
        fields = {"text": text, "key": key, "optional": optional, "headings": headings, **limits}
        if self._data is None:
            return self._add(name, label, unit, "input", self._table, default=default, **fields)
        if headings[0] not in self._data:
            raise ModelError(f"Node {name}: the table's data has no column {headings[0]!r}.")
        data = tuple(_entry(name, value, text) for value in self._data[headings[0]])
        return self._add(name, label, unit, "parameter", self._table, default=data, **fields)

    @explains_misuse
    def input_cell(
        self, name: str, label: str, unit: str, *, optional: bool = False, **limits: Unpack[Limits]
    ) -> Expr:
        """One number that the model's reader supplies for each scenario."""
        return self._add(name, label, unit, "input", None, optional=optional, **limits)

    @explains_misuse
    def parameter(
        self, name: str, label: str, unit: str, value: float | str, **limits: Unpack[Limits]
    ) -> Expr:
        """One value that users may set. `at` types it above that column's heading."""
        text = isinstance(value, str)
        fields: dict[str, Any] = {"origin": self._origin or "assumed", **limits}
        default = _entry(name, value, text)
        return self._add(name, label, unit, "parameter", None, default=default, text=text, **fields)

    @explains_misuse
    def column(
        self,
        name: str,
        label: str,
        unit: str,
        formula: Operand,
        *,
        flag: bool = False,
        **details: Unpack[Details],
    ) -> Expr:
        """The same formula in every row. A condition gives 1 or 0; `flag` highlights the 1s."""
        expr = as_expr(formula)
        return self._add(name, label, unit, "formula", self._table, expr=expr, flag=flag, **details)

    @explains_misuse
    def cell(
        self,
        name: str,
        label: str,
        unit: str,
        formula: Operand,
        *,
        footer: int = 1,
        summary: bool = False,
        additive: bool = False,
        **details: Unpack[Details],
    ) -> Expr:
        """One computed value. `at` puts it under that column, in footer row `footer`."""
        fields: dict[str, Any] = {"summary": summary, "additive": additive, **details}
        if "at" in details:
            fields["at"] = f"{details['at']}:{footer}"
        return self._add(name, label, unit, "formula", None, expr=as_expr(formula), **fields)

    @explains_misuse
    def check(self, name: str, problem: str, when: Expr, *, severity: Severity = "error") -> Expr:
        """A live count of the rows in which `when` holds.

        Severity "input" refuses such input, "error" fails the build and "warning" only warns.
        """
        fields = {"expr": when, "severity": severity, "format": "0", "origin": ""}
        return replace(self, _heading="Checks")._add(name, problem, "", "check", None, **fields)

    def _add(
        self, name: str, label: str, unit: str, role: Role, table: str | None, **fields: Any
    ) -> Expr:
        origin = "user's" if role == "input" else self._origin
        shared = self._shared
        inherited: dict[str, Any] = {
            "source": self._source,
            "format": self._format,
            "origin": origin,
        }
        if _is_a_year(name, unit, fields.get("default")) and not fields.get("text"):
            inherited |= {"format": "0", "vary": role != "parameter"}  # not 2,020, nor 10% later
        fields = inherited | fields | {"choices": tuple(map(str, fields.get("choices", ())))}
        if shared and not table and fields.get("at"):
            raise ModelError(
                f"Node {name}: a shared cell stands on Parameters, so it takes no at=."
            )
        if self._table != SHEET and not table and fields.get("at"):
            raise ModelError(f"Node {name}: only a cell of the sheet's first table takes at=.")
        return self._declare(
            Node(
                name, label, unit, role=role, shared=shared, table=table, section=self._heading,
                **fields,
            )
        )  # fmt: skip


def _is_a_year(name: str, unit: str, default: object) -> bool:
    """Not a rate or a span of years, whose decimals a year's format would hide."""
    values = default if isinstance(default, tuple) else (default,)
    whole = all(not isinstance(value, float) or value.is_integer() for value in values)
    dated = unit in _YEAR_UNITS or (not unit and bool(_YEAR.search(name)))
    return dated and whole and not _NO_DATE.search(name)


def _entry(name: str, value: float | str | None, text: bool) -> float | str | None:
    if value is None or value == "":
        return None
    try:
        return str(value) if text else float(value)
    except (TypeError, ValueError):
        raise ModelError(f"Node {name}: {value!r} is not a number.") from None
