"""A lesson's picture: indices against the truth."""

import plotly.graph_objects as go

from deltaglm_core.figures.theme import (
    ACCENT,
    FAINT,
    INK,
    MAIN,
    MUTED,
    PALETTE,
    translucent,
    yearly_band,
    yearly_figure,
    yearly_line,
)
from deltaglm_core.lessons import Outcome
from deltaglm_core.locale import Translator

_OTHER_COLOURS = (ACCENT, PALETTE[3])


def lesson_figure(outcome: Outcome, t: Translator) -> go.Figure:
    t, truth = t.html, outcome.truth
    first_years = outcome.periods[0]
    relative = t("learn.axis_relative", first=first_years[0], last=first_years[-1])
    figure = yearly_figure(
        t, truth.years, y_title=relative if outcome.relative else t("learn.axis_density"), height=440
    )
    for curve in outcome.context:
        years, values = curve.index.years, curve.index.values
        line = {"color": FAINT, "width": 1.5}
        figure.add_scatter(x=years, y=values, name=t(curve.label), mode="lines", line=line, showlegend=False)
        label = {"text": t(curve.label), "font": {"color": MUTED}, "showarrow": False}
        figure.add_annotation(x=years[0], y=values[0], xanchor="right", xshift=-4, **label)
    line = {"color": INK, "width": 3, "dash": "dot"}
    figure.add_scatter(x=truth.years, y=truth.values, name=t("learn.truth"), mode="lines", line=line, zorder=1)
    for name, colour in curve_colours(outcome).items():
        curve = outcome.curves[name]
        index = curve.index
        figure.add_trace(yearly_line(index.years, index.values, name=t(curve.label), colour=colour, width=2))
        if curve.best or curve.banded:
            band = yearly_band(index.years, index.lower, index.upper, name=t("common.interval"), colour=colour)
            figure.add_trace(band if curve.best else band.update(showlegend=False, fillcolor=translucent(colour, 0.4)))
    return figure


def curve_colours(outcome: Outcome) -> dict[str, str]:
    """Blue for the method that the lesson recommends, warm colours for the others."""
    others = iter(_OTHER_COLOURS)
    return {name: MAIN if curve.best else next(others) for name, curve in outcome.curves.items()}
