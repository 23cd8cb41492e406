"""Plotly figures redrawn as pictures, since Plotly itself can only draw in a browser.

The figures are thus written once. Matplotlib's own axes would take a fifth of a second for each, so only its
renderer is used.
"""

import plotly.graph_objects as go

from deltaglm_core.exports.report.pictures.layout import Chart
from deltaglm_core.locale import Translator


def png_bytes(figure: go.Figure, t: Translator, *, width: int, height: int | None = None) -> bytes:
    """The sizes are in a browser's pixels. By default the height is the figure's own."""
    return Chart(figure, t, width=width, height=height).png()
