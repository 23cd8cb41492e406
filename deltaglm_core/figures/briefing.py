"""The briefing's one chart, drawn to be read from the back of a room."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.briefing.numbers import Brief
from deltaglm_core.figures.theme import INK, MUTED, colour, translucent, yearly_band, yearly_figure, yearly_line
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.trends import in_period
from deltaglm_core.locale import Message, Translator

_HEADROOM = 1.15  # for the periods' labels


def briefing_figure(
    brief: Brief, t: Translator, *, order: Sequence[str] = (), height: int = 420, text_size: int = 16
) -> go.Figure:
    """The shown scenario with its band and the other scenarios' range, in % of the reference period.

    The two periods' bars are the means of the yearly values, from which the headline is computed.
    `order` is the study's scenarios, which fixes the colour.
    """
    own = colour(order.index(brief.name) if order else 0)
    t, curve, periods = t.html, brief.curve, brief.periods
    y_title = t("briefing.axis", baseline=period_text(periods.baseline))
    figure = yearly_figure(t, curve.years, y_title=y_title, height=height)

    if curve.covariance is not None:
        figure.add_trace(yearly_band(curve.years, curve.lower, curve.upper, name=t("briefing.band"), colour=own))
    if brief.others:
        table = pd.DataFrame({name: pd.Series(index.values, index.years) for name, index in brief.others.items()})
        table = table.sort_index()
        lowest, highest = table.min(axis=1).to_numpy(), table.max(axis=1).to_numpy()
        others = yearly_band(np.asarray(table.index), lowest, highest, name=t("briefing.others"), colour=MUTED)
        figure.add_trace(others.update(line={"width": 1.5, "color": MUTED}, fillcolor=translucent(MUTED, 0.2)))
    line = Message("briefing.line", name=brief.name)
    if brief.what_if is not None:
        line = Message("briefing.what_if_line", name=brief.name, rate=brief.what_if)
    if (window := brief.shown.scenario.smooth) > 1:
        line = Message("briefing.smoothed_line", name=line, count=window)
        marker = {"color": "white", "size": text_size / 2, "line": {"color": own, "width": 1.5}}
        x, y = brief.yearly.years, brief.yearly.values
        figure.add_trace(go.Scatter(x=x, y=y, name=t("briefing.yearly_values"), mode="markers", marker=marker))
    figure.add_trace(yearly_line(curve.years, curve.values, name=t(line), colour=own, width=4))

    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 100, "y1": 100}
    shapes, labels = [{**level, "line": {"color": MUTED, "width": 1, "dash": "dash"}}], []
    for (first, last), period, side in (
        (periods.baseline, Message("briefing.baseline"), "left"),
        (periods.today, Message("briefing.today"), "right"),
    ):
        mean = float(brief.yearly.values[in_period(brief.yearly, (first, last))].mean())
        text = t("briefing.period_level", period=period, level=mean)
        bar = {"x0": first - 0.5, "x1": last + 0.5, "y0": mean, "y1": mean}
        shapes.append({"type": "line", **bar, "line": {"color": INK, "width": 3}})
        edges = {"x0": first - 0.5, "x1": last + 0.5, "yref": "paper", "y0": 0, "y1": 1}
        shapes.append({"type": "rect", **edges, "fillcolor": translucent(INK, 0.06), "line_width": 0, "layer": "below"})
        place = {
            "x": edges["x0" if side == "left" else "x1"],
            "xanchor": side,
            "y": 1,
            "yref": "paper",
            "yanchor": "top",
        }
        labels.append({**place, "text": text, "showarrow": False, "font": {"color": INK, "size": text_size - 2}})
    figure.update_layout(shapes=shapes, annotations=labels, showlegend=True, font_size=text_size)
    figure.layout.legend.traceorder = "reversed"
    figure.layout.xaxis.range = (curve.years[0] - 0.6, curve.years[-1] + 0.6)
    drawn = np.concatenate([np.array(trace.y, dtype=float) for trace in figure.data])
    figure.layout.yaxis.range = (0, _HEADROOM * np.nanmax(drawn[np.isfinite(drawn)]))
    return figure
