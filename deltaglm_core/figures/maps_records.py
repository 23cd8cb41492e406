"""Maps of the records: their catches, any column, and the zones being drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.figures.maps import Trace, colour_bar, corner_note, joined, map_figure, outline
from deltaglm_core.figures.theme import ACCENT, FAINT, INK, MAIN, MUTED, PALETTE, colour, translucent
from deltaglm_core.geography.frame import Frame
from deltaglm_core.geography.soundness import squares_of
from deltaglm_core.locale import Translator
from deltaglm_core.records.located import Located
from deltaglm_core.records.sketch import Point
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.shapes import near_meridian, polygon_from

MAX_DOTS = 4_000
_MAX_LEVELS = 2 * len(PALETTE)
_LONGEST_LABEL = 24


@dataclass(frozen=True, eq=False)
class Dots:
    """Records as at most `MAX_DOTS` dots. `of_record` is each record's dot; `km` is their squares' side, or 0."""

    points: Floats
    of_record: Integers
    km: float

    @classmethod
    def of(cls, east: Floats, north: Floats, frame: Frame) -> "Dots":
        even, side = np.column_stack([east / frame.stretch, north]), frame.span / 100_000
        points, of_record = squares_of(even, side)
        merged = len(points) > MAX_DOTS
        side = frame.span / 200
        while len(points) > MAX_DOTS:
            side *= 1.3
            points, of_record = squares_of(even, side)
        return cls(points * (frame.stretch, 1), of_record, side * frame.km_north if merged else 0)

    @property
    def counts(self) -> Integers:
        return np.bincount(self.of_record, minlength=len(self.points))

    def mean(self, values: Floats) -> Floats:
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            return sum_by(self.of_record, np.where(known, values, 0)) / sum_by(self.of_record, known)

    def commonest(self, codes: Integers) -> Integers:
        width = int(codes.max(initial=0)) + 2
        counts = np.bincount(self.of_record * width + codes + 1, minlength=len(self.points) * width)
        return counts.reshape(-1, width).argmax(axis=1) - 1

    def trace(self, which: Mask, t: Translator, *, name: str, value: Floats | None = None, **marker: Any) -> Trace:
        """`value` shows under the pointer, after `name`."""
        x, y = self.points[which].astype(np.float32).T
        shown = np.column_stack([self.counts, self.counts if value is None else value])[which].astype(np.float32)
        said = name if value is None else f"{name} %{{customdata[1]:,.3r}}"
        hover = f"{said}<br>{t('common.records')} %{{customdata[0]:,}}<br>%{{x}} ; %{{y}}<extra></extra>"
        look = {"mode": "markers", "marker": {"size": 5, "line": {"width": 0}, **marker}, "showlegend": True}
        return {"type": "scatter", "x": x, "y": y, "name": name, "customdata": shown, "hovertemplate": hover, **look}

    def notes(self, t: Translator, *, hidden: int = 0) -> list[dict[str, Any]]:
        said = [t("maps.merged", length=float(f"{self.km:.2g}"))] if self.km else []
        said += [t("maps.hidden", count=hidden)] if hidden else []
        return [corner_note("<br>".join(said), x=0, y=1) | {"align": "left"}] if said else []


def catch_map(
    located: Located, cpue: Floats, present: Mask, chosen: Mask, t: Translator, *, height: int = 420
) -> go.Figure:
    """Absences as crosses, and catches as circles whose area follows the CPUE, on one scale whatever is `chosen`."""
    t, dots = t.html, _dots(located, chosen)
    caught = cpue[cpue > 0]
    largest = float(np.quantile(caught, 0.98)) if len(caught) else 1.0
    kept = chosen & located.shown
    mean, is_catch = dots.mean(cpue[kept]), dots.mean(present[kept].astype(float)) > 0
    widest = 22 if len(mean) < 600 else 13
    size = np.maximum(widest * np.sqrt(np.minimum(np.nan_to_num(mean[is_catch]) / largest, 1)), 3.5)
    absences = dots.trace(~is_catch, t, name=t("maps.absence"), symbol="x-thin-open", size=4, color=MUTED)
    absences["marker"] |= {"line": {"width": 0.8}, "opacity": 0.7}
    catches = dots.trace(is_catch, t, name=t("maps.cpue"), value=mean, size=size.round(1), color=ACCENT, opacity=0.55)
    catches["name"] = t("maps.catch")
    return _with_notes(located, chosen, dots, [absences, catches], t, height)


def column_map(located: Located, values: pd.Series, chosen: Mask, t: Translator, *, height: int = 420) -> go.Figure:
    """Levels by colour, or numbers on one scale for any `chosen` records."""
    t, dots, kept = t.html, _dots(located, chosen), chosen & located.shown
    if isinstance(values.dtype, pd.CategoricalDtype):
        return _with_notes(located, chosen, dots, _level_traces(dots, values.array[kept], t), t, height)
    numbers, name = values.to_numpy(float), t.escape(_short(str(values.name)))
    mean, known = dots.mean(numbers[kept]), numbers[np.isfinite(numbers)]
    low, high = np.quantile(known, (0.02, 0.98)) if len(known) else (0, 1)
    scale = {"colorscale": "Viridis_r", "cmin": low, "cmax": high, "colorbar": colour_bar(name)}
    filled = np.isfinite(mean)
    traces = [dots.trace(~filled, t, name=t("maps.empty"), color=FAINT)] if not filled.all() else []
    traces.append(dots.trace(filled, t, name=name, value=mean, color=mean[filled], **scale) | {"showlegend": False})
    return _with_notes(located, chosen, dots, traces, t, height)


def zones_map(
    located: Located,
    step: Zones | None,
    zones: pd.Categorical | None,
    handles: list[Point],
    t: Translator,
    *,
    height: int,
) -> go.Figure:
    """A step's lines or polygons, over the positions coloured by their `zones`."""
    t, frame = t.html, located.frame
    dots = Dots.of(located.east, located.north, frame)
    if step is None or zones is None:
        traces = [dots.trace(dots.counts > 0, t, name=t("maps.positions"), color=MAIN, opacity=0.6)]
    else:
        traces = [*_level_traces(dots, zones, t, empty="maps.no_zone"), *zone_outlines(step, frame, filled=True)]
    if handles:
        marker = {"size": 11, "color": "white", "line": {"color": INK, "width": 2}}
        traces.append(outline(np.array(handles), mode="markers", marker=marker))
    return map_figure(frame, traces, t, height=height, annotations=dots.notes(t), dragmode=False, hovermode=False)


