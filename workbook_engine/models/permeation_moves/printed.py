"""MOVES prints no table that this model could be held against."""

from workbook_engine.study.printed import NotReproducible, Reproduction


def reproduce() -> Reproduction:
    reason = (
        "They are not shipped. The test suite holds permeation-moves against 128 results and 24 "
        "tank temperatures of a real run."
    )
    return Reproduction((), not_reproducible=(NotReproducible("Results of MOVES", reason),))
