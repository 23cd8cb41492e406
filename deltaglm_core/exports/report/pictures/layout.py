"""The axes, shapes, labels and legend around the traces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, MultipleLocator, NullLocator
from matplotlib.transforms import blended_transform_factory

from deltaglm_core.exports.report.pictures.styles import TEXT_SIZE, Spec, line_style, plain, rgba
from deltaglm_core.figures.theme import FAINT, GRID, INK
from deltaglm_core.locale import Translator

_CHARACTER_PIXELS, _LEGEND_SAMPLE_PIXELS = 5.6, 38
_HEADROOM = 1.04  # for the markers of the highest values


@dataclass(frozen=True)
class Panel:
    """One pair of axes, with Plotly's settings for each and its place on the page, from 0 to 1."""

    axes: Axes
    x: Spec
    y: Spec
    x_domain: tuple[float, ...]
    y_domain: tuple[float, ...]
    has_x_labels: bool


Panels = dict[tuple[str, str], Panel]


def axes_of(picture: Figure, layout: Spec, traces: Sequence[Spec]) -> Panels:
    """A grid of panels, in the order of their domains. Those whose axes match share them."""
    pairs = list(dict.fromkeys((trace.get("xaxis", "x"), trace.get("yaxis", "y")) for trace in traces)) or [("x", "y")]
    specs = {name: layout.get(f"{name[0]}axis{name[1:]}", {}) for pair in pairs for name in pair}
    domains = {name: tuple(spec.get("domain", (0, 1))) for name, spec in specs.items()}
    columns, rows = sorted({domains[x] for x, _ in pairs}), sorted({domains[y] for _, y in pairs}, reverse=True)
    grid = picture.add_gridspec(len(rows), len(columns), height_ratios=[top - bottom for bottom, top in rows])
    panels: Panels = {}
    first: dict[str, Axes] = {}
    for x, y in pairs:
        groups = [specs[name].get("matches", name) for name in (x, y)]
        place = grid[rows.index(domains[y]), columns.index(domains[x])]
        axes = picture.add_subplot(place, sharex=first.get(groups[0]), sharey=first.get(groups[1]))
        first |= {group: axes for group in groups if group not in first}
        axes.set(**{f"{name[0]}scale": "log" for name in (x, y) if specs[name].get("type") == "log"})
        anchor = specs[x].get("anchor", y)  # panels with one x axis label it once
        panels[x, y] = Panel(axes, specs[x], specs[y], domains[x], domains[y], anchor == y or (x, anchor) not in pairs)
    return panels


def finish_axes(panel: Panel, layout: Spec, t: Translator, *, narrow: bool) -> None:
    axes = panel.axes
    axes.set_facecolor(rgba(layout.get("plot_bgcolor", "white")))
    axes.set_axisbelow(True)
    axes.autoscale_view()
    axes.tick_params(labelsize=TEXT_SIZE, length=0, labelcolor=INK)
    axes.spines[:].set_color(FAINT)
    axes.spines[["top", "right"]].set_visible(bool(panel.x.get("mirror")))
    for axis, spec, set_limits in ((axes.xaxis, panel.x, axes.set_xlim), (axes.yaxis, panel.y, axes.set_ylim)):
        _set_ticks(axis, spec, t, narrow=narrow)
        if "range" in spec and None not in spec["range"]:
            set_limits(*(10**end if spec.get("type") == "log" else end for end in spec["range"]))
        elif spec.get("rangemode") == "tozero" and spec.get("type") != "log":
            low, high = axis.get_view_interval()  # which covers the panels that share this axis
            set_limits(low if axis.get_data_interval()[0] < 0 else 0, _HEADROOM * max(0, high) or 1)
        elif spec.get("autorange") == "reversed":
            axis.set_inverted(True)
        room = int(layout.get("height", 380) * 0.7 / _CHARACTER_PIXELS) if axis is axes.yaxis else 200
        title = fill(plain(spec.get("title", {}).get("text", "")), max(room, 20))
        axis.set_label_text(title, fontsize=TEXT_SIZE + 0.5, color=INK)
        axis.grid(
            **{"visible": True, "color": GRID, "linewidth": 0.7} if spec.get("showgrid", True) else {"visible": False}
        )
    if not panel.y.get("visible", True):
        axes.yaxis.set_visible(False)
        axes.spines["left"].set_visible(False)
    if not panel.has_x_labels:
        axes.tick_params(labelbottom=False)
        axes.set_xlabel("")
    if panel.x.get("zerolinecolor") == INK:
        axes.axvline(0, color=INK, linewidth=0.7, zorder=2.5)
    if panel.y.get("zerolinecolor") == INK:
        axes.axhline(0, color=INK, linewidth=0.7, zorder=2.5)
    if "scaleanchor" in panel.y:
        axes.set_aspect(panel.y.get("scaleratio", 1))


