"""CARB's evaporative models of vapour pressure and benzene. Start with equations.py."""
