"""Plotly figures redrawn as pictures by matplotlib, since Plotly itself can only draw in a browser.

The figures are thus written once. This knows the traces and the layout that the report's figures use, and no others.
"""

import hashlib
import io
from typing import Any

import plotly.graph_objects as go
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from deltaglm_core.cache import cached
from deltaglm_core.exports.report.pictures.layout import add_annotation, add_legend, add_shape, axes_of, finish_axes
from deltaglm_core.exports.report.pictures.styles import TEXT_SIZE, plain
from deltaglm_core.exports.report.pictures.traces import draw_trace
from deltaglm_core.figures.theme import colour
from deltaglm_core.locale import Translator

_PIXELS_PER_INCH, _DOTS_PER_INCH = 100, 170


def drawn(figure: go.Figure, t: Translator, *, width: int) -> Figure:
    """`width` is in a browser's pixels, as the figure's own height is."""
    layout: dict[str, Any] = figure.layout.to_plotly_json()
    size = (width / _PIXELS_PER_INCH, layout.get("height", 380) / _PIXELS_PER_INCH)
    picture = Figure(figsize=size, dpi=_DOTS_PER_INCH, layout="constrained")
    traces = [trace.to_plotly_json() for trace in figure.data if trace.visible in (None, True)]
    panels = axes_of(picture, layout, traces)
    entries = []
    for position, trace in enumerate(traces):
        axes = panels[trace.get("xaxis", "x"), trace.get("yaxis", "y")].axes
        handle = draw_trace(axes, trace, layout, t, default_colour=colour(position), order=position)
        if handle is not None and trace.get("name") and trace.get("showlegend", True):
            entries.append((trace.get("legendrank", 1000), handle, trace["name"]))
    for panel in panels.values():
        finish_axes(panel, layout, t, narrow=width / len({one.x_domain for one in panels.values()}) < 400)
    if title := layout.get("title", {}).get("text"):
        picture.axes[0].set_title(plain(title), loc="left", fontsize=TEXT_SIZE + 1, fontweight="bold", pad=3)
    for shape in layout.get("shapes", ()):
        add_shape(panels, shape)
    for annotation in layout.get("annotations", ()):
        add_annotation(panels, annotation)
    if entries and layout.get("showlegend", len(traces) > 1):
        add_legend(picture, [entry[1:] for entry in sorted(entries, key=lambda entry: entry[0])], layout, width=width)
    return picture


def png_bytes(figure: go.Figure, t: Translator, *, width: int) -> bytes:
    def draw() -> bytes:
        buffer = io.BytesIO()
        FigureCanvasAgg(drawn(figure, t, width=width)).print_png(buffer, metadata={"Software": None})
        return buffer.getvalue()

    digest = hashlib.sha256(figure.to_json().encode(errors="replace")).digest()
    return cached(("picture", digest, t.language, width), draw)
