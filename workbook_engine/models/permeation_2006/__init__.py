"""The regime method of CARB's 2006 memo. Start with method.py."""

MEMO = (
    "B. Hancock, CARB, Increased Evaporative Emissions from On-Road Motor Vehicles due to Ethanol "
    "Permeation (2006, marked a preliminary draft)"
)
