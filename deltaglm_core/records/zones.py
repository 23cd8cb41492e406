"""What the steps that read a position do to a table."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Mask, around
from deltaglm_core.findings import Finding
from deltaglm_core.geography.soundness import PositionFaults, position_faults
from deltaglm_core.locale import Message
from deltaglm_core.study.map_steps import DropPositions, Line, Zones, sides_of
from deltaglm_core.study.models import Position
from deltaglm_core.study.shapes import inside, polygon_from

if TYPE_CHECKING:
    from deltaglm_core.records.sheet import Sheet

_ON_THE_LINE = 1e-9


def kept_positions(sheet: "Sheet", position: Position) -> tuple[Floats, Floats]:
    """East and north for each row of the file; NaN in those that a step took."""
    east, north = (np.where(sheet.kept, sheet.numbers(name), np.nan) for name in position.columns)
    return east, north


def faults_in(sheet: "Sheet", position: Position, *, land: bool = True) -> PositionFaults:
    return position_faults(*kept_positions(sheet, position), degrees=position.in_degrees, land=land)


def dropped(sheet: "Sheet", step: DropPositions) -> Mask:
    faults = faults_in(sheet, step.position, land="inland" in step.drop_positions).by_kind
    return np.any([faults[kind] for kind in step.drop_positions], axis=0)


def zoned(sheet: "Sheet", step: Zones) -> tuple[pd.Categorical, list[Finding]]:
    """Each row's zone, and notes on the rows that have none, or two.

    Lines have no end, so they would give a zone to any mistyped position: those get none.
    """
    east, north = kept_positions(sheet, step.position)
    if step.lines:
        east = np.where(faults_in(sheet, step.position, land=False).sound, east, np.nan)
    zones, notes = zone_of(step, east, north), []
    if count := int((sheet.kept & (zones.codes < 0)).sum()):
        kind = "unsound" if step.lines else "outside"
        notes.append(Finding(kind, Message("zones.unsound" if step.lines else "zones.outside", count=count), count))
    if step.polygons and (count := _in_two_polygons(step, east, north)):
        notes.append(Finding("overlap", Message("zones.overlap", count=count), count))
    return zones, notes


def zone_of(step: Zones, east: Floats, north: Floats) -> pd.Categorical:
    """Each position's zone, in the order written. Where polygons overlap, the first one wins."""
    if step.lines:
        sides = sides_at(step.lines, east, north, degrees=step.position.in_degrees)
        names = [step.names.get(code, code) for code in sides.categories]
        order = pd.Index(list(dict.fromkeys([*step.names.values(), *names])), dtype="str")
        return pd.Categorical.from_codes(np.append(order.get_indexer(names), -1)[sides.codes], order, ordered=True)
    codes = np.full(len(east), -1)
    for code, text in enumerate(step.polygons.values()):
        free = np.flatnonzero(codes < 0)
        codes[free[inside(polygon_from(text), east[free], north[free], degrees=step.position.in_degrees)]] = code
    return pd.Categorical.from_codes(codes, pd.Index(list(step.polygons), dtype="str"), ordered=True)


def sides_at(lines: tuple[Line, ...], east: Floats, north: Floats, *, degrees: bool) -> pd.Categorical:
    """Each position's side of every line, such as `NS`. Only the combinations that occur are levels."""
    known = np.isfinite(east) & np.isfinite(north)
    x, y, bits = east[known], north[known], np.zeros(known.sum(), dtype=np.int64)
    for bit, line in enumerate(lines):
        x1, y1, x2, y2 = line
        along = around(x, (x1 + x2) / 2) if degrees else x
        if sides_of(line) == "SN":
            beyond = y - y1 - (along - x1) * (y2 - y1) / (x2 - x1)
        else:
            beyond = along - x1 - (y - y1) * (x2 - x1) / (y2 - y1)
        bits |= (beyond >= -_ON_THE_LINE).astype(np.int64) << bit
    codes = np.full(len(east), -1)
    codes[known], found = pd.factorize(bits, sort=True)
    names = ["".join(sides_of(line)[number >> bit & 1] for bit, line in enumerate(lines)) for number in found]
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"))


def describe(step: Zones | DropPositions) -> Message:
    """One line that says what the step does."""
    if isinstance(step, DropPositions):
        faults = [Message(f"zones.fault_{kind}") for kind in step.drop_positions]
        return Message("zones.is_drop", columns=step.position.columns, faults=faults)
    if step.polygons:
        return Message("zones.is_polygons", into=step.zones, count=len(step.polygons), names=list(step.polygons))
    said = Message("zones.is_lines", into=step.zones, count=len(step.lines))
    return Message("zones.named", step=said, names=list(dict.fromkeys(step.names.values()))) if step.names else said


def _in_two_polygons(step: Zones, east: Floats, north: Floats) -> int:
    """Positions on an edge that two polygons share are not counted."""
    import shapely

    polygons = np.array([polygon_from(text) for text in step.polygons.values()])
    first, second = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    shared = shapely.intersection(polygons[first[first < second]], polygons[second[first < second]])
    overlap = shapely.union_all(shapely.buffer(shared, -1e-5))
    return 0 if overlap.is_empty else int(inside(overlap, east, north, degrees=step.position.in_degrees).sum())
