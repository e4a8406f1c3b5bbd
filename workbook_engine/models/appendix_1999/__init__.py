"""The organic gas profiles of CARB's 1999 study of ethanol."""

APPENDIX = (
    "CARB, Air Quality Impacts of the Use of Ethanol in California Reformulated Gasoline (1999), "
    "Appendix A"
)
