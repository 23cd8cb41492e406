"""Latitudes and longitudes written as text, as decimal degrees."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.tables.texts import Texts, extracted, matching, numbers_in
from deltaglm_core.tables.vocabulary import mentions

Axis = Literal["latitude", "longitude"]

# O is Ouest or Oeste, and L is Leste.
_NORTH_SOUTH = "n|s|north|south|nord|sud|norte|sur|sul"
_EAST_WEST = "e|w|o|l|east|west|est|ouest|este|oeste|leste"
_NEGATIVE = "[-−–]|s.*|w.*|o.*"
_SIDE = f"{_NORTH_SOUTH}|{_EAST_WEST}"
_NUMBER = r"\d\d?(?:[.,]\d+)?"
_DEGREE = "[°º˚d]"
_MINUTE = "['’′´`m]"
_SECOND = "(?:[\"”″]|''|’’|´´)"
_BODIES = (
    rf"(?P<packed>\d{{1,7}})(?P<fraction>[.,]\d+)? ?{_DEGREE}?",
    rf"(?P<degree>\d{{1,3}})(?: ?{_DEGREE} ?|[ :-])(?P<minute>{_NUMBER}) ?{_MINUTE}?",
    rf"(?P<degree>\d{{1,3}}) ?{_DEGREE} ?(?P<minute>\d\d?){_MINUTE}(?P<fraction>[.,]\d+)",
    rf"(?P<degree>\d{{1,3}})(?: ?{_DEGREE} ?|[ :-])(?P<minute>\d\d?)(?: ?{_MINUTE} ?|[ :-])"
    rf"(?P<second>{_NUMBER}) ?{_SECOND}?",
)
_FORMS = (
    *(rf"(?:(?P<before>{_SIDE}|[-−–+]) ?)?{body} ?(?P<after>{_SIDE})?\.?" for body in _BODIES),
    rf"(?P<degree>\d{{1,3}}) ?{_DEGREE}? ?(?P<after>[nsewo]) ?(?P<minute>\d\d(?:[.,]\d+)?){_MINUTE}?",
)
PLAINLY_DEGREES = rf".*\d ?[°º˚] ?(\d+[.,]?\d* ?['’′´].*|\d.*({_SIDE})|[nsew])|({_SIDE}) ?\d+ ?[°º˚].*|\d{{6,7}}[nsew]"
"""What can only be a position, whatever its column is called."""


def axis_named(name: str) -> Axis | None:
    return next((axis for axis in get_args(Axis) if mentions(name, axis)), None)


@dataclass(frozen=True)
class Degrees:
    """`values` are NaN for a text that is no position. `axis` is None if no text names a hemisphere."""

    values: Floats
    axis: Axis | None
    sided: Mask

    @classmethod
    def of(cls, texts: Texts) -> "Degrees":
        """One column's texts. They are read together, since the longest shows how digits such as `063000S` divide."""
        north_south = matching(texts, rf"({_NORTH_SOUTH})\W*\d.*|.*\d\W*({_NORTH_SOUTH})[\W\d]*")
        east_west = matching(texts, rf"({_EAST_WEST})\W*\d.*|.*\d\W*({_EAST_WEST})[\W\d]*")
        is_latitude = north_south.sum() > east_west.sum()
        values, pending = np.full(len(texts), np.nan), ~(east_west if is_latitude else north_south)
        for form in _FORMS:
            found, parts = extracted(texts, form, among=pending)
            if found.any():
                sides = [parts[name] for name in ("before", "after") if name in parts]
                negative = np.logical_or.reduce([matching(side, _NEGATIVE) for side in sides])
                size = _unpacked(parts, 2 if is_latitude else 3) if "packed" in parts else _added(parts)
                values[found] = np.where(size <= (90 if is_latitude else 360), np.where(negative, -size, size), np.nan)
                pending &= ~found
        sided = north_south | east_west
        return cls(values + 0.0, ("latitude" if is_latitude else "longitude") if sided.any() else None, sided)


def _added(parts: dict[str, Texts]) -> Floats:
    minutes = numbers_in(parts, "minute") + numbers_in(parts, "fraction")
    return _sexagesimal(numbers_in(parts, "degree"), minutes, numbers_in(parts, "second"))


def _unpacked(parts: dict[str, Texts], degree_digits: int) -> Floats:
    """Degrees, then two digits of minutes, then two of seconds, with no sign between them."""
    whole, fraction = numbers_in(parts, "packed"), numbers_in(parts, "fraction")
    digits = pc.max(pc.binary_length(parts["packed"])).as_py()
    if digits <= degree_digits and whole.max() <= 360:
        return whole + fraction
    if digits <= degree_digits + 2 and (digits < 5 or whole.max() <= 18_000):
        return _sexagesimal(whole // 100, whole % 100 + fraction, 0.0)
    last = whole % 100 + fraction
    if (last > 60).mean() > 0.1:  # hundredths of a minute, as a GPS shows them
        last = last * 0.6
    return _sexagesimal(whole // 10_000, whole // 100 % 100, last)


def _sexagesimal(degrees: Floats, minutes: Floats, seconds: Floats | float) -> Floats:
    return np.where((minutes <= 60) & (seconds <= 60), (3600 * degrees + 60 * minutes + seconds) / 3600, np.nan)
