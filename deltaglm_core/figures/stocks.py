"""A stock's index among its series: a figure for its page, and a small drawing for its row."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.figures.theme import FAINT, GRID, INK, MUTED, colour, on_calendar, plain_line, yearly_layout
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message, Translator

Lines = Sequence[tuple[str, int, YearlyIndex]]
"""Each series' name, its place among its stock's series, which gives its colour, and its index."""

SMALL_WIDTH, SMALL_HEIGHT = 190, 50
_SERIES_ROOM = 2  # how far above the index a single series may stretch the axis
_MARGIN, _LABEL_ROOM = 2, 24


def stock_figure(combined: YearlyIndex, lines: Lines, baseline: Message | int, t: Translator) -> go.Figure:
    """In % of the reference period."""
    t = t.html
    traces = [
        plain_line(index.years, index.values, name=t.escape(name), colour=colour(place), width=1.5)
        for name, place, index in lines
    ]
    traces.append(plain_line(combined.years, combined.values, name=t("stocks.the_index"), colour=INK, width=3))
    layout = yearly_layout(t, combined.years, y_title=t("stocks.axis", baseline=baseline), height=300)
    layout["yaxis"]["range"] = (0, 1.05 * _top(combined, lines))
    return go.Figure(traces, layout)


def small_chart(combined: YearlyIndex, lines: Lines) -> str:
    """The same as SVG, with no word but its first and last years. The dashes are the reference period's level.

    The index is a broad pale line under its series, since so small a chart has no room for one to hide another.
    """
    first, last, top = int(combined.years[0]), int(combined.years[-1]), _top(combined, lines)
    left, right, floor = _LABEL_ROOM + _MARGIN, SMALL_WIDTH - _LABEL_ROOM - _MARGIN, SMALL_HEIGHT - _MARGIN

    def path(years: Integers, values: Floats, look: str) -> str:
        years, values = on_calendar(years, values)
        x = left + (right - left) * (years - first) / max(last - first, 1)
        y = floor - (floor - _MARGIN) * values / top
        follows = np.append(False, np.isfinite(y[:-1]))
        moves = (
            f"{'L' if joined else 'M'}{along:.1f} {up:.1f}{'' if joined else 'h0'}"  # a lone year shows as a dot
            for along, up, joined in zip(x, y, follows, strict=True)
            if np.isfinite(up)
        )
        return f'<path d="{"".join(moves)}" {look}/>'

    level = floor - (floor - _MARGIN) * 100 / top
    parts = [
        f'<path d="M{left} {floor}H{right}" stroke="{GRID}"/>',
        f'<path d="M{left} {level:.1f}H{right}" stroke="{FAINT}" stroke-dasharray="2 3"/>',
        path(combined.years, combined.values, f'stroke="{FAINT}" stroke-width="4.5"'),
        *(path(index.years, index.values, f'stroke="{colour(place)}" stroke-width="1.5"') for _, place, index in lines),
        f'<g fill="{MUTED}" font-size="10"><text y="{floor}">{first}</text>',
        f'<text x="{SMALL_WIDTH}" y="{floor}" text-anchor="end">{last}</text></g>',
    ]
    look = 'fill="none" stroke-linecap="round" stroke-linejoin="round" aria-hidden="true"'
    return f'<svg viewBox="0 0 {SMALL_WIDTH} {SMALL_HEIGHT}" {look}>{"".join(parts)}</svg>'


def _top(combined: YearlyIndex, lines: Lines) -> float:
    highest = max(100.0, float(np.nanmax(combined.values)))
    return min(max([highest, *(float(np.nanmax(index.values)) for *_, index in lines)]), _SERIES_ROOM * highest)
