"""Whether an index is of the size of the catch rates that it comes from."""

import numpy as np

from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.result import SeriesResult

_MOST_TIMES_NOMINAL = 5
FAR_BELOW = 1 / 5  # of the nominal CPUE


def times_nominal(result: SeriesResult) -> float | None:
    """How many times the nominal CPUE the index is in a usual year."""
    if result.nominal is None or not (both := result.index.usable & (result.nominal > 0)).any():
        return None
    return float(np.median(result.index.values[both] / result.nominal[both]))


def inflation(result: SeriesResult) -> float | None:
    """The same, if that is too many to believe.

    A lognormal's correction or a field's variance can make it so. A low index is no such sign, since fleets seek fish.
    """
    times = times_nominal(result)
    return times if times and times >= _MOST_TIMES_NOMINAL else None


def where_caught(model: IndexModel) -> dict[str, float]:
    """For each covariate that the index holds, its median among the records with a catch, if that differs."""
    records, held = model.records, model.specification.held
    usual = {
        column: float(f"{np.quantile(records.covariates[column][records.present], 0.5, method='nearest'):.4g}")
        for column in held
        if column not in records.middle_years
    }
    return {column: value for column, value in usual.items() if not np.isclose(value, held[column], rtol=1e-3)}
