"""Maps of a fitted model, and the charts of how the stock is spread."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.arrays import Floats, Integers, sum_by
from deltaglm_core.diagnostics.distribution import Distribution
from deltaglm_core.diagnostics.residuals import Residuals
from deltaglm_core.figures import theme
from deltaglm_core.figures.maps import SMALL, Trace, colour_bar, map_figure, outline
from deltaglm_core.geography.raster import Raster
from deltaglm_core.geography.soundness import squares_of
from deltaglm_core.indices.density import Density
from deltaglm_core.indices.yearly import Z_95
from deltaglm_core.locale import Translator
from deltaglm_core.records.located import Located

_DENSITY_COLOURS = ("#FBF3B9", "#F8C765", "#EE8A3C", "#CB4A42", "#872565", "#35114F")
_ERROR_COLOURS = ("#D5ECE6", "#7DBFC6", "#3B7FB3", "#27357E")
_YEAR_COLOURS, _AREA_COLOUR = _DENSITY_COLOURS, "#CFE2EE"
_RESIDUAL_COLOURS = (theme.MAIN, "#A9CDE5", "#E4E4E4", "#F2BE98", theme.ACCENT)
_WIDEST_RATIO = 1_000
_PIXELS_OF_HEIGHT = 0.6
_RESIDUAL_SQUARES = 28


def density_map(
    density: Density,
    years: Sequence[int] | Integers,
    t: Translator,
    *,
    unit: str = "",
    title: str = "",
    records: bool = True,
    height: int = 420,
) -> go.Figure:
    """The mean density of some years, given by position, on a log scale that is the same for any years."""
    t, raster, every = t.html, _raster(density, height), density.values[density.values > 0]
    low, high = np.quantile(every, (0.01, 0.998)) if len(every) else (1, 1)
    low = min(max(low, high / _WIDEST_RATIO), high / 3)
    chosen = density.values[list(years)]
    with np.errstate(invalid="ignore"):
        image = raster.image(np.nansum(chosen, axis=0) / np.isfinite(chosen).sum(axis=0))
    multiples = (1,) if high > 100 * low else (1, 3) if high > 15 * low else (1, 2, 5)
    powers = range(int(np.floor(np.log10(low))), int(np.log10(high)) + 2)
    ticks = [tick for power in powers for multiple in multiples if low <= (tick := multiple * 10.0**power) <= high]
    name = t("maps.density_in", unit=unit) if unit else t("maps.density")
    bar = colour_bar(name, tickvals=np.log10(ticks).tolist(), ticktext=list(map(t.number, ticks)))
    look = {"zmin": np.log10(low), "zmax": np.log10(high), "colorbar": bar, "customdata": image}
    squares = _squares(raster, np.log10(np.maximum(image, low)), _DENSITY_COLOURS, "customdata", **look)
    dots = [_records(density, years, raster, height)] if records else []
    return map_figure(
        raster.frame, [squares, *dots, *_patch(density, raster)], t, height=height, annotations=_title(title, t)
    )


def error_map(density: Density, year: int, t: Translator, *, title: str = "", height: int = 420) -> go.Figure:
    """The standard error of log density in one year, given by position."""
    t, raster, errors = t.html, _raster(density, height), density.se_log(year)
    known = errors[np.isfinite(errors)]
    high = float(np.ceil(2 * np.quantile(known, 0.95)) / 2) if len(known) else 1.0
    look = {"zmin": 0, "zmax": high, "colorbar": colour_bar(t("maps.error"))}
    traces = [
        _squares(raster, raster.image(errors), _ERROR_COLOURS, "z", **look),
        _records(density, [year], raster, height),
    ]
    return map_figure(raster.frame, traces, t, height=height, annotations=_title(title, t))


def residual_map(
    located: Located, residuals: Residuals, chosen: np.ndarray, t: Translator, *, title: str = "", height: int = 420
) -> go.Figure:
    """In each square, the `chosen` records' mean residual over its standard error, so that ±2 is unusual anywhere."""
    t, frame = t.html, located.frame
    values = np.full(len(located.shown), np.nan)
    values[residuals.positions] = residuals.values
    values = np.where(chosen, values, np.nan)[located.shown]
    known, side = np.isfinite(values), frame.span / _RESIDUAL_SQUARES
    east = np.arange(frame.west, frame.east + side * frame.stretch, side * frame.stretch)
    north = np.arange(frame.south, frame.north + side, side)
    column = np.rint((located.east[known] - frame.west) / (side * frame.stretch)).astype(int)
    square = np.rint((located.north[known] - frame.south) / side).astype(int) * len(east) + column
    sums, counts = (sum_by(square, each, len(east) * len(north)) for each in (values[known], None))
    scores = (sums / np.sqrt(np.where(counts > 0, counts, np.nan))).reshape(len(north), len(east))
    squares = {"x": east, "y": north, "z": scores, "zmin": -4, "zmax": 4, "colorbar": colour_bar(t("maps.residual"))}
    return map_figure(
        frame, [_heat_map(_RESIDUAL_COLOURS, "z") | squares], t, height=height, annotations=_title(title, t)
    )


