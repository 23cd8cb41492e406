"""Numbers that stand for no value, such as −9, 999 and netCDF's 9.97e36."""

import math

import numpy as np

from deltaglm_core.arrays import Floats
from deltaglm_core.records.catch import IMPOSSIBLY_LARGE
from deltaglm_core.study.steps import Blank

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99_999, 999_999, 9_999_999, 32_767, 2_147_483_647)
_CODES = (-1, -9, -9.9, -9.99, -32_768, *(-code for code in _NINES), *_NINES)
_SPIKE = 3  # times as frequent as any other value


def missing_codes(numbers: Floats, *, signed: bool) -> list[float]:
    """The usual codes that lie apart from a column's other values. A `signed` one, like a temperature, can be −1."""
    values, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    is_huge = np.abs(values) >= IMPOSSIBLY_LARGE
    is_suspect = np.isin(values, _CODES)
    found = values[is_huge].tolist()
    others = values[~is_suspect & ~is_huge]
    if not len(others):
        return found
    low, high, commonest = others[0], others[-1], counts[~is_suspect & ~is_huge].max()
    for code, count in zip(values[is_suspect].tolist(), counts[is_suspect], strict=True):
        is_heaped = abs(code) >= 999 and count >= max(5, _SPIKE * commonest)
        if code < low:
            is_apart = is_heaped or (low - code > (high - low) / 4 and count > 1)
            is_code = (low >= 0 and not signed) or (code < -1 and (low >= 0 or is_apart))
        else:
            is_code = code > high and (is_heaped or code > (1.5 if count > 1 else 10) * abs(high))
        found += [code] if is_code else []
    return sorted(found)


def blanking(column: str, codes: list[float]) -> list[Blank]:
    """The steps that empty a column's codes."""
    plain = tuple(int(code) if code.is_integer() else code for code in codes if abs(code) < IMPOSSIBLY_LARGE)
    spans = {
        (IMPOSSIBLY_LARGE, math.inf) if code > 0 else (-math.inf, -IMPOSSIBLY_LARGE)
        for code in codes
        if code not in plain
    }
    return [
        *([Blank(blank=column, values=plain)] if plain else []),
        *(Blank(blank=column, between=span) for span in sorted(spans)),
    ]