def zone_outlines(step: Zones, frame: Frame, *, filled: bool = False) -> list[Trace]:
    import shapely

    traces = []
    for line in step.lines:
        ends = np.reshape(line, (2, 2)).astype(float)
        ends[:, 0] += (frame.eastings(ends[:, :1].mean(axis=0)) - ends[:, 0].mean())[0]
        along = (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
        nearest = ends[0] + along * (along @ (frame.middle - ends[0]))
        reach = 3 * frame.span * frame.stretch * along
        traces.append(outline(np.array([nearest - reach, nearest + reach]), line={"color": INK, "width": 1.5}))
    for number, text in enumerate(step.polygons.values()):
        polygon = near_meridian(polygon_from(text), frame.middle[0]) if frame.degrees else polygon_from(text)
        rings = joined(shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon))))
        fill = {"fill": "toself", "fillcolor": translucent(colour(number), 0.1)} if filled else {}
        traces.append(outline(rings, line={"color": INK, "width": 1.2}, **fill))
    return traces


def _dots(located: Located, chosen: Mask) -> Dots:
    among = chosen[located.shown]
    return Dots.of(located.east[among], located.north[among], located.frame)


def _with_notes(
    located: Located, chosen: Mask, dots: Dots, traces: list[Trace], t: Translator, height: int
) -> go.Figure:
    notes = dots.notes(t, hidden=int((chosen & ~located.shown).sum()))
    return map_figure(located.frame, traces, t, height=height, annotations=notes)


def _level_traces(dots: Dots, levels: pd.Categorical, t: Translator, *, empty: str = "maps.empty") -> list[Trace]:
    """Past the palette, colours come round again with another symbol. Past that, the rarest levels are grey."""
    sizes = np.bincount(levels.codes.astype(np.intp) + 1, minlength=len(levels.categories) + 1)[1:]
    named = np.sort(np.argsort(-sizes, kind="stable")[:_MAX_LEVELS])
    code_of = np.full(len(sizes) + 1, len(named))
    code_of[named], code_of[-1] = np.arange(len(named)), -1
    commonest = dots.commonest(code_of[levels.codes])
    looks: dict[int, tuple[str, dict[str, Any]]] = {}
    for code, level in enumerate(named):
        symbol = "circle" if code < len(PALETTE) else "diamond-open"
        looks[code] = t.escape(_short(levels.categories[level])), {"color": colour(code), "symbol": symbol}
    looks |= {len(named): (t("maps.others"), {"color": MUTED}), -1: (t(empty), {"color": FAINT})}
    traces = (dots.trace(commonest == code, t, name=name, **look) for code, (name, look) in looks.items())
    return [trace for trace in traces if len(trace["x"])]


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
