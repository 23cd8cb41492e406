"""The index before its data were replaced, against the index now."""

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.edits.updates import Update
from deltaglm_core.figures.theme import MUTED, yearly_band, yearly_figure, yearly_line
from deltaglm_core.locale import Translator


def update_figure(update: Update, t: Translator, *, colour: str, height: int = 300) -> go.Figure:
    t, before, now = t.html, update.before, update.now
    figure = yearly_figure(t, np.union1d(before.years, now.years), y_title=t("common.index"), height=height)
    if now.covariance is not None:
        figure.add_trace(yearly_band(now.years, now.lower, now.upper, name=t("briefing.band"), colour=colour))
    figure.add_trace(yearly_line(now.years, now.values, name=t("columns.of_now"), colour=colour))
    old = yearly_line(before.years, before.values, name=t("columns.of_before"), colour=MUTED, dash="dash", width=2)
    return figure.add_trace(old)
