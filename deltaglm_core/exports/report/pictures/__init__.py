"""Plotly figures redrawn as pictures, since Plotly itself can only draw in a browser.

The figures are thus written once. Matplotlib's own axes would take a fifth of a second for each, so only its
renderer is used.
"""

import plotly.graph_objects as go

from deltaglm_core.exports.report.pictures.layout import Chart
from deltaglm_core.locale import Translator


def png_bytes(figure: go.Figure, t: Translator, *, width: int) -> bytes:
    """`width` is in a browser's pixels, as the figure's own height is."""
    return Chart(figure, t, width=width).png()