def centre_figure(found: Distribution, t: Translator, *, height: int = 300) -> go.Figure:
    """How far north and east of its mean position the stock's centre lies in each year."""
    t = t.html
    figure = theme.yearly_figure(t, found.years, y_title=t("maps.axis_centre"), height=height)
    shift = found.centre - np.nanmean(found.centre, axis=0)
    for axis, name, colour in ((1, t("maps.northwards"), theme.MAIN), (0, t("maps.eastwards"), theme.ACCENT)):
        values, margin = shift[:, axis], Z_95 * found.centre_se[:, axis]
        band = theme.yearly_band(found.years, values - margin, values + margin, name=name, colour=colour)
        figure.add_traces(
            [band.update(showlegend=False), theme.yearly_line(found.years, values, name=name, colour=colour)]
        )
    return figure


def centre_map(density: Density, found: Distribution, t: Translator, *, height: int = 300) -> go.Figure:
    """The path of the stock's centre over the outline of its places, from pale for the first year to dark."""
    t, raster, known = t.html, _raster(density, height), np.isfinite(found.centre).all(axis=1)
    area = _squares(raster, raster.image(np.ones(len(density.km))), (_AREA_COLOUR,) * 2, "z")
    years = found.years[known].tolist()
    dots = {"size": 9, "color": years, "colorscale": _scale(_YEAR_COLOURS), "line": {"color": theme.INK, "width": 0.5}}
    ticks = sorted({*years[:1], *years[len(years) // 2 :][:1], *years[-1:]})
    path = outline(
        _on_map(density, raster, found.centre[known]),
        mode="lines+markers",
        line={"color": theme.MUTED, "width": 1},
        marker={**dots, "colorbar": colour_bar(t("common.year"), tickvals=ticks, tickformat="d")},
        text=years,
        hoverinfo="text",
    )
    traces = [area | {"showscale": False, "hoverinfo": "skip", "hovertemplate": None}, path]
    return map_figure(raster.frame, traces, t, height=height, annotations=_title(t.plain("maps.centre_title"), t))


def occupied_figure(found: Distribution, t: Translator, *, height: int = 300) -> go.Figure:
    """The area occupied, and under it the extrapolated share, which says how far to trust each year."""
    t, index, name = t.html, found.occupied, t.html("maps.occupied")
    figure = theme.yearly_figure(t, found.years, y_title=t("maps.axis_share"), height=height)
    upper = np.minimum(100 * index.upper, 100)
    band = theme.yearly_band(found.years, 100 * index.lower, upper, name=name, colour=theme.PALETTE[2])
    line = theme.yearly_line(found.years, 100 * index.values, name=name, colour=theme.PALETTE[2])
    figure.add_traces([band.update(showlegend=False), line])
    if np.isfinite(found.extrapolated).any():
        look: dict[str, Any] = {"name": t("maps.extrapolated"), "marker_color": theme.FAINT, "width": 0.6}
        figure.add_bar(x=found.years, y=100 * found.extrapolated, **look)
    return figure


def _raster(density: Density, height: int) -> Raster:
    return Raster.of(density.km, density.places.side, density.projection, pixels=int(_PIXELS_OF_HEIGHT * height))


def _title(text: str, t: Translator) -> list[dict[str, Any]]:
    above = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 1.01, "xanchor": "center", "yanchor": "bottom"}
    return [{"text": t.escape(text), "font": {"size": 14}, "showarrow": False, **above}] if text else []


def _on_map(density: Density, raster: Raster, km: Floats) -> Floats:
    east, north = density.projection.from_km(km)
    return np.column_stack([raster.frame.eastings(east), north])


def _patch(density: Density, raster: Raster) -> list[Trace]:
    """An anisotropic field's ellipse, about the place nearest the middle of them all."""
    if (patch := density.patch) is None:
        return []
    middle = density.km[np.linalg.norm(density.km - density.km.mean(axis=0), axis=1).argmin()]
    angle = np.linspace(0, 2 * np.pi, 73)
    ring = (patch.length * np.cos(angle) + 1j * patch.width * np.sin(angle)) / 2
    ring *= np.exp(1j * np.radians(90 - patch.bearing))
    points = _on_map(density, raster, middle + np.column_stack([ring.real, ring.imag]))
    return [outline(points, line={"color": theme.MAIN, "width": 2.5})]


def _scale(colours: Sequence[str]) -> list[tuple[float, str]]:
    return [(step / (len(colours) - 1), colour) for step, colour in enumerate(colours)]


def _heat_map(colours: Sequence[str], shown: str) -> Trace:
    hover = f"%{{{shown}:,.3r}}<br>%{{x}} ; %{{y}}<extra></extra>"
    return {"type": "heatmap", "colorscale": _scale(colours), "hoverongaps": False, "hovertemplate": hover}


def _squares(raster: Raster, image: Floats, colours: Sequence[str], shown: str, **look: Any) -> Trace:
    return _heat_map(colours, shown) | {"x": raster.east, "y": raster.north, "z": image, **look}


def _records(density: Density, years: Sequence[int] | Integers, raster: Raster, height: int) -> Trace:
    """Small dots, at least a fiftieth of the frame apart so that a fleet does not hide the map."""
    model = density.model
    assert model.records.km is not None
    km = model.records.km[np.isin(model.tally.codes[model.year], years)]
    if len(km) > 500:
        km = squares_of(km, raster.frame.span * raster.frame.km_north / 50)[0]
    marker = {"size": 2 if height < SMALL else 3, "color": theme.INK, "opacity": 0.65}
    return outline(_on_map(density, raster, km), mode="markers", marker=marker)
