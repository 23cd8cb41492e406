"""The columns that steps make: computed, classed and grouped."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.records.wording import class_labels
from deltaglm_core.study.expression import parse_expression
from deltaglm_core.study.steps import Bin, Group
from deltaglm_core.tables.levels import level_text, levels_of, match_level

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power}
_FUNCTIONS = {"negative": np.negative, "abs": np.abs, "log": np.log, "sqrt": np.sqrt, "floor": np.floor}
_DATE_PARTS: dict[str, Callable[[Sheet, str], Floats]] = {
    "year": Sheet.years,
    "decade": lambda sheet, name: np.floor(sheet.years(name) / 10) * 10,
    "month": lambda sheet, name: sheet.dates(name).dt.month.to_numpy(float, na_value=np.nan),
    "quarter": lambda sheet, name: sheet.dates(name).dt.quarter.to_numpy(float, na_value=np.nan),
}


def computed(sheet: Sheet, expression: str) -> tuple[Floats, Mask]:
    """An expression's values, empty where not finite, and the rows where that happened though no cell was empty."""
    stack: list[Floats | np.float64] = []
    known = np.ones(len(sheet), dtype=bool)
    with np.errstate(all="ignore"):
        for operation in parse_expression(expression):
            if operation.kind == "number":
                stack.append(np.float64(operation.number))
            elif operation.kind == "function":
                stack.append(_FUNCTIONS[operation.name](stack.pop()))
            elif operation.kind == "operator":
                right = stack.pop()
                stack.append(_OPERATORS[operation.name](stack.pop(), right))
            else:
                read = _DATE_PARTS[operation.name] if operation.kind == "date" else Sheet.numbers
                stack.append(read(sheet, operation.column))
                known &= ~np.isnan(stack[-1])
    finite = known & np.isfinite(stack[0])
    return np.where(finite, stack[0], np.nan), known & ~finite


def classed(numbers: Floats, step: Bin) -> pd.Categorical:
    """The class of each number, ordered as the edges are."""
    edges = np.array(step.edges)
    position = np.searchsorted(edges[1:-1], numbers, side="left" if step.closed == "right" else "right")
    class_of_position, labels = pd.factorize(np.array(class_labels(step), dtype=object))
    codes = np.where((numbers >= edges[0]) & (numbers <= edges[-1]), class_of_position[position], -1)
    return pd.Categorical.from_codes(codes, list(labels), ordered=True)


def grouped(
    levels: pd.Categorical, step: Group, members: Sequence[Sequence[int]], *, of_numbers: bool
) -> pd.Categorical | Floats:
    """The levels under their new names. `members` holds each group's old levels, by position.

    Groups that leave no other level stand in the order written. Otherwise classes keep theirs. Numbers that are only
    renamed to numbers stay numbers.
    """
    old, ordered = list(levels.categories), levels.ordered
    renamed: dict[int, str] = {}
    for name, positions in zip(step.levels, members, strict=True):
        same = match_level(old, name) if step.others == "keep" else None
        new_name = level_text(name) if same is None else old[same]
        for position in positions:
            if renamed.setdefault(position, new_name) != new_name:
                raise DeltaGLMError("steps.level_in_two_groups", level=old[position], groups=[renamed[position], name])
    new = [renamed.get(position, name if step.others == "keep" else None) for position, name in enumerate(old)]
    order = list(dict.fromkeys(filter(None, new)))
    if set(order) <= set(renamed.values()) and not all(name.isdecimal() for name in order):
        order, ordered = list(dict.fromkeys(renamed.values())), True
    in_first_order = pd.Categorical(new, categories=order, ordered=ordered)
    new_of_old = levels_of(pd.Series(in_first_order))
    codes = np.append(new_of_old.codes, -1)[levels.codes]
    names = list(new_of_old.categories)
    if of_numbers:
        numbers = pd.to_numeric(np.array(names, dtype=object), errors="coerce").astype(float)
        if np.isfinite(numbers).all() and list(map(level_text, numbers)) == names:
            return np.append(numbers, np.nan)[codes]
    return pd.Categorical.from_codes(codes, new_of_old.categories, ordered=ordered)
