"""What every map shares: land and borders, true proportions, a scale bar and its credit.

Longitude and latitude are the axes, stretched for the middle of the frame, so parallels and meridians are straight.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats
from deltaglm_core.figures.theme import INK, MUTED, new_figure
from deltaglm_core.geography.coast import outlines_in
from deltaglm_core.geography.frame import Frame
from deltaglm_core.locale import Translator

Trace = dict[str, Any]

SMALL = 300
"""A map of fewer pixels than this in height is one panel among several."""

_LAND, _COAST, _SEA = "#E9E4D8", "#A39D8D", "#F7FAFC"
_VEIL = "rgba(255,255,255,0.75)"


def map_figure(frame: Frame, traces: Sequence[Trace], t: Translator, *, height: int, **more: Any) -> go.Figure:
    """Points and lines lie over the land, and heat maps under it. `t` must escape for HTML."""
    layout = new_figure(t, x_title="", y_title="", height=height).layout.to_plotly_json()
    west, south, east, north = _surroundings(frame)
    lines = {"showgrid": True, "zeroline": False, "showline": True, "mirror": True, "tickfont": {"size": 12}}
    layout["xaxis"] |= {**lines, "range": (frame.west, frame.east), "hoverformat": ".2f"}
    layout["yaxis"] |= {**lines, "range": (frame.south, frame.north), "hoverformat": ".2f"}
    layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": frame.stretch}
    if frame.degrees:
        step = _round_number(frame.span / 5)
        layout["xaxis"] |= _degree_ticks(west, east, _round_number(frame.span * frame.stretch / 4), "we", t)
        layout["yaxis"] |= _degree_ticks(south, north, step, "sn", t)
    else:
        layout["xaxis"]["title"]["text"], layout["yaxis"]["title"]["text"] = t("maps.x_km"), t("maps.y_km")
    bar, length = _scale_bar(frame, t)
    notes = [length, *([corner_note(t("maps.credit"), x=1, y=0)] if frame.degrees else [])]
    layout |= {"plot_bgcolor": _SEA, "hovermode": "closest", "margin": {"l": 10, "r": 10, "t": 30, "b": 42}, **more}
    if height < SMALL:  # degrees would take the room of the map
        for axis in ("xaxis", "yaxis"):
            layout[axis] |= {"showticklabels": False, "ticks": "", "title": {"text": ""}}
        layout["margin"] = {"l": 6, "r": 6, "t": 26, "b": 8}
    layout["annotations"] = [*notes, *more.get("annotations", ())]
    layout["legend"] |= {"itemsizing": "constant"}
    return go.Figure([*(_land(frame) if frame.degrees else ()), *traces, bar], layout)


def corner_note(text: str, *, x: int, y: int) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "x": x, "y": y, "showarrow": False}
    return {"text": text, **place, "font": {"size": 11, "color": MUTED}, "bgcolor": _VEIL}


def outline(points: Floats, **look: Any) -> Trace:
    """A line that is neither in the legend nor under the pointer. NaN breaks it."""
    quiet = {"mode": "lines", "hoverinfo": "skip", "showlegend": False}
    return {"type": "scatter", "x": points[:, 0], "y": points[:, 1], **quiet, **look}


def joined(shapes: Any) -> Floats:
    """The points of an array of shapely lines or rings, with NaN between one and the next."""
    import shapely

    points, shape = shapely.get_coordinates(shapes, return_index=True)
    return np.insert(points, np.flatnonzero(np.diff(shape)) + 1, np.nan, axis=0)


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "side": "right", "font": {"size": 12}},
        "thickness": 12,
        "outlinewidth": 0,
        "xpad": 6,
        **more,
    }


def _surroundings(frame: Frame) -> tuple[float, float, float, float]:
    """A chart's shape is known only in the browser, which then shows more than the frame on two sides."""
    (x, y), across, up = frame.middle, min(1.8 * frame.span * frame.stretch, 180), 0.9 * frame.span
    return x - across, max(y - up, -90), x + across, min(y + up, 90)


@lru_cache(maxsize=16)
def _land(frame: Frame) -> tuple[Trace, Trace]:
    import shapely

    outlines, tolerance = outlines_in(_surroundings(frame)), frame.span / 1500
    land = shapely.simplify(shapely.get_parts(outlines.land), tolerance, preserve_topology=False)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(land)))
    borders = shapely.simplify(shapely.get_parts(outlines.borders), tolerance)
    return (
        outline(joined(rings).astype(np.float32), fill="toself", fillcolor=_LAND, line={"color": _COAST, "width": 0.7}),
        outline(joined(borders).astype(np.float32), line={"color": _COAST, "width": 1, "dash": "dot"}),
    )


def _scale_bar(frame: Frame, t: Translator) -> tuple[Trace, dict[str, Any]]:
    km = _round_number(frame.span * frame.km_north / 6)
    left, level = frame.west + 0.04 * frame.span * frame.stretch, frame.south + 0.02 * frame.span
    right = left + km / frame.km_north * frame.stretch
    ends = {"symbol": "line-ns-open", "size": 7, "color": INK}
    line = {"color": INK, "width": 2}
    bar = outline(np.array([(left, level), (right, level)]), mode="lines+markers", line=line, marker=ends)
    label = {"x": (left + right) / 2, "y": level, "yanchor": "bottom", "showarrow": False, "font": {"size": 12}}
    return bar, {"text": t("maps.km", length=km), **label}


def _round_number(near: float) -> float:
    numbers = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(near))
    return float(numbers[np.abs(np.log(numbers / near)).argmin()])


def _degree_ticks(low: float, high: float, step: float, sides: str, t: Translator) -> dict[str, Any]:
    def label(value: float) -> str:
        value = round((value + 180) % 360 - 180, 6)
        number = t.number(abs(value), digits=6)
        return f"{number}°" if value in (0, -180) else t(f"maps.degrees_{sides[value > 0]}", number=number)

    values = (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).tolist()
    return {"tickvals": values, "ticktext": list(map(label, values)), "tickangle": 0}
