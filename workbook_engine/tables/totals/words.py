"""What a label says about being a total."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from workbook_engine.tables.cells import name_key

# As spreadsheets write their subtotals, in the commoner languages.
_TOTAL = re.compile(
    r"(sub|grand|del)?(total(s|e|es|t)?|totaal|totaux|sum(s|a|ma)?)|tot|ttl|som(m?a|me)"
    r"|\w*(summe|ergebnis)|(ins)?gesamt\w*|итого?|всего|[合小总總集][计計]|汇总"
)
_VAGUE = frozenset(
    {"all", "both", "combined", "overall", "aggregate", "aggregated", "statewide", "together"}
    | {"altogether", "entire", "whole", "summed", "summary"}
)
_FILLERS = frozenset({"grand", "sub", "sous", "general", "général", "of", "for", "the", "above"})


class Wording(NamedTuple):
    firm: bool  # `Trucks total` or `Sum of trucks`, unlike `Total Transit` or `All Saints`
    subject: str  # the rest of the label, as a name key
    readings: tuple[str, ...]  # of the subject, which may have such words of its own


@lru_cache(maxsize=2**14)
def total_wording(label: str) -> Wording | None:
    """None for a label with no word that a total might have."""
    text = re.sub("^[∑Σ]|[∑Σ]$", " sum ", unicodedata.normalize("NFKC", label)).strip().casefold()
    words = re.findall(r"[^\W_]+", text)
    totals = [bool(_TOTAL.fullmatch(word)) for word in words]
    if not any(totals) and _VAGUE.isdisjoint(words):
        return None
    rest = [w for w, total in zip(words, totals, strict=True) if not total and w not in _FILLERS]
    begins_a_name = words[0] in ("total", "sum") and re.match(r"\w+ (?!of |for )\w", text)
    firm = any(totals[1:]) or (totals[0] and not begins_a_name)
    subject = "".join(word for word in rest if word not in _VAGUE)
    shorter = [words[:-1]] * totals[-1] + [words[1:]] * totals[0]
    return Wording(firm, subject, tuple(filter(None, (*map("".join, shorter), subject))))


def as_name(label: str) -> str:
    """A label that is known to be real, spelled so that no word in it suggests a total."""
    return f"named{name_key(label)}x" if total_wording(label) else label
