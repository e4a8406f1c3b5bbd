"""The 1999 appendix: its evaporative inventories, and the profiles that its rules give."""

from collections.abc import Iterator, Mapping

from workbook_engine.models.printed_inputs import Row, errata, printed_rows, run
from workbook_engine.study.printed import (
    Comparison,
    Erratum,
    NotReproducible,
    Reproduction,
    compare,
)

SPECIATION, PROFILE = ("speciation-1999", "profile-1999")
_TON_TOLERANCE, _WEIGHT_TOLERANCE = 0.002, 0.045
_TOXICS = ("benzene", "acetaldehyde", "formaldehyde", "butadiene")
_NEW_FUELS = ("ethanol_2.0", "ethanol_3.5", "non_oxygenated")
_STREAMS = {
    "liquid": "liquid",
    "catalyst_start": "start",
    "noncatalyst_start": "start",
    "catalyst_hot": "stabilized",
    "noncatalyst_hot": "stabilized",
}
_MISSING = (
    NotReproducible(
        "1999 headspace profiles",
        "They come from a vapour model in an attachment that we lack. They are inputs here.",
    ),
    NotReproducible(
        "1999 full profiles, methane, reactivities and ethanol in stabilized exhaust",
        "They need the 180-species profiles on MTBE fuel, which are in an attachment too.",
    ),
    NotReproducible(
        "1999 Tables 4.1 to 4.5 (exhaust and other sources)",
        "The tables give ROG, where the exhaust profiles apply to TOG; and most other sources' "
        "profiles are not printed.",
    ),
)

Profiles = Mapping[tuple[str, str], Row]  # by quantity and fuel


def reproduce() -> Reproduction:
    profiles = {(row["quantity"], row["fuel"]): row for row in printed_rows("1999_profiles.csv")}
    comparisons = (*_inventories(), *_adjusted_profiles(profiles))
    return Reproduction(comparisons, errata=_errata(profiles), not_reproducible=_MISSING)


def _inventories() -> Iterator[Comparison]:
    for column in ("benzene_tpd", "ethanol_tpd"):
        rows = [row for row in printed_rows("1999_evaporative_inventory.csv") if row[column]]
        cells = {heading: [row[heading] for row in rows] for heading in rows[0]}
        given = {name: cells[name] for name in ("fuel", "process")}
        computed = run(SPECIATION, given | {"organic_gas_tpd": cells["rog_tpd"]})[column]
        title = "1999 Tables 4.2 to 4.4 (on-road evaporative)"
        yield compare(SPECIATION, title, column, cells[column], computed, _TON_TOLERANCE)


def _adjusted_profiles(profiles: Profiles) -> Iterator[Comparison]:
    """These species are pinned or put in, so the unprinted rest of a profile plays no part."""
    species = (*_TOXICS, "ethanol")
    pairs: dict[str, list[tuple[str, float]]] = {name: [] for name in species}
    for column, stream in _STREAMS.items():
        known = [float(profiles[name, "mtbe"][column] or 0) for name in species]
        classes = [*species, "other"]
        given = [*known, 100 - sum(known)]
        values = run(PROFILE, {"class": classes, "wt_percent": given, "stream": [stream]})
        for position, name in enumerate(species):
            needs_mtbe = name == "ethanol" and stream == "stabilized"
            if profiles[name, "mtbe"][column] and not needs_mtbe:
                pairs[name] += [
                    (profiles[name, fuel][column], values[fuel.replace(".", "_")][position])
                    for fuel in _NEW_FUELS
                ]
    for name, found in pairs.items():
        printed, computed = zip(*found, strict=True)
        yield compare(PROFILE, "1999 Tables 3.1 to 3.5", name, printed, computed, _WEIGHT_TOLERANCE)


def _errata(profiles: Profiles) -> tuple[Erratum, ...]:
    benzene = profiles["benzene", "mtbe"]
    from_start = float(benzene["noncatalyst_start"])  # its factor at 3.5% oxygen is 1
    return errata(SPECIATION, "None: Table 4.4 prints the fall.") + errata(
        PROFILE,
        "Read literally, that profile would sum to 99.2%.",
        f"Read literally, non-catalyst stabilized benzene at 3.5% oxygen would be {from_start} "
        f"wt%, where Table 3.2 prints {profiles['benzene', 'ethanol_3.5']['noncatalyst_hot']}.",
        f"At most about {profiles['ethanol', 'mtbe']['catalyst_start']} wt% of ethanol in the "
        "appendix's own profiles.",
    )
