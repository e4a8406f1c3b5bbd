"""A layered drawing of a directed graph, after Sugiyama: rows, then order, then places."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, pairwise
from statistics import fmean
from typing import NamedTuple

_GAP = 12
_SWEEPS = 16


class Slot(NamedTuple):
    """A box; or, in a row below its own, the one lane that all its edges share there."""

    name: str
    row: int


class Layout(NamedTuple):
    rows: dict[str, int]
    centres: dict[Slot, float]
    width: float


Neighbours = Mapping[Slot, Sequence[Slot]]


def lay_out_layers(
    uses: Mapping[str, Sequence[str]], widths: Mapping[str, float], row_width: float
) -> Layout:
    """`uses` lists each box after those that it uses, which are drawn above it."""
    rows = _rows(uses, widths, row_width)
    above: dict[Slot, list[Slot]] = {Slot(name, rows[name]): [] for name in uses}
    for name, sources in uses.items():
        for source in sources:
            lanes = [Slot(source, row) for row in range(rows[source], rows[name])]
            for upper, lower in pairwise([*lanes, Slot(name, rows[name])]):
                if upper not in above.setdefault(lower, []):
                    above[lower].append(upper)
    below: dict[Slot, list[Slot]] = {slot: [] for slot in above}
    for lower, uppers in above.items():
        for upper in uppers:
            below[upper].append(lower)
    layers = [[slot for slot in above if slot.row == row] for row in range(max(rows.values()) + 1)]
    sizes = {slot: widths[slot.name] if slot.row == rows[slot.name] else 0 for slot in above}
    layers = _ordered(layers, above, below)
    width = max(row_width, *(sum(sizes[slot] + _GAP for slot in layer) for layer in layers))
    centres = _placed(layers, {slot: above[slot] + below[slot] for slot in above}, sizes, width)
    left = min(centres[slot] - sizes[slot] / 2 for slot in centres) - _GAP
    right = max(centres[slot] + sizes[slot] / 2 for slot in centres) + _GAP
    return Layout(rows, {slot: x - left for slot, x in centres.items()}, right - left)


def _rows(
    uses: Mapping[str, Sequence[str]], widths: Mapping[str, float], row_width: float
) -> dict[str, int]:
    """From the foot up: each box just above its users, or higher where that row is full."""
    depth: dict[str, int] = {}
    for name, sources in uses.items():
        depth[name] = max((depth[source] + 1 for source in sources), default=0)
    heights = dict.fromkeys(uses, 0)
    filled: dict[int, float] = {}
    for name in sorted(uses, key=lambda name: -depth[name]):
        while (taken := filled.get(heights[name], 0)) and taken + widths[name] > row_width:
            heights[name] += 1
        filled[heights[name]] = taken + widths[name] + 2 * _GAP
        for source in uses[name]:
            heights[source] = max(heights[source], heights[name] + 1)
    return {name: max(filled) - height for name, height in heights.items()}


def _ordered(layers: list[list[Slot]], above: Neighbours, below: Neighbours) -> list[list[Slot]]:
    """Sort each row by where its neighbours stand, up and down; keep the least crossed."""
    place = {slot: (i + 0.5) / len(layer) for layer in layers for i, slot in enumerate(layer)}
    tried = []
    for sweep in range(_SWEEPS):
        neighbours = above if sweep % 2 else below
        for layer in layers if sweep % 2 else reversed(layers):
            layer.sort(key=_pull(neighbours, place))
            place |= {slot: (i + 0.5) / len(layer) for i, slot in enumerate(layer)}
        edges = ([(place[s], place[t]) for s in layer for t in below[s]] for layer in layers)
        pairs = (pair for row in edges for pair in combinations(row, 2))
        crossings = sum((a - c) * (b - d) < 0 for (a, b), (c, d) in pairs)
        tried.append((crossings, sweep, [list(layer) for layer in layers]))
    return min(tried)[2]


def _pull(neighbours: Neighbours, place: Mapping[Slot, float]) -> Callable[[Slot], float]:
    return lambda slot: fmean(place[each] for each in neighbours[slot] or [slot])


def _placed(
    layers: list[list[Slot]], neighbours: Neighbours, sizes: Mapping[Slot, float], width: float
) -> dict[Slot, float]:
    centres = dict.fromkeys(sizes, width / 2)
    for layer in (layers + layers[::-1]) * _SWEEPS:
        wanted = list(map(_pull(neighbours, centres), layer))
        places = _spread(wanted, [sizes[slot] + _GAP for slot in layer], width)
        centres |= dict(zip(layer, places, strict=True))
    return centres


def _spread(wanted: Sequence[float], sizes: Sequence[float], width: float) -> list[float]:
    """The nearest centres that keep the order and do not overlap (pool adjacent violators)."""
    offsets = [sum(sizes[:index]) + size / 2 for index, size in enumerate(sizes)]
    pools: list[list[float]] = []
    for centre, offset in zip(wanted, offsets, strict=True):
        pools.append([centre - offset])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = [min(max(fmean(pool), 0), width - sum(sizes)) for pool in pools for _ in pool]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]
