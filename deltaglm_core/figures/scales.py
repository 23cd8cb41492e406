"""Axes of ratios and of probabilities, with their ticks written in the reader's language."""

from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
from babel.numbers import format_decimal

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.locale import Translator

FOOT = 68
"""A bottom margin that keeps a narrow figure's axis title clear of the page's save buttons."""


def log_axis(values: Floats, t: Translator) -> dict[str, Any]:
    """A logarithmic axis with round ticks, written in full, that suit the values."""
    logs = np.log10(values[np.isfinite(values) & (values > 0)])
    low, high = (logs.min(), logs.max()) if logs.size else (0.0, 0.0)
    powers = range(int(np.floor(low)) - 1, int(np.ceil(high)) + 1, int((high - low) // 7) + 1)
    multiples = np.array((1,) if high - low > 3 else (1, 2, 5) if high - low > 0.8 else (1, 1.5, 2, 3, 4, 5, 6, 8))
    if high - low < 0.35:
        multiples = np.concatenate([np.arange(10, 20) / 10, np.arange(4, 10) / 2, np.arange(5, 10)])
    ticks = [float(multiple * 10.0**power) for power in powers for multiple in multiples]
    in_full = partial(format_decimal, locale=t.locale, decimal_quantization=False)
    worded = [in_full(Decimal(f"{tick:.3g}")) if 1e-12 < tick < 1e12 else t.number(tick) for tick in ticks]
    return {"type": "log", "tickvals": ticks, "ticktext": worded}


def few_year_ticks(years: Integers) -> dict[str, int]:
    """Ticks for a narrow figure: whole years, and few enough to be written level."""
    return {"tick0": 0, "dtick": next((step for step in (1, 2, 5, 10) if np.ptp(years) < 7 * step), 20)}


def within_reach(figure: go.Figure, *, times: float = 2.5) -> go.Figure:
    """The figure with its y axis cut at `times` its highest line, lest one wide interval flatten the rest."""
    if (top := times * _heights(figure, bands=False).max(initial=0)) < _heights(figure, bands=True).max(initial=0):
        figure.layout.yaxis.range = (0, top)
    return figure


def _heights(figure: go.Figure, *, bands: bool) -> Floats:
    """The positive values of the lines, or of the bands."""
    drawn = (trace for trace in figure.data if trace.yaxis != "y2" and bool(trace.fill) == bands)
    values = np.concatenate([np.zeros(0), *(np.array(trace.y, dtype=float) for trace in drawn)])
    return values[values > 0]


def on_log_scale(figure: go.Figure) -> go.Figure:
    """The figure with a logarithmic y axis, on which equal ratios look equal. Zeros cannot be drawn on it."""
    lines = np.log10(_heights(figure, bands=False))
    every = np.concatenate([lines, np.log10(_heights(figure, bands=True))])
    low, high = max(every.min(), lines.min() - 1), min(every.max(), lines.max() + 1)
    if (decades := high - low) < np.ptp(every):
        figure.layout.yaxis.range = (low, high)
    # Plotly's own choice labels every digit of a decade, and they overlap. "D2" is 1, 2 and 5.
    step = None if decades < 0.6 else "D2" if decades < 3.5 else 1
    return figure.update_layout(yaxis={"type": "log", "dtick": step, "minorloglabels": "complete", "tickformat": ",~r"})


def percent_axis(shares: Floats, t: Translator) -> dict[str, Any]:
    """An axis of probabilities, from 0 to the greatest of `shares`."""
    top = 100 * shares[np.isfinite(shares)].max(initial=0)
    step = next((step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10) if top <= 6 * step), 20)
    ticks = np.arange(0, min(12 * step, 100) + step / 2, step)
    worded = [t("diagnostics.percent_tick", percent=tick) for tick in ticks.astype(float)]
    return {"tickvals": ticks / 100, "ticktext": worded}
