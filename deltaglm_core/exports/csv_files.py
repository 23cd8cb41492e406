"""Tables as CSV: numbers at full precision, and text that no spreadsheet takes for a formula."""

import math
import re
from datetime import datetime
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+([.,]\d+)?([eE][+-]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def csv_bytes(frame: pd.DataFrame, *, french_excel: bool = False, missing: str = "") -> bytes:
    """The frame as UTF-8 CSV, without its row labels.

    The French Excel form has semicolons, decimal commas, and the byte-order mark by which Excel knows UTF-8.
    """
    separator, decimal, line_end = (";", ",", "\r\n") if french_excel else (",", ".", "\n")
    header = [_text(str(name)) for name in frame.columns]
    columns = [_cells(frame.iloc[:, position], decimal, missing) for position in range(frame.shape[1])]
    lines = (separator.join(row) or '""' for row in (header, *zip(*columns, strict=True)))
    return (line_end.join(lines) + line_end).encode("utf-8-sig" if french_excel else "utf-8", errors="replace")


def inert(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would otherwise compute it."""
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number; a whole one has no decimals."""
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    return repr(float(value) + 0.0).removesuffix(".0")


def _cells(column: pd.Series, decimal: str, missing: str) -> list[str]:
    if column.dtype == object:  # it may mix 1 and True, which factorising would confuse
        return [missing if pd.isna(value) else _cell(value, decimal) for value in column]
    codes, distinct = pd.factorize(column)
    return np.array([*(_cell(value, decimal) for value in distinct), missing], dtype=object)[codes].tolist()


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return number_text(float(value)).replace(".", decimal)
    if isinstance(value, datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return _text(str(value))


def _text(text: str) -> str:
    text = inert(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
