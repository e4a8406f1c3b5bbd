"""What Appendix K prints beyond the two tables that equations.py declares."""

from workbook_engine.study.printed import NotReproducible, Reproduction


def reproduce() -> Reproduction:
    missing = (
        NotReproducible("Appendix K, Table 1 (tons per day)", "They are EMFAC7G runs."),
        NotReproducible(
            "Appendix K, benzene and toxics",
            "Equations are printed, but no result to test them on, nor the exhaust models.",
        ),
    )
    return Reproduction((), not_reproducible=missing)
