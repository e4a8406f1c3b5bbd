"""Finding the totals among labelled rows. The more a label admits, the less the sums must prove."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import islice
from math import inf

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.tables.cells import name_key
from workbook_engine.tables.totals.sums import Match, sums_giving
from workbook_engine.tables.totals.words import total_wording

# Rows that show no sign are tried from the largest down, until this many were compared in vain.
_PATIENCE = 400_000
_LEAST_EFFORT = 200  # in rows, for a comparison with a few
_FIGURES_IN_A_ROW = 24  # a row with more counts as several
_TRIES_FOR_A_LABEL = 3
_FIGURES_OF_A_PROOF = 4  # a row with fewer may add up some others by chance


class Sign(IntEnum):
    """How far a row's labels suggest a total."""

    NONE = 0
    GAP = 1  # a label is blank that other rows have
    VAGUE = 2  # `All areas`, `Total Transit`
    FIRM = 3  # `Trucks total`
    SURE = 4  # `Subtotal`, `Kern total` beside `Kern`, or a firm word and a gap


@dataclass
class Findings:
    totals: dict[int, Sign] = field(default_factory=dict)
    doubtful: dict[int, Match] = field(default_factory=dict)  # a sum, but perhaps by chance
    unproven: dict[int, Sign] = field(default_factory=dict)  # a sign, and rows that it might cover


