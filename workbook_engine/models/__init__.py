"""The built-in models. Each is imported only when it is used."""

from importlib import import_module

from workbook_engine.graph.model import Model

DEFAULT_MODEL = "permeation-2004"

_MODULES = {
    "permeation-2004": "permeation_2004.spreadsheet",
    "permeation-2004-table2": "permeation_2004.table2",
    "permeation-2006": "permeation_2006.method",
    "regime-weighting": "regime_weighting",
    "inventory-change": "inventory_change",
    "rvp-benzene": "rvp_benzene.equations",
    "speciation-1999": "speciation_1999.inventory",
    "profile-1999": "profile_1999.adjustment",
}
MODEL_NAMES = tuple(_MODULES)


def built_in(name: str) -> Model:
    model: Model = import_module(f"{__name__}.{_MODULES[name]}").model
    return model
