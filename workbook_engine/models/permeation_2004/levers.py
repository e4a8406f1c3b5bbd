"""What --sensitivity moves in place of the curves' coefficients, which mean nothing one by one."""

from workbook_engine.graph.nodes import Lever, Range

_TENTH = Range(0.9, 1.1)
_RATIOS = ("diurnal_ratio", "running_ratio", "hot_soak_ratio")
_LEAKERS = ("leak_diurnal", "leak_running", "leak_hot_soak")


def _fraction(name: str, process: str) -> Lever:
    label = f"{process} permeation fraction: the whole curve"
    return Lever(name, label, (name,), "scale", _TENTH, (0, 1))


DIURNAL_LEVER = _fraction("diurnal_curve", "Diurnal")
LEVERS = (
    Lever("ratio_curve", "Ethanol ratio: the whole curve", _RATIOS, "scale", _TENTH, (1, None)),
    DIURNAL_LEVER,
    _fraction("running_curve", "Running loss"),
    _fraction("soak_curve", "Hot soak"),
    # Through the offsets, so that tank_rise_limit still holds.
    Lever("tank_curve", "Tank's rise: the whole curve", ("tank_offset",), "scale", _TENTH),
    Lever("leaker_shares", "All three leaker shares together", _LEAKERS, "add", Range(-0.1, 0.1)),
)