@dataclass
class TotalSearch:
    labels: Sequence[tuple[str, ...]]
    amounts: Array  # row × measure × step, NaN where not given
    known: Sequence[bool]  # rows whose labels, if they show no sign, name something real
    loose: Collection[int]  # the label columns that a total may sum over without saying so
    # Where not all measures need have been added up: choices of them to try next.
    some_measures: Sequence[Sequence[int]] = ()

    def __post_init__(self) -> None:
        self._columns = [set(column) for column in zip(*self.labels, strict=True)]
        self._names = [{name_key(label) for label in column} for column in self._columns]
        self._signs = [
            {label: sign for label in column if len(column) > 1 and (sign := _sign(label, names))}
            for column, names in zip(self._columns, self._names, strict=True)
        ]
        self._groups: dict[tuple[int, ...], dict[Hashable, list[int]]] = {}
        self._row_signs = np.zeros(len(self.labels), int)
        if any(self._signs):
            self._row_signs[:] = [self._row_sign(labels) for labels in self.labels]
        self._real = np.array(self.known, bool) & (self._row_signs == Sign.NONE)
        self._sizes = np.nansum(self.amounts, axis=(1, 2))
        self._left = np.ones(len(self.labels), bool)

    @np.errstate(all="ignore")  # absurd figures then match nothing
    def run(self) -> Findings:
        totals: dict[int, Sign] = {}
        rows = np.lexsort((-self._sizes, self._row_signs == Sign.NONE))
        while True:  # again, since subtotals may hide what a grand total adds up
            found = self._one_round(rows[self._left[rows] & ~self._real[rows]].tolist())
            totals |= found.totals
            if not found.totals:
                return Findings(totals, found.doubtful, found.unproven)

    def _one_round(self, rows: Sequence[int]) -> Findings:
        found, patience = Findings(), _PATIENCE
        width = max(self.amounts[0].size // _FIGURES_IN_A_ROW, 1) if rows else 1
        tries: Counter[tuple[str, ...]] = Counter()
        for row in rows:
            sign = Sign(self._row_signs[row])
            name = tuple(self.labels[row][column] for column in self.loose)
            if not sign and (patience < 0 or tries[name] >= _TRIES_FOR_A_LABEL):
                continue
            effort, covers = 0, False
            for scope in islice(self._scopes(row), 1 if patience < 0 else None):
                if self._adds_up(row, sign, scope, found):
                    found.totals[row], self._left[row] = sign, False
                    found.doubtful.pop(row, None)
                    break
                effort += (len(scope) * width + _LEAST_EFFORT) * (1 + len(self.some_measures))
                covers = covers or bool(self._sizes[scope].any())
            else:
                patience -= effort or _LEAST_EFFORT
                tries[name] += covers
                if sign and covers:
                    found.unproven[row] = sign
        return found

    def _adds_up(self, row: int, sign: Sign, scope: Array, found: Findings) -> bool:
        total, others = self.amounts[row], self.amounts[scope]
        choices: list[slice | list[int]] = [slice(None), *map(list, self.some_measures)]
        for some in choices:
            partly = isinstance(some, list)
            for match in sums_giving(total[some], others[:, some]):
                of_real = bool(self._real[scope[match.rows]].all())
                needed = _evidence_needed(match, sign, of_real, partly=partly)
                likely = match.evidence >= needed
                expected = of_real or sign >= Sign.FIRM
                if likely and (expected or _beyond_chance(match, needed, total[some].size)):
                    return True
                telling = sign or of_real or (match.of_all and len(match.rows) > 1)
                if likely or (match.exact and telling and not partly):
                    found.doubtful.setdefault(row, match)
        return False

    def _row_sign(self, labels: tuple[str, ...]) -> Sign:
        signs = {of.get(label, Sign.NONE) for label, of in zip(labels, self._signs, strict=True)}
        return Sign.SURE if {Sign.GAP, Sign.FIRM} <= signs else max(signs)

    def _scopes(self, row: int) -> Iterator[Array]:
        """The sets of rows that this one might add up, narrowest first."""
        own = self.labels[row]
        marked = [at for at, label in enumerate(own) if label in self._signs[at]]
        wanted = {at: name_key(label) for at, label in enumerate(own) if at not in marked}
        subjects = {at: subject for at in marked if (subject := _subject(own[at], self._names[at]))}
        seen: set[bytes] = {b""}
        for ignored in ((), *((column,) for column in self.loose), self.loose):
            agreed = {at: name for at, name in wanted.items() if at not in ignored} | subjects
            scope = np.array(self._agreeing(agreed), int)
            scope = scope[self._left[scope] & (scope != row)]
            signless = self._row_signs[scope] == Sign.NONE
            # Statewide in one year is no part of Statewide in another.
            unlike = signless | (not marked)
            for other in np.flatnonzero(~unlike).tolist():
                unlike[other] = any(self.labels[scope[other]][at] != own[at] for at in marked)
            for rows in (scope[signless], scope[unlike]):
                if rows.tobytes() not in seen:
                    seen.add(rows.tobytes())
                    yield rows

    def _agreeing(self, names: dict[int, str]) -> list[int]:
        columns = tuple(sorted(at for at in names if len(self._columns[at]) > 1))
        if columns not in self._groups:
            groups = self._groups[columns] = {}
            for row, labels in enumerate(self.labels):
                groups.setdefault(tuple([name_key(labels[at]) for at in columns]), []).append(row)
        return self._groups[columns].get(tuple(names[at] for at in columns), [])


def _subject(label: str, names: Collection[str]) -> str:
    """The other label that this one calls itself the total of, if any."""
    wording = total_wording(label)
    return next((name for name in (wording.readings if wording else ()) if name in names), "")


def _sign(label: str, names: Collection[str]) -> Sign:
    wording = total_wording(label)
    if not wording:
        return Sign.NONE if label else Sign.GAP
    if _subject(label, names) or (wording.firm and not wording.subject):
        return Sign.SURE if wording.firm or name_key(label).startswith("total") else Sign.FIRM
    return Sign.FIRM if wording.firm else Sign.VAGUE


def _beyond_chance(match: Match, needed: float, figures: int) -> bool:
    # Where figures grow by steps, some rows always add up to another, to every digit.
    may_be_a_series = not match.of_all and (match.in_proportion or figures < _FIGURES_OF_A_PROOF)
    return match.wary_evidence >= needed and not may_be_a_series


def _evidence_needed(match: Match, sign: Sign, of_real: bool, *, partly: bool) -> float:
    """`partly` says that only some of the measures add up."""
    count = len(match.rows)
    if count == 1 and sign < Sign.FIRM:
        return inf
    if sign and match.exact and match.of_all and (count > 1 or not partly):
        return -inf
    if sign:
        likely = sign == Sign.SURE or (sign == Sign.FIRM and match.of_all)
        return 2 * partly + (0 if match.exact else 1 if likely else 3)
    if match.in_proportion and not (of_real or (match.of_all and count > 2)):
        return inf  # three times a figure is the sum of once and twice it
    return 6 if partly else 0 if of_real and match.exact else 4
