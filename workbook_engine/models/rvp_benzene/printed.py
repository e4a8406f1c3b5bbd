"""Appendix K's Tables 1 and 2, from its equations."""

from workbook_engine.basics.shipped_files import PUBLISHED
from workbook_engine.models.data_files import read_columns
from workbook_engine.models.printed_inputs import run
from workbook_engine.study.printed import NotReproducible, Reproduction, compare

METHOD = "rvp-benzene"
_RATIO_TOLERANCE, _RATE_TOLERANCE = 0.0001, 0.00001


def reproduce() -> Reproduction:
    printed = read_columns(PUBLISHED / "rvp_tables.csv")
    values = run(METHOD, {"rvp_psi": printed["rvp_psi"]})
    ratios = (
        compare(
            METHOD,
            "Appendix K, Table 1",
            f"{process}_ratio",
            printed[f"{process}_ratio"],
            1 + values[f"{process}_percent_change"] / 100,
            _RATIO_TOLERANCE,
        )
        for process in ("diurnal_resting", "hot_soak")
    )
    rates = (
        compare(METHOD, "Appendix K, Table 2", name, printed[name], values[name], _RATE_TOLERANCE)
        for name in ("diurnal_resting_g_mi", "hot_soak_g_mi", "running_g_mi")
    )
    missing = (
        NotReproducible("Appendix K, Table 1 (tons per day)", "They are EMFAC7G runs."),
        NotReproducible(
            "Appendix K, benzene and toxics",
            "Equations are printed, but no result to test them on, nor the exhaust models.",
        ),
    )
    return Reproduction((*ratios, *rates), not_reproducible=missing)
