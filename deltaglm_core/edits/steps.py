"""Adding or rewriting a step, with the factors and roles that its column serves."""

from deltaglm_core.records import Rows
from deltaglm_core.study import Series
from deltaglm_core.study.factors import with_factor_replaced, with_factors
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.steps import AnyStep, column_made
from deltaglm_core.study.treatments import with_treatment, without_column


def with_step_placed(
    series: Series, step: AnyStep, before: Rows, *, position: int | None = None, instead_of: str | None = None
) -> Series:
    """The series with a step at the end, or in place of the one at `position`. `before` are the rows that reach it.

    If its new column was renamed, the column's uses follow. That column replaces the factor or covariate `instead_of`.
    """
    old, new = None if position is None else column_made(series.steps[position]), column_made(step)
    later = () if position is None else series.steps[position + 1 :]
    series = series.changed(steps=(*series.steps[:position], step, *later))
    if new and instead_of and instead_of in series.covariates:
        return with_treatment(without_column(series, instead_of), new, "classes")
    if new and instead_of in series.chosen_factors:
        return with_factors(series, [new if name == instead_of else name for name in series.chosen_factors])
    takes_zones = series.year and series.index is None and not series.uses_position  # a field needs none
    if new and isinstance(step, Zones) and position is None and takes_zones:
        return with_factors(series, [*series.chosen_factors, new])  # zones are drawn to be used
    was_there = old and any(sheet is not None and sheet.has(old) for sheet in (before.main, before.catches))
    if old and new and old != new and not was_there:
        roles = {role: new for role in ("catch", "effort") if getattr(series, role) == old}
        return with_factor_replaced(series, old, new).changed(**roles)
    return series
