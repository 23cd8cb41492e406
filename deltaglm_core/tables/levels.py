"""A column's values as the levels of a factor."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from numbers import Integral, Real

import numpy as np
import pandas as pd
import pyarrow as pa

from deltaglm_core.study.base import Level
from deltaglm_core.tables.clock import clock_hours
from deltaglm_core.tables.degrees import Degrees
from deltaglm_core.tables.words import BOOLEANS, folded, month_number

_WHOLE_WITH_ZEROS = re.compile(r"(-?(?:0|[1-9]\d*))\.0+", re.ASCII)
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?(?:e[+-]\d{1,3})?", re.ASCII)
_DIGITS = re.compile(r"((?:(?<![\w.])-)?\d+(?:[.,]\d+)?)", re.ASCII)
# Between digits, or before one at the start, a mark is part of the meaning: 1-10m is not 11-0m, nor 1.5m 15m.
_STRAY_MARKS = re.compile(r"(?<=[^\W\d])[\s_.,;'’-]+|[\s_.,;'’-]+(?=[^\W\d])|[\s.,;]+$")
_BELOW, _ABOVE = ("<", "≤"), (">", "≥")


def level_text(value: object) -> str:
    """The one spelling of a level: `2004`, `2004.0` and `"2004"` give `"2004"`, and `True` gives `"TRUE"`."""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        number = float(value)
        return str(int(number)) if number.is_integer() and abs(number) < 1e16 else repr(number)
    if isinstance(value, date | np.datetime64):
        return pd.Timestamp(value).isoformat(sep=" ").removesuffix(" 00:00:00")
    text = unicodedata.normalize("NFC", str(value)).strip()
    return whole[1] if (whole := _WHOLE_WITH_ZEROS.fullmatch(text)) else text


def spelling_key(level: str) -> str:
    """What the spellings of a name share: it has no case, accents, spaces or punctuation. A number stays as it is."""
    return _STRAY_MARKS.sub("", folded(level)) if any(map(str.isalpha, level)) else level


def levels_of(column: pd.Series) -> pd.Categorical:
    """A column as text levels in natural order, none unused. An ordered categorical keeps its own order."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, values, ordered = column.array.codes, column.cat.categories, column.cat.ordered
    else:
        (codes, values), ordered = pd.factorize(column, sort=column.dtype.kind in "fiubM"), False
    used = np.flatnonzero(np.bincount(codes.astype(np.intp) + 1, minlength=len(values) + 1)[1:])
    texts = [level_text(value) for value in values[used].tolist()]
    levels = [text for text in dict.fromkeys(texts) if text]
    if not ordered and column.dtype.kind not in "fiubM":
        levels = natural_order(levels)
    position = {level: index for index, level in enumerate(levels)}
    recoded = np.full(len(values) + 1, -1, dtype=np.int32)
    recoded[used] = [position.get(text, -1) for text in texts]
    return pd.Categorical.from_codes(recoded[codes], pd.Index(levels, dtype="str"), ordered=ordered, validate=False)


def natural_order(levels: Sequence[str]) -> list[str]:
    """Levels as a reader expects them: `<5`, `5-10`, `10-15`, `>15`; `V2` before `V10`; months by the calendar."""
    if all(month_number(level) for level in levels):
        return sorted(levels, key=lambda level: (month_number(level), level))
    return sorted(levels, key=_natural_key)


def _natural_key(level: str) -> tuple[object, ...]:
    side = -1 if level.startswith(_BELOW) else 1 if level.startswith(_ABOVE) else 0
    parts = _DIGITS.split(folded(level).lstrip("<>≤≥=([] "))
    pieces = [float(part.replace(",", ".")) if index % 2 else part for index, part in enumerate(parts)]
    return pieces[:2], side, pieces[2:], level


def match_level(levels: Sequence[str], value: object) -> int | None:
    """The position of the level that a study's value names. A number names the one code equal to it: 7 names `07`.

    A clock time or a position names the number that such a cell is read as.
    """
    text, levels = level_text(value), list(levels)
    if text in levels:
        return levels.index(text)
    if _NUMBER.fullmatch(text):
        exact = Decimal(text)
        equal = [index for index, level in enumerate(levels) if _NUMBER.fullmatch(level) and Decimal(level) == exact]
        return equal[0] if len(equal) == 1 else None
    if text[:1].isdigit() and not np.isnan(number := _hours_or_degrees(text)):
        return levels.index(spelt) if (spelt := level_text(number)) in levels else None
    truth = BOOLEANS.get(text.lower())
    return levels.index(truth) if truth in levels else None


def _hours_or_degrees(text: str) -> float:
    texts = pa.array([text])
    if re.search("[:hH]|min|mn", text) and not np.isnan(hours := clock_hours(texts)[0]):
        return float(hours)
    return float(Degrees.of(texts).values[0]) if re.search("[°º]|[NSEWO]$", text) else np.nan


def as_typed(level: str) -> Level:
    """A level as a person would write it in a study: 2004 without quotation marks, "007" with them."""
    return int(level) if re.fullmatch(r"0|-?[1-9][0-9]{0,14}", level) else level
