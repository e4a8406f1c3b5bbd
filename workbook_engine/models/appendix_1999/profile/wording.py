"""What a workbook says about the 1999 rules for adjusting a profile."""

from workbook_engine.models.appendix_1999 import APPENDIX

METHOD = (
    f"{APPENDIX}, section A-2.2.6. Each species of an MTBE-fuel profile is multiplied by its "
    "class's factor, and a factor of 0 removes it. Pinned classes keep that value, ethanol is put "
    "in, and the other classes are scaled together so that the profile sums to 100."
)
CAVEATS = (
    "The rules are those for liquid fuel, unless the parameter stream is start or stabilized.",
    "The result is as good as the classes given. The template's measured groups straddle the "
    "classes, so its assignment is illustrative.",
)
LIMITS = (
    "Diurnal and resting loss take headspace profiles, which came from a vapour model in an "
    "attachment that we lack. They are not computed.",
    "The factors rest on a refinery study of California gasoline in 2003.",
    "In the liquid rules, isobutene and butadiene count as olefins.",
)
ERRATA = (
    "1. The liquid at 3.5% oxygen is scaled to 89.1% before 10.1% ethanol goes in. We scale to "
    "89.9%, so that it sums to 100.",
    "2. The stabilized rules take the toxics from the start profile, and the rule without oxygen "
    "takes a start's branched alkanes from the stabilized one. We use each stream's own.",
    "3. Only the start rule at 2.0% oxygen removes the ethanol that is already there, yet Table "
    "3.1 has none without oxygen. We replace it under every rule.",
)
