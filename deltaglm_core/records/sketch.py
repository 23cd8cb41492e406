"""Zones while they are being drawn."""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal, Self

import numpy as np

from deltaglm_core.arrays import Floats, sum_by
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.frame import Frame
from deltaglm_core.locale import Translator
from deltaglm_core.records.zones import sides_at
from deltaglm_core.study.map_steps import MAX_LINES, Line, Zones
from deltaglm_core.study.shapes import polygon_from, polygon_text

Point = tuple[float, float]
Way = Literal["lines", "polygons", "file"]

_MAX_TYPED_CORNERS = 60
_NEARLY_STRAIGHT = 0.04
_COMPASS = {"SN": ("south", "north"), "WE": ("west", "east")}


@dataclass(frozen=True)
class Sketch:
    """Lines and polygons are both kept, so that trying another `way` loses nothing. `names` are those typed."""

    way: Way = "lines"
    lines: tuple[Line, ...] = ()
    names: dict[str, str] = field(default_factory=dict)
    polygons: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, step: Zones | None) -> Self:
        if step is None:
            return cls()
        return cls("lines" if step.lines else "polygons", step.lines, step.names, tuple(step.polygons.items()))

    @property
    def handles(self) -> list[Point]:
        """The points that can be moved."""
        if self.way == "lines":
            return [point for line in self.lines for point in (line[:2], line[2:])]
        if self.way == "file":
            return []
        return list(dict.fromkeys(point for _, text in self.polygons for point in corners_of(text) or ()))

    def drawn(self, points: list[Point], frame: Frame, t: Translator) -> Self:
        """With one more line or polygon. A line that is nearly a parallel or a meridian becomes one."""
        points = [(frame.rounded(x), frame.rounded(y)) for x, y in points]
        if self.way != "lines":
            return self.with_polygon(len(self.polygons), points, t)
        (x1, y1), (x2, y2) = points
        across, up = abs(x2 - x1) / frame.stretch, abs(y2 - y1)
        if up < _NEARLY_STRAIGHT * across:
            y1 = y2 = frame.rounded((y1 + y2) / 2)
        elif across < _NEARLY_STRAIGHT * up:
            x1 = x2 = frame.rounded((x1 + x2) / 2)
        return self.with_line(len(self.lines), (x1, y1, x2, y2))

    def moved(self, handle: int, to: Point, frame: Frame, t: Translator) -> Self:
        """With a handle elsewhere. A corner that polygons share moves in all of them."""
        old, new = self.handles[handle], (frame.rounded(to[0]), frame.rounded(to[1]))
        if self.way == "lines":
            line = self.lines[handle // 2]
            return self.with_line(handle // 2, (*line[:2], *new) if handle % 2 else (*new, *line[2:]))
        sketch = self
        for number, (_, text) in enumerate(self.polygons):
            if old in (corners := corners_of(text) or []):
                sketch = sketch.with_polygon(number, [new if corner == old else corner for corner in corners], t)
        return sketch

    def with_line(self, number: int, line: Line | None) -> Self:
        """With a line added, replaced or (None) removed. Typed names last for as long as the zones' sides do."""
        if line and line[:2] == line[2:]:
            raise DeltaGLMError("zones.line_is_point")
        lines = (*self.lines[:number], *([line] if line else []), *self.lines[number + 1 :])
        if len(lines) > MAX_LINES:
            raise DeltaGLMError("zones.too_many_lines", limit=MAX_LINES)
        return replace(self, lines=lines, names=self.names if len(lines) == len(self.lines) else {})

    def with_polygon(self, number: int, corners: list[Point] | None, t: Translator) -> Self:
        """With a polygon added, replaced or (None) removed."""
        import shapely

        new = []
        if corners is not None:
            if len(set(corners)) < 3 or (text := polygon_text(shapely.Polygon(corners))) is None:
                raise DeltaGLMError("zones.three_corners")
            taken = [name for name, _ in self.polygons]
            free = (name for n in count(1) if (name := t.plain("zones.numbered", number=n)) not in taken)
            new = [(taken[number] if number < len(taken) else next(free), text)]
        return replace(self, polygons=(*self.polygons[:number], *new, *self.polygons[number + 1 :]))

    def with_polygon_named(self, number: int, name: str) -> Self:
        if not name or name in [other for n, (other, _) in enumerate(self.polygons) if n != number]:
            raise DeltaGLMError("zones.own_name")
        renamed = (name, self.polygons[number][1])
        return replace(self, polygons=(*self.polygons[:number], renamed, *self.polygons[number + 1 :]))


def corners_of(text: str) -> list[Point] | None:
    """The corners of a polygon that is simple enough to edit by hand."""
    polygon = polygon_from(text)
    if polygon.geom_type != "Polygon" or polygon.interiors or len(polygon.exterior.coords) > _MAX_TYPED_CORNERS + 1:
        return None
    return list(polygon.exterior.coords)[:-1]


def zones_between(
    lines: tuple[Line, ...], east: Floats, north: Floats, frame: Frame, t: Translator
) -> dict[str, tuple[str, int]]:
    """For each zone that holds positions, by its sides and in the map's order: a name to propose, and its count."""
    sides = sides_at(lines, east, north, degrees=frame.degrees)
    codes, counts = list(sides.categories), np.bincount(sides.codes, minlength=len(sides.categories))
    directions = {"SN" if letter in "SN" else "WE" for letter in codes[0]}
    along = north if "SN" in directions else frame.eastings(east)
    order = np.argsort(sum_by(sides.codes, along) / counts)
    if len(directions) == 1 and len(codes) in (2, 3):
        first, last = _COMPASS[directions.pop()]
        words = [first, *["centre"] * (len(codes) - 2), last]
        names = [t.plain(f"zones.name_{word}") for word in words]
    elif len(lines) == len(directions) == 2:
        corners = [sorted(codes[n], key="SNWE".index) for n in order]
        names = [t.plain(f"zones.name_{''.join(corner).lower()}") for corner in corners]
    else:
        names = [t.plain("zones.numbered", number=n + 1) for n in range(len(codes))]
    return {codes[n]: (name, int(counts[n])) for n, name in zip(order, names, strict=True)}
