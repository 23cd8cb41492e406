"""A Plotly figure laid out on a sheet: its axes in their domains, and around them its legend, notes and colour bar."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.exports.report.pictures.axes import Axis
from deltaglm_core.exports.report.pictures.canvas import CLEAR, TEXT_SIZE, Box, Canvas, Pen, Spec, Text, pen_of, rgba
from deltaglm_core.exports.report.pictures.traces import Area, Cells, Label, Line, Marks, Shape, Tracer
from deltaglm_core.figures.theme import FAINT, GRID, INK, colour
from deltaglm_core.locale import Translator

_GAP, _ROW, _SAMPLE, _BAR = 4, 15, 24, 10


class Drawn(NamedTuple):
    trace: Spec
    x: Axis
    y: Axis
    shapes: list[Shape]


class Chart:
    """It knows the traces and the settings that the app's figures use, and no others."""

    def __init__(self, figure: go.Figure, t: Translator, *, width: int, height: int | None = None) -> None:
        self.t, self.layout = t, figure.layout.to_plotly_json()
        self.width, self.height = width, height or self.layout.get("height", 380)
        self.axes: dict[str, Axis] = {}
        traces = [trace.to_plotly_json() for trace in figure.data if trace.visible in (None, True)]
        tracer, self.traces = Tracer(self.layout, traces), []
        for position, trace in enumerate(traces):
            x, y = (self._axis(trace.get(f"{letter}axis", letter)) for letter in "xy")
            self.traces.append(Drawn(trace, x, y, tracer.shapes(trace, x, y, colour(position))))
        self.scale = tracer.scale
        self.panels = list(dict.fromkeys((each.x, each.y) for each in self.traces))
        self.panels = self.panels or [(self._axis("x"), self._axis("y"))]
        self.title = Text(f"<b>{text}</b>" if (text := _title_of(self.layout)) else "").wrapped(width)
        self.legend = list(self._legend())
        self.plot = Box(50, 30, width - 10, self.height - 40)
        self._include_data()
        for _ in range(2):  # the margins depend on the ticks, and the ticks on the room that the margins leave
            self._place_axes()
            self.plot = self._within_margins()
        self._place_axes()

    def png(self) -> bytes:
        canvas = Canvas(self.width, self.height)
        for x, y in self.panels:
            if "overlaying" not in y.spec:
                self._paint_grid(canvas, x, y)
        self._paint_shapes(canvas, below=True)
        for trace, x, y, shapes in sorted(self.traces, key=lambda each: _depth(each.trace)):
            for shape in shapes:
                self._paint(canvas, shape, x, y, clipped=trace.get("cliponaxis", True))
        self._paint_shapes(canvas, below=False)
        canvas.clip = None
        for axis in self.axes.values():
            self._paint_axis(canvas, axis)
        for note in self.layout.get("annotations", ()):
            self._paint_note(canvas, note)
        canvas.text(self.title, self.plot.left, 0, "left", "top")
        for left, middle, label, samples in self.legend:
            _paint_key(canvas, left, middle, samples)
            canvas.text(label, left + (_SAMPLE + _GAP) * bool(samples), middle, "left")
        self._paint_colour_bar(canvas)
        return canvas.png()

    def _axis(self, name: str) -> Axis:
        if name not in self.axes:
            self.axes[name] = Axis(name, self.layout.get(f"{name[0]}axis{name[1:]}", {}))
        return self.axes[name]

    def _include_data(self) -> None:
        for trace, x, y, shapes in self.traces:
            for shape in shapes:
                for axis, values in ((x, shape.x), (y, shape.y)):
                    stands = trace["type"] == "bar" and axis is (x if trace.get("orientation") == "h" else y)
                    axis.include(values, padded=not isinstance(shape, Cells))
                    if stands:  # bars start on the axis
                        axis.include(np.clip(values, 0, 0), padded=False)
        for shape in self.layout.get("shapes", ()):
            for letter in "xy":
                if own := self.axes.get(shape.get(f"{letter}ref", letter)):
                    own.include(own.numbers([shape[f"{letter}0"], shape[f"{letter}1"]]))

    def _place_axes(self) -> None:
        groups = {name: axis.spec.get("matches", name) for name, axis in self.axes.items()}
        for name, axis in self.axes.items():
            axis.set_range(
                [each for other in groups if groups[other] == groups[name] for each in self.axes[other].seen]
            )
            domain = self.axes.get(axis.spec.get("overlaying", ""), axis).spec.get("domain", (0, 1))
            axis.start, axis.end = (self._on_paper(axis.letter, share) for share in domain)
        for x, y in self.panels:
            if "scaleanchor" in y.spec:
                excess = y.pixels_a_unit / (y.spec.get("scaleratio", 1) * x.pixels_a_unit)
                (y if excess > 1 else x).widen(max(excess, 1 / excess))
        self.ticks = {axis: axis.ticks(self.t) for axis in self.axes.values()}

    def _on_paper(self, letter: str, share: float) -> float:
        left, top, right, bottom = self.plot
        return left + share * (right - left) if letter == "x" else bottom - share * (bottom - top)

    def _labels(self, axis: Axis) -> tuple[list[tuple[float, Text]], float, Text]:
        """The ticks that are labelled, the room that they take, and the title."""
        spec, across = axis.spec, int(axis.letter == "x")
        if not spec.get("visible", True):
            return [], 0, Text("")
        ticks = self.ticks[axis] if spec.get("showticklabels", True) else []
        depth = max((label.extent[across] + _GAP for _, label in ticks), default=0)
        title = Text(_title_of(spec), TEXT_SIZE + 0.5, 0 if across else -90)
        return ticks, depth, title.wrapped(abs(axis.end - axis.start) + 25)

    def _anchor(self, axis: Axis) -> Axis:
        partner = next(y if x is axis else x for x, y in self.panels if axis in (x, y))
        return self.axes.get(axis.spec.get("anchor", ""), partner)

    def _within_margins(self) -> Box:
        top = max((y + label.extent[1] / 2 for _, y, label, _ in self.legend), default=self.title.extent[1])
        above = (note for note in self.layout.get("annotations", ()) if _is_above(note))
        top += max((Text(note.get("text", "")).extent[1] for note in above), default=0) + 2 * _GAP
        margins = {"left": _GAP, "right": max(3 * _GAP, self.layout.get("margin", {}).get("r", 0) / 1.3), "bottom": 6}
        for axis in self.axes.values():
            _, depth, title = self._labels(axis)
            side = "bottom" if axis.letter == "x" else axis.spec.get("side", "left")
            if side == "right" or self._anchor(axis).spec.get("domain", (0, 1))[0] == 0:
                margins[side] = max(margins[side], depth + title.extent[int(axis.letter == "x")] + 2 * _GAP)
        if self.scale:
            _, depth, title = self._labels(self._colour_axis())
            margins["right"] += _BAR + depth + title.extent[0] + _GAP
        bottom = max(self.height - margins["bottom"], top + 20)
        return Box(margins["left"], top, max(self.width - margins["right"], margins["left"] + 20), bottom)

    def _legend(self) -> Iterator[tuple[float, float, Text, Sequence[Shape]]]:
        """Each entry's place, name and shapes, in rows above the chart."""
        spec = self.layout.get("legend", {})
        named = [each for each in self.traces if each.trace.get("name") and each.trace.get("showlegend", True)]
        named.sort(key=lambda each: each.trace.get("legendrank", 1000))
        entries = [(each.trace["name"], each.shapes) for each in named if each.shapes]
        if not entries or not self.layout.get("showlegend", len(self.traces) > 1):
            return
        entries = entries[::-1] if spec.get("traceorder") == "reversed" else entries
        x, top, depth = 0.0, self.title.extent[1], 0.0
        for name, shapes in [(_title_of(spec), []), *entries][not _title_of(spec) :]:
            label = Text(name).wrapped(self.width - 2 * _SAMPLE)
            length = label.extent[0] + (_SAMPLE + _GAP) * bool(shapes)
            if x and x + length + 2 * _GAP > self.width:
                x, top, depth = 0, top + depth, 0
            depth = max(depth, _ROW, label.extent[1])
            yield x + 2 * _GAP, top + max(_ROW, label.extent[1]) / 2, label, shapes
            x += length + 3 * _GAP

    def _paint_grid(self, canvas: Canvas, x: Axis, y: Axis) -> None:
        canvas.box(_box(x, y), rgba(self.layout.get("plot_bgcolor", "white")))
        for axis, other in ((x, y), (y, x)):
            rules = [(pixel, GRID) for pixel, _ in self.ticks[axis] if axis.spec.get("showgrid", True)]
            if axis.spec.get("zerolinecolor") == INK and axis.shows(axis.at(0)):
                rules.append((float(axis.at(0)), INK))
            if other.spec.get("visible", True):
                rules += [(end, FAINT) for end in (axis.start, axis.end)[: 1 + bool(other.spec.get("mirror"))]]
            for pixel, ink in rules:
                ends = [pixel, pixel], [other.start, other.end]
                canvas.line(*(ends if axis is x else ends[::-1]), Pen(rgba(ink), 0.9))

    def _paint(self, canvas: Canvas, shape: Shape, x_axis: Axis, y_axis: Axis, *, clipped: bool) -> None:
        x, y, box = x_axis.at(shape.x), y_axis.at(shape.y), _box(x_axis, y_axis)
        canvas.clip = box
        if isinstance(shape, Line):
            canvas.line(x, y, shape.pen._replace(width=0.85 * shape.pen.width))
        elif isinstance(shape, Area):  # on a log axis, what reaches down to 0 reaches the axis
            canvas.area(x, np.where(y_axis.is_log & (shape.y <= 0), y_axis.start, y), shape.fill)
        elif isinstance(shape, Cells):
            canvas.cells(x, y, shape.colours, box, gaps=shape.gaps)
        elif (shown := x_axis.shows(x) & y_axis.shows(y) | (not clipped)).any():
            canvas.clip = None
            if isinstance(shape, Label):
                canvas.text(shape.text, x[0], y[0], shape.across, shape.up, shape.colour)
            else:
                canvas.marks(x[shown], y[shown], shape.symbol, shape.size, shape.fill, shape.pen)

    def _paint_axis(self, canvas: Canvas, axis: Axis, edge: float | None = None) -> None:
        ticks, depth, title = self._labels(axis)
        middle, on_right = (axis.start + axis.end) / 2, axis.spec.get("side") == "right"
        edge = edge or (self._anchor(axis).end if on_right else self._anchor(axis).start)
        for pixel, text, away in (*((*tick, _GAP) for tick in ticks), (middle, title, depth + _GAP)):
            if axis.letter == "x":
                canvas.text(text, pixel, edge + away, "right" if -90 < text.angle < 0 else "", "top")
            else:
                canvas.text(text, edge + (away if on_right else -away), pixel, "left" if on_right else "right")

    def _pixel(self, item: Spec, letter: str, key: str) -> float:
        """Where a coordinate of a shape or a note lies."""
        name, _, of_domain = item.get(f"{letter}ref", letter).partition(" ")
        if name not in self.axes:
            return self._on_paper(letter, item.get(key, 0.5))
        axis = self.axes[name]
        if of_domain:
            return float(axis.start + item[key] * (axis.end - axis.start))
        value = axis.numbers([item[key]])[0]
        return float(axis.at(10**value if axis.is_log and key == letter else value))  # as Plotly reads a note

    def _paint_shapes(self, canvas: Canvas, *, below: bool) -> None:
        canvas.clip = self.plot
        for shape in (shape for shape in self.layout.get("shapes", ()) if (shape.get("layer") == "below") == below):
            (x0, x1), (y0, y1) = ([self._pixel(shape, letter, letter + end) for end in "01"] for letter in "xy")
            if shape.get("type") == "line":
                canvas.line([x0, x1], [y0, y1], pen_of(shape.get("line", {}), INK))
            else:
                canvas.box(Box(x0, y0, x1, y1), rgba(shape.get("fillcolor", "none"), shape.get("opacity", 1)))

    def _paint_note(self, canvas: Canvas, note: Spec) -> None:
        x, y = self._pixel(note, "x", "x") + note.get("xshift", 0), self._pixel(note, "y", "y") - note.get("yshift", 0)
        ink = note.get("font", {}).get("color", INK)
        if note.get("showarrow", True):
            tip, x, y = (x, y), x + note.get("ax", -10), y + note.get("ay", -30)
            canvas.line([tip[0], x], [tip[1], y], Pen(rgba(note.get("arrowcolor", ink)), 1))
        sides = _side(note, "x", "left", "right"), _side(note, "y", "bottom", "top")
        behind = rgba(note["bgcolor"]) if "bgcolor" in note else CLEAR
        canvas.text(Text(note.get("text", ""), TEXT_SIZE, note.get("textangle", 0)), x, y, *sides, ink, behind)

    def _colour_axis(self) -> Axis:
        assert self.scale
        axis = Axis("y", {**(self.scale.bar or {}), "side": "right"})
        axis.low, axis.high, axis.start, axis.end = self.scale.low, self.scale.high, self.plot.bottom, self.plot.top
        self.ticks[axis] = axis.ticks(self.t)
        return axis

    def _paint_colour_bar(self, canvas: Canvas) -> None:
        if self.scale:
            axis, left = self._colour_axis(), self.plot.right + 2 * _GAP
            edges = np.linspace(axis.low, axis.high, 65)
            box = Box(left, axis.end, left + _BAR, axis.start)
            canvas.cells(np.array([box.left, box.right]), axis.at(edges), self.scale.colours(edges[1:, None]), box)
            self._paint_axis(canvas, axis, box.right)


