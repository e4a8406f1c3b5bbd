"""The hourly temperatures that EMFAC's output lacks."""
