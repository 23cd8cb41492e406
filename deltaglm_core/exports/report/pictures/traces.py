"""Each kind of trace. Drawing one returns what stands for it in the legend."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter

from deltaglm_core.arrays import Floats
from deltaglm_core.exports.report.pictures.styles import (
    POINTS_PER_PIXEL,
    TEXT_SIZE,
    Spec,
    colour_map,
    line_style,
    plain,
    rgba,
)
from deltaglm_core.figures.theme import INK
from deltaglm_core.locale import Translator

_SYMBOLS = {
    **{"square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v", "star": "*"},
    **{"x": "X", "cross": "P", "x-thin": "x", "cross-thin": "+", "line-ew": "_", "line-ns": "|"},
}
_STROKES = "x+_|"
_MAX_LABELLED_COLUMNS = 36


def draw_trace(
    axes: Axes, trace: Spec, layout: Spec, t: Translator, *, default_colour: str, order: int
) -> Artist | None:
    depth = 3 + order / 1000
    match trace["type"]:
        case "scatter" | "scattergl":
            return _scatter(axes, trace, layout, t, default_colour, depth)
        case "bar":
            return _bars(axes, trace, default_colour, depth)
        case "box":
            return _boxes(axes, trace, default_colour, depth)
        case "heatmap":
            _heat_map(axes, trace, layout, t)
            return None
    raise NotImplementedError(f"A trace of type {trace['type']} cannot be drawn")


def _values(trace: Spec, key: str) -> Any:
    """Numbers, with NaN for gaps; or the names along an axis of categories."""
    values = trace.get(key, ())
    if any(isinstance(value, str) for value in values[:1]):
        return [plain(value) for value in values]
    return np.array(values, dtype=float)


def _scatter(axes: Axes, trace: Spec, layout: Spec, t: Translator, colour: str, depth: float) -> Artist:
    x, y = _values(trace, "x"), _values(trace, "y")
    line, marker, mode = trace.get("line", {}), trace.get("marker", {}), trace.get("mode", "lines+markers")
    colour = next((own for own in (line.get("color"), marker.get("color")) if isinstance(own, str)), colour)
    style: dict[str, Any] = line_style(line, colour) | {"alpha": trace.get("opacity")}
    sample = Line2D([], [], **style)
    sample.set_linestyle(style["linestyle"] if "lines" in mode else "none")
    if "lines" in mode and style["linewidth"]:
        axes.plot(x, y, zorder=depth, **style)
    if "markers" in mode:
        _markers(axes, x, y, marker, layout, t, colour, depth, sample)
    if "text" in mode:
        for point, text in zip(zip(x, y, strict=True), trace["text"], strict=False):
            axes.annotate(plain(text), point, ha="center", va="bottom", fontsize=TEXT_SIZE, zorder=depth)
    for axis in "xy":
        if error := trace.get(f"error_{axis}"):
            spread = np.array([error.get("arrayminus", error["array"]), error["array"]], dtype=float).clip(min=0)
            bars: dict[str, Any] = {f"{axis}err": spread, "ecolor": rgba(error.get("color", colour))}
            axes.errorbar(x, y, fmt="none", elinewidth=1, zorder=depth, **bars)
    if trace.get("fill") == "toself":
        fill = rgba(trace.get("fillcolor", colour))
        _fill(axes, np.column_stack([x, y]), fill, depth - 0.0005)
        return Patch(facecolor=fill)
    return sample


def _markers(
    axes: Axes, x: Any, y: Any, marker: Spec, layout: Spec, t: Translator, colour: str, depth: float, sample: Line2D
) -> None:
    symbol, rim, own = marker.get("symbol", "circle"), marker.get("line", {}), marker.get("color", colour)
    symbol = symbol if isinstance(symbol, str) else "circle"
    shape = _SYMBOLS.get(symbol.removesuffix("-open"), "o")
    size = POINTS_PER_PIXEL * np.asarray(marker.get("size", 6), dtype=float)
    look: dict[str, Any] = {"linewidths": POINTS_PER_PIXEL * np.asarray(rim.get("width", 0), dtype=float)}
    face = rgba(own) if isinstance(own, str) else rgba(colour)
    edge = rgba(rim["color"]) if isinstance(rim.get("color"), str) else face
    scale = layout.get(marker.get("coloraxis", ""), marker)
    if not isinstance(own, str) and "colorscale" in scale:
        look |= {
            "c": own,
            "cmap": colour_map(scale["colorscale"]),
            "vmin": scale.get("cmin"),
            "vmax": scale.get("cmax"),
        }
    elif shape in _STROKES:
        look = {"color": edge, "linewidths": np.maximum(look["linewidths"], 0.7)}
    elif symbol.endswith("-open"):
        look, face = {"facecolors": "none", "edgecolors": face, "linewidths": 1}, (0, 0, 0, 0)
    else:
        look |= {"facecolors": [face] if isinstance(own, str) else [rgba(each) for each in own], "edgecolors": [edge]}
    points = axes.scatter(x, y, s=size**2, marker=shape, alpha=marker.get("opacity"), zorder=depth + 0.0002, **look)
    if "cmap" in look and "colorbar" in scale:
        _colour_bar(axes, points, scale["colorbar"], t)
    sample.set(marker=shape, markersize=min(size.max(initial=3), 6), markerfacecolor=face, markeredgecolor=edge)


def _fill(axes: Axes, points: Floats, colour: tuple[float, float, float, float], depth: float) -> None:
    """One path for all the rings, so that one which turns the other way is a hole."""
    rings = (ring[np.isfinite(ring).all(axis=1)] for ring in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))))
    if paths := [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings if len(ring) > 2]:
        path = Path.make_compound_path(*paths)
        axes.add_artist(PathPatch(path, facecolor=colour, linewidth=0, zorder=depth))
        axes.update_datalim(path.vertices)


def _bars(axes: Axes, trace: Spec, colour: str, depth: float) -> Artist:
    marker = trace.get("marker", {})
    own = marker.get("color", colour)
    colours = [rgba(own)] if isinstance(own, str) else [rgba(each) for each in own]
    x, y = _values(trace, "x"), _values(trace, "y")
    look: dict[str, Any] = {"edgecolor": "white", "linewidth": 0.3, "zorder": depth}
    if trace.get("orientation") == "h":
        bars = axes.barh(y, x, trace.get("width", 0.8), trace.get("base", 0), color=colours, **look)
    else:
        bars = axes.bar(x, y, trace.get("width", 0.8), trace.get("base", 0), color=colours, **look)
    if trace.get("textposition") == "outside":
        axes.bar_label(bars, [plain(text) for text in trace["text"]], padding=2, fontsize=TEXT_SIZE, color=INK)
    return Patch(facecolor=colours[0] if colours else colour)


def _boxes(axes: Axes, trace: Spec, colour: str, depth: float) -> Artist:
    """Boxes whose quartiles and whiskers are given."""
    x, edge = _values(trace, "x"), rgba(trace.get("line", {}).get("color", colour))
    low, q1, median, q3, high = (_values(trace, key) for key in ("lowerfence", "q1", "median", "q3", "upperfence"))
    fill = (*edge[:3], 0.35)
    axes.vlines(np.r_[x, x], np.r_[low, q3], np.r_[q1, high], colors=[edge], linewidth=0.8, zorder=depth)
    for bottom, top in ((q1, median), (median, q3)):
        boxes = axes.bar(x, top - bottom, 0.6, bottom, facecolor=fill, edgecolor=edge, linewidth=0.8, zorder=depth)
        for box in boxes:
            box.sticky_edges.y.clear()
    return Patch(facecolor=fill, edgecolor=edge)


def _heat_map(axes: Axes, trace: Spec, layout: Spec, t: Translator) -> None:
    z = np.array(trace["z"], dtype=float)
    x, y = (
        _values(trace, axis)
        if axis in trace
        else trace.get(f"{axis}0", 0) + trace.get(f"d{axis}", 1) * np.arange(count)
        for axis, count in (("x", z.shape[1]), ("y", z.shape[0]))
    )
    scale = layout.get(trace.get("coloraxis", ""), trace)
    low, high = (scale.get(f"z{end}", scale.get(f"c{end}")) for end in ("min", "max"))
    gaps: dict[str, Any] = {"edgecolors": "white", "linewidth": 0.5} if trace.get("xgap") else {}
    colours = colour_map(scale["colorscale"])
    mesh = axes.pcolormesh(x, y, np.ma.masked_invalid(z), cmap=colours, vmin=low, vmax=high, zorder=2, **gaps)
    if (
        scale.get("showscale", True)
        and "colorbar" in scale
        and not any(one.get_label() == "<colorbar>" for one in axes.figure.axes)
    ):
        _colour_bar(axes, mesh, scale["colorbar"], t)
    if "texttemplate" in trace and z.shape[1] <= _MAX_LABELLED_COLUMNS:
        look: dict[str, Any] = {
            "fontsize": TEXT_SIZE - 1.5,
            "color": rgba(trace.get("textfont", {}).get("color", INK)),
            "zorder": 4,
        }
        for (row, column), text in np.ndenumerate(np.asarray(trace["text"])):
            if text:
                axes.text(x[column], y[row], plain(text), ha="center", va="center", in_layout=False, **look)


def _colour_bar(axes: Axes, scale: ScalarMappable, bar: Spec, t: Translator) -> None:
    picture = axes.figure
    drawn = picture.colorbar(scale, ax=picture.axes, aspect=30, format=FuncFormatter(lambda value, _: t.number(value)))
    drawn.set_label(plain(bar.get("title", {}).get("text", "")), fontsize=TEXT_SIZE)
    if "ticktext" in bar:
        drawn.set_ticks(bar["tickvals"], labels=[plain(text) for text in bar["ticktext"]])
    drawn.ax.tick_params(labelsize=TEXT_SIZE)
    drawn.ax.spines[:].set_visible(False)
