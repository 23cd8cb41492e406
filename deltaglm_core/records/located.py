"""Where a series' rows and records lie."""

from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.frame import Frame
from deltaglm_core.geography.soundness import position_faults
from deltaglm_core.records import Records
from deltaglm_core.records.positions import position_columns
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.models import Position
from deltaglm_core.study.steps import columns_read
from deltaglm_core.tables.columns import as_numbers
from deltaglm_core.tables.names import name_key


@dataclass(frozen=True, eq=False)
class Located:
    """`shown` marks the entries that a map can show. The other arrays hold those alone."""

    shown: Mask
    east: Floats
    north: Floats
    inland: Mask
    frame: Frame

    @classmethod
    def of(cls, east: Floats, north: Floats, position: Position) -> "Located":
        faults = position_faults(east, north, degrees=position.in_degrees)
        shown = faults.sound | faults.inland
        if not shown.any():
            raise DeltaGLMError("positions.none", columns=position.columns)
        frame = Frame.around(east[shown], north[shown], degrees=position.in_degrees)
        return cls(shown, frame.eastings(east[shown]), north[shown], faults.inland[shown], frame)

    @classmethod
    def of_records(cls, records: Records, position: Position) -> "Located":
        east, north = (record_numbers(records, column) for column in position.columns)
        return cls.of(east, north, position)


def record_numbers(records: Records, column: str) -> Floats:
    return np.asarray(as_numbers(records.values_of(column).to_frame(column), column))


def position_of(series: Series, sheet: Sheet) -> Position | None:
    """The series' position, or that of its zones, or else the columns named like one, those that a step reads first."""
    for position in (series.position, *(step.position for step in series.steps if isinstance(step, Zones))):
        if position and all(map(sheet.has, position.columns)):
            return position
    read = {name_key(name) for step in series.steps for name in columns_read(step)}
    pairs = sorted(position_columns(sheet), key=lambda pair: read.isdisjoint(map(name_key, pair)))
    return Position(longitude=pairs[0][0], latitude=pairs[0][1]) if pairs else None
