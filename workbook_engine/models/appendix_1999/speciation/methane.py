"""The appendix's adjustment of its 1996 profiles to the methane expected in 2003."""

from workbook_engine.graph.expr import Expr
from workbook_engine.graph.model import Model
from workbook_engine.graph.operations import join, lookup, where
from workbook_engine.models.appendix_1999.speciation.profiles import Profiles

ADJUSTED = "catalyst_hot"


def declare_share_kept(model: Model, profiles: Profiles) -> Expr:
    """The share of each species that catalyst hot exhaust keeps. Methane takes the rest."""
    section = model.shared.section("Methane in catalyst hot exhaust", source="1999 appendix, A-3")
    fleet = section.parameter(
        "catalyst_methane", "Fleet whose methane applies", "", "of_1996",
        choices=("of_1996", "of_2003"), source="The user's choice",
    )  # fmt: skip
    later = section.parameter(
        "methane_in_2003", "Methane on MTBE fuel in 2003", "wt%", 18.7,
        minimum=0, maximum=100, origin="published", vary=False,
    )  # fmt: skip
    printed = lookup(profiles.contents["methane"], profiles.keys, join("mtbe", ADJUSTED))
    kept = where(fleet == "of_2003", (100 - later) / (100 - printed), 1)
    return section.cell("share_kept", "Share of each species kept", "", kept, format="0.0000")
