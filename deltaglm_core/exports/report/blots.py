"""Paper has no zoom, so the circles of a crowded map are shrunk until they can be told apart."""

import numpy as np
import plotly.graph_objects as go

_MARGINS = 50  # pixels of a map's height
_PATCH = 24  # the side, in pixels, of the squares of paper in which the ink is measured
_MAX_INKED = 1.0
_SMALLEST = 1.5


def without_blot(figure: go.Figure) -> go.Figure:
    """The circles of a trace all shrink alike, so their areas still compare. Anything but a map stays as it is."""
    axis = figure.layout.yaxis
    if not (axis.scaleanchor and axis.range):
        return figure
    pixels_a_unit = (
        ((figure.layout.height or 380) - _MARGINS) / np.ptp(axis.range) / np.array([axis.scaleratio or 1, 1])
    )
    for trace in figure.select_traces({"mode": "markers"}):
        if np.ndim(sizes := trace.marker.size) and len(sizes):
            pixels = np.column_stack([trace.x, trace.y]) * pixels_a_unit
            _, patch = np.unique(pixels // _PATCH, axis=0, return_inverse=True)
            inked = np.bincount(patch.ravel(), np.pi / 4 * np.square(sizes)) / _PATCH**2
            excess = max(np.quantile(inked, 0.95) / _MAX_INKED, 1)
            trace.marker.size = np.maximum(np.divide(sizes, np.sqrt(excess)), _SMALLEST).round(1)
    return figure
