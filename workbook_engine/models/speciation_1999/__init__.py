"""The organic gas profiles of CARB's 1999 study of ethanol. Start with inventory.py."""

APPENDIX = (
    "CARB, Air Quality Impacts of the Use of Ethanol in California Reformulated Gasoline (1999), "
    "Appendix A"
)
