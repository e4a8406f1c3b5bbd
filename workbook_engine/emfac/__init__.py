"""EMFAC's output and weather files, as scenarios. Start with inventories.py."""
