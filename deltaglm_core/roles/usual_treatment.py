"""How a column had best enter a model, for a user who has only said that it should."""

import pandas as pd

from deltaglm_core.study.models import DEFAULT_KNOTS, Smooth
from deltaglm_core.study.treatments import Treatment
from deltaglm_core.tables.vocabulary import ideas_of, mentions

MAX_CLASSES = 12
"""A factor with more levels is better taken at random, and a number with more values as a curve."""

_CODES = ("identifier", "vessel", "zone", "port", "haul", "trip")
_CYCLES = {"month": (0.5, 12.5), "week": (0.5, 53.5), "hour": (0.0, 24.0), "day_of_year": (0.5, 366.5)}
_CYCLIC_KNOTS = 7
_FEWEST_VALUES = 4


def can_be_curve(cells: pd.Series) -> bool:
    return cells.dtype.kind == "f" and cells.nunique() >= _FEWEST_VALUES


def is_code(cells: pd.Series) -> bool:
    """Whether a column's numbers name things. Those of `vessel_length` and `station_depth` measure them."""
    ideas = ideas_of(str(cells.name))
    return not ideas.isdisjoint((*_CODES, "count")) and ideas.isdisjoint(("tally", "size", "power", "depth"))


def usual_treatment(cells: pd.Series) -> Treatment:
    """A curve for a measure or a month, random for many names or codes, and classes for a few."""
    many = cells.nunique() > MAX_CLASSES
    if can_be_curve(cells) and not is_code(cells) and (many or usual_period(cells)):
        return "curve"
    return "random" if many else "classes"


def usual_period(cells: pd.Series) -> tuple[float, float] | None:
    """The cycle of a column that is named as a month, a week, an hour or a day of the year, and lies within one."""
    named = (period for idea, period in _CYCLES.items() if mentions(str(cells.name), idea))
    return next((period for period in named if cells.dropna().between(*period).all()), None)


def usual_smooth(cells: pd.Series) -> Smooth:
    """A curve with no more knots than the column has values, whose ends join if the column is a cycle."""
    period = usual_period(cells)
    knots = min(_CYCLIC_KNOTS if period else DEFAULT_KNOTS, cells.nunique())
    return Smooth(column=str(cells.name), knots=knots, period=period)
