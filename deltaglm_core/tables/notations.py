"""Numbers in the trade's own notations: traces, clock times and positions. The whole column decides what a cell is."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.tables.clock import CLOCK_LIKE, HOURS_AND_MINUTES, clock_hours
from deltaglm_core.tables.degrees import PLAINLY_DEGREES, Degrees, axis_named
from deltaglm_core.tables.numbers import decimal_numbers
from deltaglm_core.tables.raw import RawColumn
from deltaglm_core.tables.table import Meaning
from deltaglm_core.tables.texts import matching

_PLAIN_TRACE = r"[<≤]=? ?0*[.,]\d+|tr\.?|[a-zéçí]{4,}"
_FEW_CLASSES = 12
_SAMPLED = 200


@dataclass(frozen=True)
class Converted:
    """A number for each of a column's texts, NaN for those that are not in its notation."""

    meaning: Meaning
    values: Floats


def are_traces(column: RawColumn, marked: Mask, numbers: Floats) -> bool:
    """Whether marks such as `<1`, `+` or `T` stand among amounts, and not among a few classes or codes."""
    marks = column.texts.filter(marked)
    if matching(marks, _PLAIN_TRACE).all():
        return True
    amounts = np.unique(numbers[numbers >= 0])
    positive = amounts[amounts > 0]
    if not len(positive):
        return len(amounts) > 0
    limits = decimal_numbers(pc.utf8_ltrim(marks, "<≤= "))
    if (limits > np.median(positive)).any():
        return False
    is_a_list = (amounts == np.floor(amounts)).all() and len(amounts) <= _FEW_CLASSES
    return not is_a_list or (amounts[0] == 0 and amounts[-1] >= len(amounts))


def converted(name: str, column: RawColumn, valued: Mask, is_number: Mask) -> Converted | None:
    """The column's texts as degrees or as hours, if that is how some of them are written."""
    written = valued & ~is_number
    if not written.any():
        return None
    axis, sample = axis_named(name), column.texts.take(np.flatnonzero(written)[:_SAMPLED])
    if axis or matching(sample, PLAINLY_DEGREES).mean() > 0.5:
        degrees = Degrees.of(pc.if_else(written, column.texts, ""))
        is_marked = degrees.sided | column.shapes.matching(r".*[°º˚'].*|\D?\d+[ :]\d.*")
        if (axis := degrees.axis or axis) and (is_marked & ~np.isnan(degrees.values)).any():
            # Beside 17°30' W, a bare 17.5 may have lost its side; a negative number, or one beside N or E, has not.
            plain = decimal_numbers(column.texts)
            signed = (plain <= 0) | (plain < 0).any() | ~(degrees.values < 0).any()
            plain = np.where(signed & (abs(plain) <= (90 if axis == "latitude" else 180)), plain, np.nan)
            return Converted(axis, np.where(is_number, plain, degrees.values))
    if matching(sample, CLOCK_LIKE).any() and np.isnan(clock_hours(sample)).mean() < 0.5:
        if not _has_minutes(column, written):
            return None
        # Beside 01:15, a bare 45 may be hours or minutes.
        return Converted("hours", np.where(decimal_numbers(column.texts) == 0, 0.0, clock_hours(column.texts)))
    return None


def _has_minutes(column: RawColumn, written: Mask) -> bool:
    """`2H` alone may be a code, such as a fishing division."""
    if (column.shapes.matching(rf"{HOURS_AND_MINUTES}|.* ?(min|mn|h[oer]).*|.*\d h") & written).any():
        return True
    return bool(column.shapes.matching(r"(?-i:[\d.,]+h)")[written].all())
