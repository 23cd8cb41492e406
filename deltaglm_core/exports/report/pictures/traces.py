"""Each kind of Plotly trace as lines, areas, marks, cells and labels, in the units of its axes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.exports.report.pictures.axes import Axis
from deltaglm_core.exports.report.pictures.canvas import CLEAR, TEXT_SIZE, Pen, Rgba, Spec, Text, pen_of, rgba
from deltaglm_core.figures.theme import INK

_STROKED = ("x-thin", "cross-thin", "line-ew", "line-ns")
_SHADES = 48
_MAX_LABELLED_COLUMNS = 36
_OPPOSITE = {"top": "bottom", "bottom": "top", "left": "right", "right": "left"}


class Line(NamedTuple):
    x: Floats
    y: Floats
    pen: Pen


class Area(NamedTuple):
    x: Floats
    y: Floats
    fill: Rgba


class Marks(NamedTuple):
    x: Floats
    y: Floats
    symbol: str
    size: float
    fill: Rgba
    pen: Pen


class Cells(NamedTuple):
    """`x` and `y` are edges."""

    x: Floats
    y: Floats
    colours: Floats
    gaps: bool


class Label(NamedTuple):
    x: Floats
    y: Floats
    text: Text
    across: str = ""
    up: str = ""
    colour: str = INK


class ColourScale(NamedTuple):
    stops: Sequence[tuple[float, str]]
    low: float
    high: float
    bar: Spec | None

    @classmethod
    def of(cls, owner: Spec, values: Floats, layout: Spec) -> "ColourScale":
        spec, known = layout.get(owner.get("coloraxis", ""), owner), values[np.isfinite(values)]
        low = spec.get("zmin", spec.get("cmin", known.min() if known.size else 0))
        high = spec.get("zmax", spec.get("cmax", known.max(initial=low)))
        bar = spec.get("colorbar") if spec.get("showscale", True) else None
        return cls(spec.get("colorscale", ((0, "white"), (1, INK))), low, high + (low == high), bar)

    def colours(self, values: Floats) -> Floats:
        """RGBA along a last axis. NaN is clear."""
        shares = np.round(_SHADES * (values - self.low) / (self.high - self.low)) / _SHADES
        places, channels = [place for place, _ in self.stops], np.array([rgba(each) for _, each in self.stops]).T
        return np.nan_to_num(np.stack([np.interp(shares, places, channel) for channel in channels], axis=-1))


Shape = Line | Area | Marks | Cells | Label


class Tracer:
    """Turns a figure's traces into shapes, in their order, since a bar may stand on an earlier one."""

    def __init__(self, layout: Spec, traces: Sequence[Spec]) -> None:
        self.scale: ColourScale | None = None  # the one that has a colour bar
        self._layout = layout
        self._bars = [trace for trace in traces if trace["type"] == "bar"]
        self._stacks: dict[tuple[Axis, float, bool], float] = defaultdict(float)

    def shapes(self, trace: Spec, x_axis: Axis, y_axis: Axis, colour: str) -> list[Shape]:
        if trace["type"] == "heatmap":
            return list(self._heat_map(trace, x_axis, y_axis))
        count = max(len(trace.get(key, ())) for key in "xy")
        x, y = (_coordinates(trace, axis, count) for axis in (x_axis, y_axis))
        if trace["type"] == "bar":
            return list(self._bar(trace, x, y, x_axis, colour))
        return list(_boxes(trace, x, colour) if trace["type"] == "box" else self._scatter(trace, x, y, colour))

    def _scatter(self, trace: Spec, x: Floats, y: Floats, colour: str) -> Iterator[Shape]:
        line, marker, mode = trace.get("line", {}), trace.get("marker", {}), trace.get("mode", "lines+markers")
        colour = next((own for own in (line.get("color"), marker.get("color")) if isinstance(own, str)), colour)
        path = (x, y)
        if line.get("shape") == "hv":
            path = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
        if trace.get("fill") in ("toself", "tozeroy") and len(x):
            across, up = path if trace["fill"] == "toself" else (np.r_[x[0], path[0], x[-1]], np.r_[0, path[1], 0])
            yield Area(across, up, rgba(trace["fillcolor"]) if "fillcolor" in trace else rgba(colour, 0.5))
        if "lines" in mode:
            yield Line(*path, pen_of(line, colour, trace.get("opacity", 1)))
        if "markers" in mode:
            yield from self._marks(marker, x, y, colour, marker.get("opacity", 1) * trace.get("opacity", 1))
        yield from _error_bars(trace, x, y, colour)
        if "text" in mode:
            ink = trace.get("textfont", {}).get("color", INK)
            sides = _each(trace.get("textposition", "middle center"), len(x))
            for at, text in enumerate(_each(trace.get("text", ""), len(x))[: len(x)]):
                up, across = (_OPPOSITE.get(side, "") for side in sides[at].split())
                yield Label(x[[at]], y[[at]], Text(str(text or "")), across, up, _each(ink, len(x))[at])

    def _marks(self, marker: Spec, x: Floats, y: Floats, colour: str, opacity: Any) -> Iterator[Marks]:
        """The points that look alike are drawn together."""
        own, rim = marker.get("color", colour), marker.get("line", {})
        if isinstance(own, str) or any(isinstance(each, str) for each in own[:1]):
            fills = [rgba(own)] * len(x) if isinstance(own, str) else list(map(rgba, own))
        else:
            values = np.array(own, dtype=float)
            fills = list(map(tuple, self._scale_of(marker, values).colours(values).tolist()))
        sizes = (np.round(2 * np.asarray(marker.get("size", 6), dtype=float)) / 2).tolist()
        looks = (marker.get("symbol", "circle"), sizes, fills, rim.get("color"), rim.get("width", 0), opacity)
        alike = defaultdict(list)
        for at, look in enumerate(zip(*(_each(each, len(x)) for each in looks), strict=False)):
            alike[look].append(at)
        for (symbol, size, (red, green, blue, alpha), edge, width, share), points in alike.items():
            fill, shape = (red, green, blue, alpha * share), str(symbol).removesuffix("-open")
            pen = Pen(rgba(edge, share) if isinstance(edge, str) else fill, width)
            if shape != symbol or shape in _STROKED:
                fill, pen = CLEAR, Pen(pen.colour if shape == symbol else fill, max(0.8 * width, 0.8))
            yield Marks(x[points], y[points], shape, 0.85 * size, fill, pen)

    def _bar(self, trace: Spec, x: Floats, y: Floats, axis: Axis, colour: str) -> Iterator[Shape]:
        lying, mode = trace.get("orientation") == "h", self._layout.get("barmode", "group")
        places, lengths = (y, x) if lying else (x, y)
        steps = np.diff(np.unique(places))
        widths = np.broadcast_to(trace.get("width", 0.8 * (steps.min() if len(steps) else 1)), places.shape)
        beside = [id(other) for other in self._bars if other.get("yaxis") == trace.get("yaxis")]
        if mode == "group" and "width" not in trace:
            widths = widths / len(beside)
            places = places + widths * (beside.index(id(trace)) - (len(beside) - 1) / 2)
        starts = np.broadcast_to(trace.get("base", 0.0), places.shape).astype(float)
        fills = _each(trace.get("marker", {}).get("color", colour), len(places))
        opacity = trace.get("opacity", 1) * trace.get("marker", {}).get("opacity", 1)
        for at in np.flatnonzero(np.isfinite(lengths)).tolist():
            if mode in ("stack", "relative"):
                starts[at] = self._stacks[axis, places[at], lengths[at] < 0]
                self._stacks[axis, places[at], lengths[at] < 0] += lengths[at]
            sides = places[at] + widths[at] * np.array([-0.5, 0.5, 0.5, -0.5])
            ends = starts[at] + lengths[at] * np.array([0, 0, 1, 1])
            fill = rgba(fills[at], opacity)
            yield Area(ends, sides, fill) if lying else Area(sides, ends, fill)
            if trace.get("textposition") == "outside":
                text, tip, grows = Text(f" {trace['text'][at]} "), ends[[2]], int(lengths[at] >= 0)
                if lying:
                    yield Label(tip, places[[at]], text, across=("right", "left")[grows])
                else:
                    yield Label(places[[at]], tip, text, up=("top", "bottom")[grows])
        tips = starts + lengths
        yield from _error_bars(trace, tips, places, INK) if lying else _error_bars(trace, places, tips, INK)

    def _heat_map(self, trace: Spec, x_axis: Axis, y_axis: Axis) -> Iterator[Shape]:
        z = np.array(trace["z"], dtype=float)
        x, y = _coordinates(trace, x_axis, z.shape[1]), _coordinates(trace, y_axis, z.shape[0])
        yield Cells(_edges(x), _edges(y), self._scale_of(trace, z).colours(z), bool(trace.get("xgap")))
        if "texttemplate" in trace and z.shape[1] <= _MAX_LABELLED_COLUMNS:
            for (row, column), text in np.ndenumerate(np.asarray(trace["text"])):
                if text:
                    yield Label(x[[column]], y[[row]], Text(str(text), TEXT_SIZE - 2))

    def _scale_of(self, owner: Spec, values: Floats) -> ColourScale:
        scale = ColourScale.of(owner, values, self._layout)
        self.scale = scale if scale.bar is not None else self.scale
        return scale


