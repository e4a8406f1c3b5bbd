"""The two models of CARB's memo on weighting emissions by regime."""
