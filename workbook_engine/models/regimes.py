"""The words that regime weighting and the 2006 method's fleet table have in common."""

REGIMES = ("normal", "moderate", "high")  # high emitters are the liquid leakers
FLEET_PROCESSES = ("diurnal", "resting", "hot_soak", "running_loss")
EVERY_PROCESS = "all"
SHARE_TOLERANCE = 0.001  # how far rounded shares may miss a sum of 1