def _each(value: Any, count: int) -> Sequence[Any]:
    """A setting that Plotly takes for all the points or for each."""
    return value if isinstance(value, list | tuple | np.ndarray) else [value] * count  # type: ignore[return-value]


def _coordinates(trace: Spec, axis: Axis, count: int) -> Floats:
    if axis.letter in trace:
        return axis.numbers(trace[axis.letter])
    return trace.get(f"{axis.letter}0", 0) + trace.get(f"d{axis.letter}", 1.0) * np.arange(count)


def _edges(centres: Floats) -> Floats:
    steps = np.diff(centres) if len(centres) > 1 else np.ones(1)
    return np.r_[centres[0] - steps[0] / 2, (centres[1:] + centres[:-1]) / 2, centres[-1] + steps[-1] / 2]


def _segments(first: Floats, last: Floats) -> Floats:
    return np.column_stack([first, last, np.full(len(first), np.nan)]).ravel()


def _error_bars(trace: Spec, x: Floats, y: Floats, colour: str) -> Iterator[Line]:
    for letter, values, other in (("x", x, y), ("y", y, x)):
        if "array" in (error := trace.get(f"error_{letter}", {})):
            below, above = (np.array(error.get(key, error["array"]), dtype=float) for key in ("arrayminus", "array"))
            reach, place = _segments(values - below, values + above), _segments(other, other)
            pen = Pen(rgba(error.get("color", colour)), min(error.get("thickness", 1.4), 1.4))
            yield Line(*((reach, place) if letter == "x" else (place, reach)), pen)


def _boxes(trace: Spec, x: Floats, colour: str) -> Iterator[Shape]:
    """Boxes whose quartiles and whiskers are given."""
    colour, keys = trace.get("line", {}).get("color", colour), ("lowerfence", "q1", "median", "q3", "upperfence")
    low, q1, median, q3, high = (np.array(trace[key], dtype=float) for key in keys)
    left, right, gap = x - 0.3, x + 0.3, np.full(len(x), np.nan)
    across = np.column_stack([left, right, right, left, left, gap]).ravel()
    for bottom, top in ((q1, median), (median, q3)):
        up = np.column_stack([bottom, bottom, top, top, bottom, gap]).ravel()
        yield from (Area(across, up, rgba(colour, 0.35)), Line(across, up, Pen(rgba(colour), 1)))
    yield Line(np.tile(_segments(x, x), 2), _segments(np.r_[low, q3], np.r_[q1, high]), Pen(rgba(colour), 1))