def _title_of(spec: Spec) -> str:
    return str((spec.get("title") or {}).get("text") or "")


def _box(x: Axis, y: Axis) -> Box:
    return Box(x.start, y.end, x.end, y.start)


def _depth(trace: Spec) -> tuple[int, Any]:
    """Whatever their order, Plotly draws heat maps, then bars, then points and lines."""
    return trace.get("zorder", 0), {"heatmap": 0, "bar": 1}.get(trace["type"], 2)


def _side(note: Spec, letter: str, low: str, high: str) -> str:
    """The side by which a note is held. On the paper, it is by default the nearest."""
    if (given := note.get(f"{letter}anchor", "auto")) != "auto" or note.get(f"{letter}ref") != "paper":
        return str(given)
    share = note.get(letter, 0.5)
    return low if share < 1 / 3 else high if share > 2 / 3 else ""


def _is_above(note: Spec) -> bool:
    on_paper = note.get("yref", "").endswith(("paper", "domain"))
    return on_paper and note.get("y", 0) >= 1 and note.get("yanchor") == "bottom"


def _paint_key(canvas: Canvas, x: float, y: float, shapes: Sequence[Shape]) -> None:
    """A sample of a trace, for the legend."""
    first = {type(shape): shape for shape in reversed(shapes)}
    if isinstance(area := first.get(Area), Area):
        canvas.box(Box(x, y - 4, x + _SAMPLE, y + 4), area.fill)
    elif isinstance(line := shapes[0] if shapes else None, Line):
        canvas.line([x, x + _SAMPLE], [y, y], line.pen._replace(width=min(line.pen.width, 3)))
    if isinstance(marks := first.get(Marks), Marks):
        canvas.marks([x + _SAMPLE / 2], [y], marks.symbol, float(np.clip(marks.size, 5, 8)), marks.fill, marks.pen)