def _set_ticks(axis: Axis, spec: Spec, t: Translator, *, narrow: bool) -> None:
    is_year, is_x = spec.get("tickformat") == "d", isinstance(axis, XAxis)
    axis.set_minor_locator(NullLocator())
    if axis.have_units():  # categories label themselves
        return
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:.0f}" if is_year else t.number(round(value, 10), digits=6))
    )
    if "tickvals" in spec:
        axis.set_major_locator(FixedLocator(list(spec["tickvals"])))
        if "ticktext" in spec:
            names = dict(zip(map(float, spec["tickvals"]), map(plain, spec["ticktext"]), strict=True))
            axis.set_major_formatter(FuncFormatter(lambda value, _: names.get(float(value), "")))
    elif spec.get("type") == "log":
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    elif isinstance(step := spec.get("dtick"), int | float):
        crowded = narrow and is_x and np.ptp(axis.get_view_interval()) > 7 * step
        axis.set_major_locator(MultipleLocator(2 * step if crowded else step, spec.get("tick0", 0)))
    else:
        axis.set_major_locator(MaxNLocator(5 if narrow else 7, steps=(1, 2, 5, 10), integer=is_year))
    axis.set_tick_params(labelrotation=-spec.get("tickangle", 0))
    if not spec.get("showticklabels", True):
        axis.set_tick_params(label1On=False)


def _placed(panels: Panels, item: Spec, x: Sequence[float], y: Sequence[float]) -> tuple[Axes, list[list[float]], Any]:
    """The axes that an item belongs to, its coordinates there, and how to read them."""
    refs = [item.get(f"{axis}ref", axis) for axis in "xy"]

    def distance(pair: tuple[str, str]) -> float:
        panel, gaps = panels[pair], []
        for name, ref, values, (low, high) in zip(pair, refs, (x, y), (panel.x_domain, panel.y_domain), strict=True):
            outside = max(low - values[0], values[0] - high, 0) if ref == "paper" else float(ref.split()[0] != name)
            gaps.append(outside)
        return sum(gaps)

    panel = panels[min(panels, key=distance)]
    axes, points, transforms = panel.axes, [], []
    for ref, values, (low, high) in zip(refs, (x, y), (panel.x_domain, panel.y_domain), strict=True):
        points.append([(value - low) / (high - low) if ref == "paper" else value for value in values])
        transforms.append(axes.transAxes if ref == "paper" or ref.endswith("domain") else axes.transData)
    return axes, points, blended_transform_factory(*transforms)


def add_shape(panels: Panels, shape: Spec) -> None:
    axes, (x, y), transform = _placed(panels, shape, (shape["x0"], shape["x1"]), (shape["y0"], shape["y1"]))
    depth = 1 if shape.get("layer") == "below" else 5
    if shape["type"] == "line":
        axes.add_artist(Line2D(x, y, transform=transform, zorder=depth, **line_style(shape.get("line", {}), INK)))
    else:
        colour = rgba(shape.get("fillcolor", "none"))
        corner, size = (x[0], y[0]), (x[1] - x[0], y[1] - y[0])
        axes.add_artist(Rectangle(corner, *size, transform=transform, zorder=depth, facecolor=colour, linewidth=0))


def add_annotation(panels: Panels, note: Spec) -> None:
    axes, ([x], [y]), transform = _placed(panels, note, [note["x"]], [note["y"]])
    if axes.get_yscale() == "log" and note.get("yref", "y").lstrip("y").strip("0123456789") == "":
        y = 10**y
    across = note.get("xanchor") or (_nearest_side(x, "left", "right") if note.get("xref") == "paper" else "center")
    up = note.get("yanchor") or (_nearest_side(y, "bottom", "top") if note.get("yref") == "paper" else "center")
    if y > 1 and note.get("yref") == "paper":  # a panel's title
        y, up = 1.02, "bottom"
    box = {"facecolor": rgba(note["bgcolor"]), "linewidth": 0, "pad": 1} if "bgcolor" in note else None
    look: dict[str, Any] = {
        "fontsize": TEXT_SIZE,
        "color": rgba(note.get("font", {}).get("color", INK)),
        "bbox": box,
        "zorder": 6,
    }
    axes.text(x, y, plain(note["text"]), transform=transform, ha=across, va=up.replace("middle", "center"), **look)


def _nearest_side(position: float, low: str, high: str) -> str:
    return low if position < 1 / 3 else high if position > 2 / 3 else "center"


def add_legend(picture: Figure, entries: Sequence[tuple[Artist, str]], layout: Spec, *, width: int) -> None:
    """Above the chart, in as few rows as fit its width."""
    legend = layout.get("legend", {})
    handles, names = zip(*(entries[::-1] if legend.get("traceorder") == "reversed" else entries), strict=True)
    labels = [fill(plain(name), int((width - _LEGEND_SAMPLE_PIXELS) / _CHARACTER_PIXELS)) for name in names]
    widths = np.array([_LEGEND_SAMPLE_PIXELS + _CHARACTER_PIXELS * len(label) for label in labels])
    fitting = (n for n in range(len(labels), 1, -1) if sum(part.max() for part in np.array_split(widths, n)) < width)
    columns = next(fitting, 1)
    picture.legend(
        handles,
        labels,
        loc="outside upper center",
        ncols=math.ceil(len(labels) / math.ceil(len(labels) / columns)),
        title=plain(legend.get("title", {}).get("text", "")) or None,
        fontsize=TEXT_SIZE,
        title_fontsize=TEXT_SIZE,
        frameon=False,
        columnspacing=1,
        handletextpad=0.4,
        borderpad=0,
    )
