"""The appendix spreadsheet of CARB's 2004 memo. Start with spreadsheet.py."""

MEMO = (
    "B. Hancock, CARB, Correction Factor for Increased Evaporative Emissions due to Ethanol "
    "Replacement in Oxygenated Gasoline (2004)"
)
