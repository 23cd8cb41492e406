"""Plotly's texts, colours and lines in matplotlib's terms."""

import html
import re
from collections.abc import Mapping
from typing import Any

from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgba

Spec = Mapping[str, Any]
Rgba = tuple[float, float, float, float]

POINTS_PER_PIXEL = 0.72
TEXT_SIZE = 7.0

_DASHES = {"dash": "--", "longdash": "--", "dot": ":", "dashdot": "-.", "longdashdot": "-."}


def plain(text: object) -> str:
    """Text without its tags. A dollar sign is escaped, or matplotlib would read a user's name as a formula."""
    lines = re.sub(r"<[^>]*>", "", re.sub(r"<br\s*/?>", "\n", str(text)))
    return html.unescape(lines).replace("\u2060", "").replace("$", r"\$")


def rgba(colour: str) -> Rgba:
    if not colour.startswith("rgb"):
        return to_rgba(colour)
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", colour))
    return red / 255, green / 255, blue / 255, opacity[0] if opacity else 1.0


def colour_map(scale: list[tuple[float, str]]) -> Colormap:
    return LinearSegmentedColormap.from_list("scale", [(float(position), rgba(colour)) for position, colour in scale])


def line_style(line: Spec, colour: str) -> dict[str, Any]:
    return {
        "color": rgba(line.get("color", colour)),
        "linewidth": POINTS_PER_PIXEL * line.get("width", 2),
        "linestyle": _DASHES.get(line.get("dash", ""), "-"),
    }
