"""A workbook's colours, however they are stated, and how well two of them contrast."""

import colorsys
from collections.abc import Iterable
from functools import cache
from xml.etree.ElementTree import Element

from openpyxl.styles.colors import COLOR_INDEX

BLACK, WHITE = "000000", "FFFFFF"
# Cells count a theme's colours in this order, which is not the order that the theme lists them in.
_THEME = ("lt1", "dk1", "lt2", "dk2", *(f"accent{n}" for n in range(1, 7)), "hlink", "folHlink")


class Palette:
    def __init__(self, styles: Element, theme: Element | None) -> None:
        own = [each.get("rgb", BLACK) for each in styles.iterfind("colors/indexedColors/rgbColor")]
        usual = COLOR_INDEX[len(own) : 64]
        self._indexed = dict(enumerate(rgb[-6:] for rgb in (*own[:64], *usual))) | {65: WHITE}
        self._themed = {0: WHITE, 1: BLACK}
        for index, name in enumerate(_THEME):
            stated = None if theme is None else theme.find(f".//clrScheme/{name}/*")
            if stated is not None:
                self._themed[index] = stated.get("lastClr") or stated.get("val", BLACK)

    def colour(self, element: Element | None) -> str | None:
        """As RRGGBB. None where it is left to the program."""
        if element is None:
            return None
        rgb: str | None = element.get("rgb", "")[-6:].upper()
        if "theme" in element.attrib:
            rgb = self._themed.get(int(element.attrib["theme"]))
        elif "indexed" in element.attrib:
            rgb = self._indexed.get(int(element.attrib["indexed"]))
        return _tinted(rgb, float(element.get("tint", 0))) if rgb else None


def _tinted(rgb: str, tint: float) -> str:
    hue, light, saturation = colorsys.rgb_to_hls(*_channels(rgb))
    light = light * (1 + tint) if tint < 0 else light + (1 - light) * tint
    return _spelled(colorsys.hls_to_rgb(hue, min(max(light, 0), 1), saturation))


def blended(front: str, back: str, share: float) -> str:
    pairs = zip(_channels(front), _channels(back), strict=True)
    return _spelled(one * share + other * (1 - share) for one, other in pairs)


@cache
def contrast(one: str, other: str) -> float:
    """WCAG's ratio: 1 for equal brightness, 21 for black on white."""
    darker, lighter = sorted(map(_luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(rgb: str) -> float:
    linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in _channels(rgb))
    return float(sum(w * c for w, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True)))


def _spelled(channels: Iterable[float]) -> str:
    return "".join(f"{round(channel * 255):02X}" for channel in channels)


def _channels(rgb: str) -> list[float]:
    return [channel / 255 for channel in bytes.fromhex(rgb)]
