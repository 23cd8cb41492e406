"""The steps that read a position: zones, and dropping the positions that cannot be right."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from deltaglm_core.study.base import InvalidError, Name, Number, Part
from deltaglm_core.study.models import Position

MAX_LINES = 12
MAX_ZONES = 500

Line = tuple[Number, Number, Number, Number]
"""East and north of one point, then of another. The line goes on beyond them."""

PositionFault = Literal["empty", "off_globe", "zero", "wrong_sign", "far", "inland"]


class Zones(Part):
    """A column of zones, cut by `lines` or outlined by `polygons` (each a name and its well-known text).

    A zone between lines is known by its side of each line in turn, such as `NS`, and `names` renames it.
    """

    zones: Name
    position: Position
    lines: Annotated[tuple[Line, ...], Field(max_length=MAX_LINES)] = ()
    names: dict[str, Name] = Field(default_factory=dict)
    polygons: Annotated[dict[Name, str], Field(max_length=MAX_ZONES)] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _shapes_are_sound(self) -> Self:
        if bool(self.lines) == bool(self.polygons):
            raise InvalidError("steps.one_of", first="lines", second="polygons")
        if any(line[:2] == line[2:] for line in self.lines):
            raise InvalidError("zones.line_is_point")
        if any(not name.strip() for name in (*self.names.values(), *self.polygons)):
            raise InvalidError("steps.label_empty")
        for sides in self.names:
            if not self.lines or not re.fullmatch("".join(f"[{sides_of(line)}]" for line in self.lines), sides):
                raise InvalidError("zones.bad_sides", sides=sides, pairs=["/".join(sides_of(x)) for x in self.lines])
        for name, text in self.polygons.items():
            from deltaglm_core.study.shapes import polygon_from  # a study without polygons opens without NumPy

            if polygon_from(text) is None:
                raise InvalidError("zones.bad_polygon", name=name)
        return self


class DropPositions(Part):
    """Drop the rows whose position has one of these faults."""

    drop_positions: Annotated[tuple[PositionFault, ...], Field(min_length=1)]
    position: Position


def sides_of(line: Line) -> str:
    """The letters of a line's two sides. A position on the line is on the second."""
    return "WE" if abs(line[3] - line[1]) > abs(line[2] - line[0]) else "SN"
