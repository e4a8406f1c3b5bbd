"""What a workbook says about the 2006 method."""

from workbook_engine.models.permeation_2006 import MEMO

METHOD = (
    f"{MEMO}. For each process, technology group and emitter regime, emissions with ethanol are "
    "baseline × (f × ratio + 1 − f), where f is the permeation fraction. That is linear in f, so "
    "the Fleet sheet weights each row's correlation by share × (ratio − 1), and the sums give one "
    "quartic for hot soak and one for running loss."
)
CAVEATS = (
    "The result depends on the fleet's split by technology group and regime, which CARB did not "
    "publish. The fleet that comes with this program is illustrative; it applies unless you "
    "replace it (--table fleet=FILE, or on the Fleet sheet).",
    "The 2006 memo prints no diurnal curve. The one recovered from the 2004 memo stands in for "
    "it, unless you set its coefficients.",
)
LIMITS = (
    "The memo's inventories (Tables 1 to 4 and 12 to 19) need EMFAC's own fleet, so they are not "
    "reproduced. The fleet that comes with this program is not fitted to them.",
    "One fleet serves every scenario and hour of a workbook, and one diurnal curve every group "
    "and regime.",
    "The ratios come from ten vehicles of model years 1978 to 2001, none a liquid leaker, on fuel "
    "with 5.7% ethanol. The ratio for liquid leakers is the memo's assumption.",
    "The printed constants do not meet the quartics exactly, so a fraction can step at 65 °F, and "
    "in three rows at 110 °F.",
    "Population scaling corrected the vehicle counts of a 2006 draft of EMFAC. It is off unless "
    "population_scaling is 1, and then scales baseline and increase alike.",
    "The formulas are cross-checked with independent engines, but not with Excel itself.",
)
ERRATA = (
    "1. Table 9 has no hot soak row for technology groups 2 and 3. Table 8 puts them with group "
    "1, and so do we.",
    "2. Only three of the 48 correlations have a rule above 110 °F. The others hold their value "
    "at 110 °F here, and the hour is flagged.",
    "3. Under Equation 1 the ratio is said to depend on temperature, but Table 7 gives constants.",
)
