"""A ready-made index's column of errors. A study takes log-scale errors; a step converts the other kinds."""

from typing import Literal, get_args

from deltaglm_core.records.recipes import free_column
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.steps import Derive, columns_read

Scale = Literal["log", "cv", "percent", "natural"]
SCALES: tuple[Scale, ...] = get_args(Scale)


def _expression(column: str, scale: Scale, index: str) -> str:
    divisor = {"percent": " / 100", "natural": f" / {quoted(index)}"}.get(scale)
    cv = f"({quoted(column)}{divisor})" if divisor else quoted(column)
    return f"sqrt(log(1 + {cv} ** 2))"


def _conversion(series: Series) -> tuple[Derive, str, Scale] | None:
    for step in series.steps:
        if isinstance(step, Derive) and step.derive == series.se and columns_read(step):
            column = columns_read(step)[0]
            for scale in SCALES[1:]:
                if step.expression == _expression(column, scale, series.index or column):
                    return step, column, scale
    return None


def errors_of(series: Series) -> tuple[str | None, Scale]:
    """The file's column of errors, and what it holds."""
    conversion = _conversion(series)
    return conversion[1:] if conversion else (series.se, "log")


def with_errors(series: Series, column: str | None, scale: Scale, columns: list[str], *, index: str) -> Series:
    """The series with this index and these errors. `columns` are its table's."""
    conversion = _conversion(series)
    steps = [step for step in series.steps if not conversion or step is not conversion[0]]
    if column is not None and scale != "log":
        step = Derive(derive=free_column("se_log", columns), expression=_expression(column, scale, index))
        return series.changed(index=index, steps=(*steps, step), se=step.derive, cv=None)
    return series.changed(index=index, steps=steps, se=column, cv=None if column else series.cv)
