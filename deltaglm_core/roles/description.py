"""The columns that describe a haul or trip: who fished, where, and for how long."""

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats
from deltaglm_core.roles.columns import Columns, Kind
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.roles import numbers_in
from deltaglm_core.roles.values import Values
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.models import Position
from deltaglm_core.study.roles import Roles
from deltaglm_core.study.steps import Drop
from deltaglm_core.tables.levels import as_typed, levels_of
from deltaglm_core.tables.vocabulary import ideas_of, mentions, other_words

_MOST_KILOMETRES = 20_000  # a larger coordinate is in metres


def further_roles(hauls: Columns, new: NewSteps) -> Roles:
    kinds: tuple[Kind, ...] = ("vessel", "gear", "depth", "date", "trip", "haul")
    return Roles.checked(**{kind: hauls.plainest(kind) for kind in kinds}, hour=time_of_day(hauls, new))


def time_of_day(hauls: Columns, new: NewSteps) -> str | None:
    """The column of day and night or of the hour. A start such as 1130, or a date with its time, needs a step."""
    frame = hauls.frame
    for name in sorted(hauls.of("hour"), key=lambda name: not Values(frame[name]).few_levels):
        if frame[name].notna().mean() > 0.8:
            return name
    for name in hauls.of("start", "day", "date"):
        cells = frame[name].dropna()
        if len(cells) <= 0.8 * len(frame):
            continue
        if cells.dtype.kind == "M" and cells.dt.hour.value_counts(normalize=True).max() < 0.5:
            return new.derive("hour", f"hour({quoted(name)})")
        is_clock = hauls[name].kind == "start" or mentions(name, "time")
        if cells.dtype.kind == "f" and is_clock and (values := Values(cells)).times and not values.few_levels:
            return new.derive("hour", f"clock({quoted(name)})" if values.hhmm else quoted(name))
    return hauls.plainest("hour")


def position_of(hauls: Columns, new: NewSteps) -> Position | None:
    """In decimal degrees if the table has them, DDMM.mm or DDMMSS, else in kilometres."""
    for longitude, latitude in _pairs(hauls, "longitude", "latitude"):
        east, north = (np.abs(numbers_in(hauls.frame, name)) for name in (longitude, latitude))
        known = (east > 0) & (north > 0)
        east, north = east[known], north[known]
        if not known.any():
            continue
        if np.mean((east <= 360) & (north <= 90)) > 0.9:
            return Position(longitude=longitude, latitude=latitude)
        if form := _packed_form(east, north):
            return Position(
                longitude=new.derive("longitude", form.format(quoted(longitude))),
                latitude=new.derive("latitude", form.format(quoted(latitude))),
            )
    for x, y in _pairs(hauls, "east", "north"):
        largest = max(np.nanmedian(np.abs(numbers_in(hauls.frame, name))) for name in (x, y))
        if largest > _MOST_KILOMETRES:
            return Position(x=new.derive("x", f"{quoted(x)} / 1000"), y=new.derive("y", f"{quoted(y)} / 1000"))
        if largest > 180:  # smaller ones might as well be degrees
            return Position(x=x, y=y)
    return None


def _packed_form(east: Floats, north: Floats) -> str | None:
    """The formula for positions written DDMM.mm, DDMMSS, or DDMMmm with hundredths of a minute."""

    def are_minutes(scale: int) -> bool:
        x, y = east / scale, north / scale
        return bool(np.mean((x <= 18_000) & (y <= 9_000) & (x % 100 < 60) & (y % 100 < 60)) > 0.98)

    if are_minutes(1):
        return "degrees({})"
    if not are_minutes(100):
        return None
    return "degrees(degrees({}))" if np.mean((east % 100 <= 60) & (north % 100 <= 60)) > 0.98 else "degrees({} / 100)"


def _pairs(hauls: Columns, across: Kind, up: Kind) -> list[tuple[str, str]]:
    """Columns of numbers whose names differ by those words alone, the fullest first."""
    frame = hauls.frame
    ones, others = ([name for name in hauls.of(kind) if _holds_numbers(frame[name])] for kind in (across, up))

    def rest(name: str, idea: str) -> tuple[object, ...]:
        return (*other_words(name, idea), *filter(str.isdigit, name))

    pairs = [(one, other) for one in ones for other in others if rest(one, across) == rest(other, up)]
    pairs = pairs or list(zip(ones[:1], others, strict=False))
    return sorted(pairs, key=lambda pair: -round(float(frame[list(pair)].notna().all(axis=1).mean()), 1))


def _holds_numbers(column: pd.Series) -> bool:
    """Digits with a leading zero, as in 063000, are read as a code."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return bool(column.cat.categories.str.fullmatch(r"\d+").all())
    return column.dtype.kind == "f"


def duration_of(hauls: Columns, new: NewSteps) -> str | None:
    """A new column of the hours from a start to an end; of the days, both counted, if the table gives only dates."""
    frame = hauls.frame
    for start in hauls.of("start"):
        for end in hauls.of("end"):
            times = [f"clock({quoted(n)})" if Values(frame[n]).hhmm else quoted(n) for n in (start, end)]
            if frame[start].dtype.kind == frame[end].dtype.kind == "f":
                return new.derive("hours", f"hours({', '.join(times)})")
    dates = [name for name in hauls.of("date") if frame[name].dtype.kind == "M" and frame[name].notna().mean() > 0.5]
    starts = [name for name in dates if "start" in ideas_of(name)] or dates[:1]
    ends = [
        name for name in dates if name not in starts[:1] and not ideas_of(name).isdisjoint(("end", "haul", "catch"))
    ]
    if not (starts and ends) or (frame[ends[0]] >= frame[starts[0]]).mean() < 0.5:
        return None
    hours = f"hours({quoted(starts[0])}, {quoted(ends[0])})"
    whole_days = all((cells := frame[name].dropna()).equals(cells.dt.normalize()) for name in (starts[0], ends[0]))
    return new.derive("days", f"{hours} / 24 + 1") if whole_days else new.derive("hours", hours)


def invalid_hauls(hauls: Columns) -> list[Drop]:
    """The steps that drop the few rows which the table itself marks as not valid."""
    steps = []
    for name in (name for name in hauls.of("validity") if not other_words(name, "valid", "haul", "trip")):
        levels = levels_of(hauls.frame[name])
        refused = [level for level in levels.categories if level == "0" or "refused" in ideas_of(level)]
        if refused and pd.Series(levels).isin(refused).mean() < 0.5:
            steps.append(Drop(drop=name, values=tuple(map(as_typed, refused))))
    return steps
