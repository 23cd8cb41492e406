"""The map on which zones are drawn, beside their form."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from deltaglm_core.figures.maps_records import zones_map
from deltaglm_core.records.located import Located
from deltaglm_core.records.sketch import Sketch
from deltaglm_core.study.map_steps import Zones
from pages.ui.strata.draft import FIELD
from pages.ui.visit import Visit

BOARD = "zone_board"
"""The key under which the form leaves what the map is to show."""

_SKETCH = f"{FIELD}sketch"
VIEW = f"{FIELD}view"
_PEN = "zone_pen"
_STYLE = """<style>
.st-key-zone_map .js-plotly-plot .nsewdrag { cursor: crosshair !important; touch-action: none; }
.st-key-zone_map .js-plotly-plot.on-handle .nsewdrag { cursor: move !important; }
</style>"""
_PLOTLY = {"displayModeBar": False, "showTips": False, "doubleClick": False}


@dataclass(frozen=True, eq=False)
class Board:
    located: Located
    step: Zones | None = None
    zones: pd.Categorical | None = None


def current_sketch(visit: Visit, start: Zones | None = None) -> Sketch:
    """What has been drawn. It is one of the form's fields, which a reload brings back from JSON."""
    kept = visit.view.setdefault(_SKETCH, vars(Sketch.of(start)))
    return Sketch(kept["way"], tuple(map(tuple, kept["lines"])), kept["names"], tuple(map(tuple, kept["polygons"])))


def keep_sketch(visit: Visit, sketch: Sketch) -> None:
    visit.view[_SKETCH] = vars(sketch)


def show_zone_map(visit: Visit) -> None:
    """Show nothing unless the zones' form has just been drawn."""
    board: Board | None = visit.view.pop(BOARD, None)
    if board is None:
        return
    t, sketch = visit.t, current_sketch(visit)

    def stroke_ended() -> None:
        if stroke := st.session_state[_PEN].get("stroke"):
            visit.attempt(_take, visit, board.located, stroke)

    figure = zones_map(board.located, board.step, board.zones, sketch.handles, t, height=480)
    if view := visit.view.get(VIEW):
        figure.update_layout(xaxis_range=view[0], yaxis_range=view[1])
    with st.container(key="zone_map", gap=None):
        st.markdown(t(f"zones.how_{sketch.way}"))
        config = {**_PLOTLY, "toImageButtonOptions": {"filename": "zones"}}
        st.plotly_chart(figure, theme=None, config=config, key="chart_zones")
        if sketch.way != "file":
            st.html(_STYLE)
            pen = st.components.v2.component(_PEN, js=_script())
            pen(key=_PEN, data={"tool": sketch.way, "handles": sketch.handles}, on_stroke_change=stroke_ended)


def _take(visit: Visit, located: Located, stroke: dict[str, Any]) -> None:
    if _SKETCH not in visit.view:  # the form has closed meanwhile
        return
    sketch, points = current_sketch(visit), [(float(east), float(north)) for east, north in stroke["points"]]
    visit.view[VIEW] = [[float(end) for end in axis] for axis in stroke["view"]]
    if "handle" not in stroke:
        keep_sketch(visit, sketch.drawn(points, located.frame, visit.t))
    elif stroke["handle"] < len(sketch.handles):
        keep_sketch(visit, sketch.moved(stroke["handle"], points[0], located.frame, visit.t))


@cache
def _script() -> str:
    return Path(__file__).with_name("pen.js").read_text(encoding="utf-8")
