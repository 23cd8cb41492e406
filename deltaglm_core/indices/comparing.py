"""What differs between two versions of an index, in words."""

import numpy as np

from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message

_LEAST_CHANGE = 0.005


def compare_indices(before: YearlyIndex, after: YearlyIndex) -> Message:
    """The year that moves most against the others, the move of all years together, and the years lost or gained."""
    old, new = (
        dict(zip(one.years[one.usable].tolist(), one.values[one.usable], strict=True)) for one in (before, after)
    )
    said = []
    if years := [year for year in new if year in old]:
        logs = np.log([new[year] / old[year] for year in years])
        level, moves = logs.mean(), logs - logs.mean()
        most = int(np.abs(moves).argmax())
        if abs(moves[most]) >= _LEAST_CHANGE:
            said.append(Message("changes.effect_year", year=years[most], percent=100 * np.expm1(moves[most])))
        if abs(level) >= np.log(2):
            said.append(Message("changes.effect_times", ratio=np.exp(level)))
        elif abs(level) >= _LEAST_CHANGE:
            said.append(Message("changes.effect_level", percent=100 * np.expm1(level)))
    old_years, new_years = (set(one.years[one.values >= 0].tolist()) for one in (before, after))  # zeros are drawn too
    if lost := sorted({*old.keys() - new.keys(), *old_years - new_years}):
        said.append(Message("changes.effect_lost", years=lost))
    if gained := sorted({*new.keys() - old.keys(), *new_years - old_years}):
        said.append(Message("changes.effect_gained", years=gained))
    if not said and np.allclose([old[year] for year in years], [new[year] for year in years], rtol=1e-9, atol=0):
        return Message("changes.effect_none")
    return Message("changes.effect", effects=said) if said else Message("changes.effect_slight")
