"""An expression's value in every row."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study.expression import Operation, parse_expression
from deltaglm_core.tables.levels import match_level

_DAY = 86_400


def _sexagesimal(numbers: Floats) -> Floats:
    """4057.74 is 40 degrees and 57.74 minutes, and 1130 is 11 hours and 30 minutes."""
    whole, minutes = np.divmod(np.abs(numbers), 100)
    return np.where(minutes <= 60, np.sign(numbers) * (whole + minutes / 60), np.nan)


_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}
_COMPARISONS = {
    "==": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "negative": np.negative,
    "abs": np.abs,
    "log": np.log,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "degrees": _sexagesimal,
    "clock": _sexagesimal,
    "not": lambda truth: 1 - truth,
}
_DATE_PARTS: dict[str, Callable[[Sheet, str], Floats]] = {
    "year": Sheet.years,
    "decade": lambda sheet, name: np.floor(sheet.years(name) / 10) * 10,
    "month": lambda sheet, name: sheet.dates(name).dt.month.to_numpy(float, na_value=np.nan),
    "quarter": Sheet.quarters,
    "hour": lambda sheet, name: ((dates := sheet.dates(name).dt).hour + dates.minute / 60).to_numpy(
        float, na_value=np.nan
    ),
    "day_of_year": lambda sheet, name: sheet.dates(name).dt.day_of_year.to_numpy(float, na_value=np.nan),
}


@dataclass(frozen=True, eq=False)
class _Value:
    """Numbers, where 1 and 0 also stand for true and false. `empty` marks those that an empty cell leaves unknown."""

    numbers: Floats
    empty: Mask

    @classmethod
    def of(cls, numbers: Floats) -> "_Value":
        return cls(numbers, np.isnan(numbers))


def computed(sheet: Sheet, expression: str) -> tuple[Floats, Mask]:
    """An expression's values, empty where not finite, and the rows where that happened though no cell was empty."""
    stack: list[_Value] = []
    with np.errstate(all="ignore"):
        for operation in parse_expression(expression):
            operands = [stack.pop() for _ in range(operation.operands)][::-1]
            stack.append(_applied(operation, *operands) if operands else _read(sheet, operation))
    numbers, empty = stack[0].numbers, np.broadcast_to(stack[0].empty, len(sheet))
    finite = ~empty & np.isfinite(numbers)
    return np.where(finite, numbers, np.nan), ~empty & ~finite


def _read(sheet: Sheet, operation: Operation) -> _Value:
    name = operation.column
    match operation.kind:
        case "number":
            return _Value.of(np.array([operation.number]))
        case "date":
            return _Value.of(_DATE_PARTS[operation.name](sheet, name))
        case "moment" if sheet.column(name).dtype.kind == "M":
            hours = (sheet.column(name) - pd.Timestamp(0)) / pd.Timedelta(hours=1)
            return _Value.of(hours.to_numpy(float, na_value=np.nan))
        case "missing":
            return _Value.of(sheet.column(name).isna().to_numpy(float))
        case "among":
            levels = sheet.levels(name) if name else sheet.files()
            named = [match_level(levels.categories, level) for level in operation.levels]
            inside = np.isin(levels.codes, [position for position in named if position is not None])
            return _Value.of(np.where((levels.codes < 0) & (operation.name != "in"), np.nan, inside))
    return _Value.of(sheet.numbers(name))


def _applied(operation: Operation, *operands: _Value) -> _Value:
    name, first, last = operation.name, operands[0], operands[-1]
    empty = first.empty | last.empty
    if name in _FUNCTIONS:
        return _Value(_FUNCTIONS[name](first.numbers), empty)
    if name in _OPERATORS:
        return _Value(_OPERATORS[name](first.numbers, last.numbers), empty)
    if name in _COMPARISONS:
        unknown = empty | np.isnan(first.numbers) | np.isnan(last.numbers)
        return _Value(np.where(unknown, np.nan, _COMPARISONS[name](first.numbers, last.numbers)), empty)
    if name == "in":
        return _Value.of(np.isin(first.numbers, np.array(operation.levels, dtype=float)).astype(float))
    if name == "hours":
        return _Value(_elapsed(first.numbers, last.numbers), empty)
    if name == "if":
        return _chosen(*operands)
    # As in R, one true side settles "or" and one false side settles "and", even if the other is unknown.
    settling = float(name == "or")
    settled = (first.numbers == settling) | (last.numbers == settling)
    return _Value(np.where(settled, settling, (first.numbers + last.numbers) / 2), empty & ~settled)


def _elapsed(start: Floats, end: Floats) -> Floats:
    """To the second. An end up to a day before its start is on the next day."""
    seconds = np.round((end - start) * 3600)
    return np.where((seconds < 0) & (seconds > -_DAY), seconds + _DAY, seconds) / 3600


def _chosen(condition: _Value, then: _Value, otherwise: _Value) -> _Value:
    holds = condition.numbers == 1
    numbers = np.where(np.isnan(condition.numbers), np.nan, np.where(holds, then.numbers, otherwise.numbers))
    return _Value(numbers, condition.empty | np.where(holds, then.empty, otherwise.empty))
