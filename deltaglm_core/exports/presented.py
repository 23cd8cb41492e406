"""Tables for people: titled columns that know what kind of value they hold. The report and the workbook share them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd
from babel.numbers import format_decimal

from deltaglm_core.locale import Translator

Kind = Literal["text", "whole", "count", "number", "fixed", "exact", "p"]
"""`whole` is a year or a rank, `number` has three significant digits, `fixed` one decimal, and `exact` all of them."""

SMALLEST_P = 0.001

_PATTERNS = {"text": "General", "whole": "0", "count": "#,##0", "fixed": "#,##0.0", "exact": "General"}
_MOST_DECIMALS = 6
_COLUMNS_ACROSS, _FEWEST_ROWS = 10, 6
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Column:
    title: str
    values: tuple[Any, ...]
    kind: Kind = "text"

    def texts(self, t: Translator) -> list[str]:
        """The values as a reader of that language writes them."""
        return ["" if pd.isna(value) else self._text(value, t) for value in self.values]

    def _text(self, value: Any, t: Translator) -> str:
        match self.kind:
            case "whole":
                return str(int(value))
            case "count":
                return t.count(value)
            case "number" | "fixed":
                pattern = number_pattern(value, self.kind)
                if "E" in pattern or not math.isfinite(value):
                    return t.number(value)
                return format_decimal(value, f"{pattern};−{pattern}", locale=t.language)
            case "exact":
                return t.number(value, digits=12)
            case "p":
                return f"<\u00a0{t.number(SMALLEST_P)}" if value < SMALLEST_P else t.number(value, digits=2)
        return str(value)


def number_pattern(value: float, kind: Kind) -> str:
    """How to show a number, as a pattern that Excel and Babel both read. Its whole part is never rounded."""
    if kind in _PATTERNS:
        return _PATTERNS[kind]
    decimals = 2 - math.floor(math.log10(abs(float(f"{value:.3g}")))) if value and math.isfinite(value) else 0
    return "0.00E+00" if decimals > _MOST_DECIMALS else "#,##0." + "0" * decimals if decimals > 0 else "#,##0"


def column(title: str, values: Iterable[Any], kind: Kind = "text") -> Column:
    return Column(title, tuple(values), kind)


def columns_of(frame: pd.DataFrame) -> list[Column]:
    """A frame whose headers are worded already, its kinds taken from its types."""
    columns = []
    for title, values in frame.items():
        kind: Kind = "text"
        if pd.api.types.is_integer_dtype(values):
            kind = "count"
        elif pd.api.types.is_float_dtype(values):
            kind = "number"
        columns.append(column(str(title), values, kind))
    return columns


def folded(columns: Sequence[Column]) -> list[Column]:
    """A long, narrow table as several parts side by side, so that fifty years take a quarter of a page."""
    length = len(columns[0].values)
    parts = max(min(_COLUMNS_ACROSS // len(columns), math.ceil(length / _FEWEST_ROWS)), 1)
    rows = max(math.ceil(length / parts), 1)
    return [
        replace(each, values=(*each.values[start : start + rows], *[None] * (start + rows - length)))
        for start in range(0, max(length, 1), rows)
        for each in columns
    ]


def xml_text(text: str) -> str:
    """The text without the control codes that Word and Excel files cannot hold."""
    return _NOT_XML.sub("\ufffd", text)


def labelled_cells(frame: pd.DataFrame, t: Translator) -> pd.DataFrame:
    """The frame with the user's labels in the cells that name a column or a term."""
    if not t.labels:
        return frame
    frame, label = frame.copy(), t.plain.escape
    for position in (at for at, dtype in enumerate(frame.dtypes) if dtype.kind == "O"):
        frame.isetitem(position, [label(cell) if isinstance(cell, str) else cell for cell in frame.iloc[:, position]])
    return frame
