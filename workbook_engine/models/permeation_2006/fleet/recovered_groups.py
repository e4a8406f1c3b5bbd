"""The recovered fleet's technology groups, and the mean of their correlations."""

from workbook_engine.graph.expr import Expr
from workbook_engine.graph.model import Model
from workbook_engine.graph.operations import join, lookup, total, total_where
from workbook_engine.models.permeation_2006.correlations import (
    CORRELATED,
    TECH_GROUPS,
    TERMS,
    Correlations,
)
from workbook_engine.models.permeation_2006.fleet.own import EMITTERS, EXAMPLE_GROUPS
from workbook_engine.models.regime_memo.regimes import REGIMES, SHARE_TOLERANCE

_FORM = "Chosen in recovering the fleet"


def mean_correlations(model: Model, correlations: Correlations) -> dict[tuple[str, str, str], Expr]:
    """By process, regime and term, the mean over the fleet's technology groups."""
    table = model.table(
        "recovered_groups",
        "Recovered groups",
        {"tech_group": list(EXAMPLE_GROUPS), "share": list(EXAMPLE_GROUPS.values())},
        source=_FORM,
        note="The recovered fleet's technology groups. Its shares by regime are on Parameters, "
        "and for each year on the scenario's sheet.",
    )
    group = table.input(
        "recovered_group",
        "Technology group",
        headings=["tech_group"],
        choices=TECH_GROUPS,
        key=True,
    )
    share = table.input(
        "group_share", "Share", headings=["share"], minimum=0, maximum=1, format="0.00", vary=False
    )
    table.check(
        "groups_do_not_sum_to_one",
        "The recovered fleet's groups do not sum to 1",
        abs(total(share) - 1) > SHARE_TOLERANCE,
        severity="input",
    )
    soak, running = (
        table.column(f"recovered_{name}_family", label, "",
                     join(name, lookup(families, correlations.groups, group)), origin="")
        for name, label, families in (
            ("hot_soak", "Hot soak rows", correlations.soak_families),
            ("running_loss", "Running loss rows", correlations.running_families),
        )
    )  # fmt: skip

    rows = correlations.table.section("Recovered fleet", source=_FORM, origin="assumed")
    family = join(correlations.process, correlations.family)
    weight = rows.column(
        "correlation_weight", "Share of its groups", "",
        total_where(share, soak, family) + total_where(share, running, family), format="0.00",
    )  # fmt: skip
    kind = rows.column(
        "correlation_kind", "Process and regime", "",
        join(correlations.process, correlations.regime), origin="",
    )  # fmt: skip
    weighted = {
        term: rows.column(
            f"group_weighted_{term}", f"{label} × share", "", weight * correlations.terms[term],
            format="0.0000E+00",
        )
        for term, label in TERMS.items()
    }  # fmt: skip
    return {
        (process, regime, term): model.shared.section(
            f"Recovered groups' mean correlation: {process.replace('_', ' ')}, {EMITTERS[regime]}",
            source=_FORM,
            format="0.0000E+00",
        ).cell(
            f"mean_{process}_{regime}_{term}",
            label,
            "",
            total_where(weighted[term], kind, f"{process}/{regime}"),
        )
        for process in CORRELATED
        for regime in REGIMES
        for term, label in TERMS.items()
    }
