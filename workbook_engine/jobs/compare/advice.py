"""Which figure to report, in sentences that the terminal and the workbook share."""

from workbook_engine.basics.wording import listed
from workbook_engine.emfac.inventories import DOUBLE_COUNTING
from workbook_engine.jobs.compare.comparison import CARB, MOVES, Comparison, Line
from workbook_engine.models.emfac_day.years import FIRST_YEAR, LAST_YEAR

YEARS = {
    CARB[0]: f"to {FIRST_YEAR - 1}",
    CARB[1]: f"{FIRST_YEAR} to {LAST_YEAR}",
    MOVES: f"from {LAST_YEAR + 1}",
}
BASELINE_OF = {
    **dict.fromkeys(CARB, "All evaporation, MTBE fuel"),
    MOVES: "Permeation alone, E0",
}
BASELINES = (
    "The baselines differ: all evaporation on MTBE fuel for CARB's methods, permeation alone on "
    "ethanol-free fuel for MOVES. Compare the tons, not the percentages, and never add them up."
)
_RULE = ", ".join(f"{method} for years {years}" for method, years in YEARS.items())


def answer(comparison: Comparison) -> str:
    lines = [comparison.line(group) for group in comparison.groups]
    suited = {line.suited for line in lines}
    warnings = (w for study in comparison.studies.values() for w in study.reading.warnings)
    counts_twice = suited != {MOVES} and any(DOUBLE_COUNTING in warning for warning in warnings)
    if suited == {""}:
        text = f"The input has no year, which decides the method to report: {_RULE}."
    elif len(suited) > 1:
        text = f"Report {_RULE}. For a trend, keep to one method."
    elif len(lines) == 1 and lines[0].suited in lines[0].figures and not counts_twice:
        text = _for_one(lines[0])
    else:
        years = {f"{line.year:g}" for line in lines}
        text = f"{lines[0].suited} suits {years.pop() if len(years) == 1 else 'every year here'}"
        served = [line.suited in line.figures for line in lines]
        text += "." if all(served) else ", but this input does not serve it" + (
            " in full." if lines[0].suited in comparison.studies else "."
        )  # fmt: skip
    twice = " The input already includes ethanol, so add --includes-ethanol before you report."
    return text + twice * counts_twice


def caveats(comparison: Comparison, most: int | None = None) -> list[str]:
    """What the figure to report rests on, where one method suits every scenario."""
    suited = {line.suited for line in comparison.scenarios}
    study = comparison.studies.get(suited.pop()) if len(suited) == 1 else None
    return [f"{study.graph.name}: {' '.join(study.caveats[:most])}"] if study else []


def omissions(comparison: Comparison) -> list[str]:
    """Methods that are left out for one reason share a sentence."""
    methods: dict[tuple[str, str], list[str]] = {}
    for method, reason, labels in comparison.omissions:
        where = "" if method in comparison.refusals else f" for {listed(labels, 3)}"
        methods.setdefault((where, reason), []).append(method)
    return [
        f"{' and '.join(names)} {'are' if names[1:] else 'is'} left out{where}. {reason}"
        for (where, reason), names in methods.items()
    ]


def three_figures(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 10 else f"{round(value, 12) + 0.0:#.3g}"


def _for_one(line: Line) -> str:
    _, increase, percent = line.figures[line.suited]
    extent = line.extent.partition(" in ")[0]
    amount = f"{three_figures(increase)} ton/day ({percent:.1f}%) {extent}".strip()
    return f"For {line.year:g}, report {line.suited}: ethanol adds {amount}."
