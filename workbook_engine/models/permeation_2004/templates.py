"""The files that users copy for the 2004 method."""

from workbook_engine.emfac.inventories import DAILY
from workbook_engine.models.declaration import Template

HOURLY = Template(
    "permeation-2004.csv", "Plain hourly table, with the 2004 memo's South Coast input"
)
TEMPLATES = {
    "permeation-2004": HOURLY,
    "south-coast-2004": Template("south-coast-2004.txt", "The memo's Table 1 input, in its layout"),
    "sacramento-2004": Template("sacramento-2004.txt", "The memo's Table 2 input, in its layout"),
    "parameters": Template("parameters.toml", "Parameter file, for --params"),
    "temperatures": Template("temperatures.csv", "Hourly temperatures, for --temperatures"),
    "activity": Template("activity.csv", "Activity shape, for --table activity=FILE", (DAILY,)),
}
