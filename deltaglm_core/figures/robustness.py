"""The alternatives behind the chosen index, and the choices that move its change."""

from textwrap import shorten

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.checks.robustness.result import Robustness
from deltaglm_core.figures import theme
from deltaglm_core.indices.periods import period_text
from deltaglm_core.indices.views import level_with
from deltaglm_core.locale import Translator

MAX_BARS = 14
_LONGEST_LABEL = 50
_HEADROOM = 1.8


def alternatives_figure(found: Robustness, t: Translator, *, colour: str = theme.MAIN, height: int = 380) -> go.Figure:
    """Each alternative as a thin line, level with the chosen index. Those that reverse its change stand out."""
    t, chosen = t.html, found.chosen.relative()
    figure = theme.yearly_figure(t, chosen.years, y_title=t("index_page.axis_mean"), height=height)
    named: set[str] = set()
    for outcome in reversed(found.changes):
        assert outcome.index is not None
        reverses = outcome in found.reversing
        kind = t("robustness.legend_reversing" if reverses else "robustness.legend_others")
        x, y = theme.on_calendar(outcome.index.years, level_with(outcome.index, chosen).values)
        line = {"color": theme.ACCENT if reverses else theme.FAINT, "width": 1}
        hover = f"{t(outcome.alternative.label)}<br>%{{x}}: %{{y:.2f}}<extra></extra>"
        look = {"mode": "lines", "line": line, "hovertemplate": hover, "legendgroup": kind}
        figure.add_scatter(x=x, y=y, name=kind, showlegend=kind not in named, **look)
        named.add(kind)
    figure.add_trace(
        theme.yearly_line(chosen.years, chosen.values, name=t("robustness.chosen"), colour=colour, width=3)
    )
    figure.data[-1].legendrank = 1
    highest = max(float(np.nanmax(trace.y)) for trace in figure.data)
    figure.layout.yaxis.range = (0, 1.05 * min(highest, _HEADROOM * float(np.nanmax(chosen.values))))
    years = chosen.years[chosen.usable]
    figure.layout.xaxis.range = (years[0] - 0.5, years[-1] + 0.5)
    return figure.update_layout(hovermode="closest", showlegend=True)


def changes_figure(found: Robustness, t: Translator, *, colour: str = theme.MAIN) -> go.Figure:
    """A bar from the chosen change to each alternative's; at the top, those that move it most."""
    shown, t = list(found.changes.items())[:MAX_BARS][::-1], t.html
    periods = {"baseline": period_text(found.periods.baseline), "today": period_text(found.periods.today)}
    figure = theme.new_figure(
        t, x_title=t("robustness.axis", **periods), y_title="", height=max(130 + 22 * len(shown), 220)
    )
    labels = ["* " * outcome.fits_worse + t.plain(outcome.alternative.label) for outcome, _ in shown]
    changes = [change for _, change in shown]
    figure.add_bar(
        y=list(range(len(shown))),
        x=[change - found.change for change in changes],
        base=found.change,
        orientation="h",
        marker_color=[theme.ACCENT if outcome in found.reversing else theme.FAINT for outcome, _ in shown],
        text=[t("robustness.percent", change=change) for change in changes],
        textposition="outside",
        cliponaxis=False,
        hovertext=[t.escape(label) for label in labels],
        hoverinfo="text",
    )
    figure.add_vline(found.change, line={"color": colour, "width": 2})
    chosen = f"{t('robustness.chosen')} ({t('robustness.percent', change=found.change)})"
    figure.add_annotation(
        x=found.change, y=1, yref="paper", yanchor="bottom", text=chosen, showarrow=False, font_color=colour
    )
    lowest, highest = min(found.extent[0], 0), max(found.extent[1], 0)
    margin = 0.22 * (highest - lowest) + 1
    ticks = [t.escape(shorten(label, _LONGEST_LABEL, placeholder="…")) for label in labels]
    return figure.update_layout(
        showlegend=False,
        margin={"b": 70},
        xaxis={"range": (lowest - margin, highest + margin), "zerolinecolor": theme.INK, "showgrid": True},
        yaxis={"tickvals": list(range(len(shown))), "ticktext": ticks, "showgrid": False, "zeroline": False},
    )
