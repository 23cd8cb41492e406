"""One look for every figure: a colour-blind-safe palette, whole years, and lines that break at missing years."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from babel.numbers import get_group_symbol

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.locale import Translator

# Okabe and Ito's colours, without the yellow that a projector washes out, then three of Paul Tol's.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255", "#999933")
MAIN, ACCENT = PALETTE[:2]
INK, MUTED, FAINT, GRID = "#1B2733", "#66727F", "#B9C2CB", "#E6EAEE"
_LONGEST_STEP = 3  # years that a line may span


def colour(position: int) -> str:
    """The colour of the series, scenario or level at that position in its own list."""
    return PALETTE[position % len(PALETTE)]


def translucent(hex_colour: str, opacity: float = 0.18) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def new_figure(t: Translator, *, x_title: str, y_title: str, height: int = 380) -> go.Figure:
    """An empty figure. Titles, like all text given to Plotly, must come from `t.html`."""
    return go.Figure(layout=_layout(t, x_title, y_title, height))


def yearly_figure(t: Translator, years: Sequence[int] | Integers, *, y_title: str, height: int = 380) -> go.Figure:
    """An empty figure with whole years along x and a y axis that starts at 0."""
    return go.Figure(layout=yearly_layout(t, years, y_title=y_title, height=height))


def yearly_layout(t: Translator, years: Sequence[int] | Integers, *, y_title: str, height: int) -> dict[str, Any]:
    """Its layout. Plotly checks a figure again at each change, so those on busy pages are made from plain parts."""
    layout = _layout(t, t("common.year"), y_title, height)
    span = max(years) - min(years) if len(years) else 0
    step = next((step for step in (1, 2, 5, 10, 20) if span <= 12 * step), 50)
    first = int(min(years)) if step == 2 else 0  # a survey run every other year gets its own years
    layout["xaxis"] |= {"tickformat": "d", "hoverformat": "d", "tick0": first, "dtick": step}
    layout["yaxis"]["rangemode"] = "tozero"
    return {**layout, "hovermode": "x unified"}


def _layout(t: Translator, x_title: str, y_title: str, height: int) -> dict[str, Any]:
    def axis(title: str) -> dict[str, Any]:
        lines = {"gridcolor": GRID, "linecolor": FAINT, "zerolinecolor": FAINT}
        text = {"text": title, "standoff": 8, "font": {"size": 14}}
        return {"title": text, "automargin": True, "exponentformat": "none", **lines}

    return {
        "template": {"layout": {"colorway": PALETTE}},
        "height": height,
        "separators": t.decimal_mark + get_group_symbol(t.locale),
        "font": {"family": "Source Sans, Segoe UI, Helvetica, Arial, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "xaxis": {**axis(x_title), "showgrid": False},
        "yaxis": {**axis(y_title), "hoverformat": ",.3r"},
    }


def on_calendar(years: Integers, values: Floats) -> tuple[Integers, Floats]:
    """The years, with NaN for those that are missing. A survey run every two or three years misses none in between."""
    if not len(years):
        return years, values
    calendar = np.arange(years.min(), years.max() + 1)
    filled = np.full(len(calendar), np.nan)
    filled[years - calendar[0]] = values
    known = np.unique(years)
    steps = np.diff(known)
    usual = np.quantile(steps, 0.5, method="lower") if len(steps) > 1 else 1
    is_due = np.append(steps, 0)[np.searchsorted(known, calendar, side="right") - 1] > min(1.5 * usual, _LONGEST_STEP)
    shown = is_due | np.isin(calendar, years)
    return calendar[shown], filled[shown]


def yearly_line(years: Integers, values: Floats, **look: Any) -> go.Scatter:
    return go.Scatter(plain_line(years, values, **look))


def plain_line(
    years: Integers, values: Floats, *, name: str, colour: str, dash: str = "solid", width: float = 2.5
) -> dict[str, Any]:
    """A line that breaks at missing years, with markers so that a lone year shows."""
    x, y = on_calendar(years, values)
    line = {"color": colour, "dash": dash, "width": width}
    return {"x": x, "y": y, "name": name, "mode": "lines+markers", "line": line, "marker": {"size": 2 * width + 1}}


def yearly_band(years: Integers, lower: Floats, upper: Floats, *, name: str, colour: str) -> go.Scatter:
    return go.Scatter(plain_band(years, lower, upper, name=name, colour=colour))


def plain_band(years: Integers, lower: Floats, upper: Floats, *, name: str, colour: str) -> dict[str, Any]:
    """A shaded interval that breaks at missing years; a lone year gets a narrow bar."""
    known = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper))
    x: list[float | None] = []
    y: list[float | None] = []
    for run in np.split(known, np.flatnonzero(np.diff(years[known]) > 1) + 1):
        shown = np.repeat(run, 2) if len(run) == 1 else run
        along = years[shown] + (np.array([-0.2, 0.2]) if len(run) == 1 else 0.0)
        x += [*along.tolist(), *along[::-1].tolist(), None]
        y += [*upper[shown].tolist(), *lower[shown][::-1].tolist(), None]
    shading = {"line": {"width": 0}, "fill": "toself", "fillcolor": translucent(colour), "hoverinfo": "skip"}
    return {"x": x, "y": y, "name": name, "mode": "lines", **shading}
