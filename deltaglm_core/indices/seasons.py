"""An index for each season of each year, for assessments that step by quarter or by month."""

import numpy as np
import pandas as pd

from deltaglm_core.indices.model import IndexModel, years_without_catch
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.tables.vocabulary import is_part_of_year

_MAX_SEASONS = 12


def season_factors(model: IndexModel) -> list[str]:
    """The chosen factors that are named as a part of the year."""
    levels = model.cells.levels
    return [name for name in levels if is_part_of_year(name) and 1 < len(levels[name]) <= _MAX_SEASONS]


def varies_by_year(model: IndexModel, factor: str) -> bool:
    """Whether some term of the index, fixed or random, lets a factor's effect change from year to year."""
    specification = model.specification
    terms = (term for formula in specification.parts.values() for term in (*formula.terms, *formula.random))
    return any({model.year, factor} <= set(term) for term in terms if term not in specification.catchability)


def seasonal_index(model: IndexModel, factor: str) -> pd.DataFrame:
    """A row for each year and each level of `factor`, as `season`, with the columns of the yearly index.

    `relative` is the index over its geometric mean across all the rows, and `se_log_relative` that ratio's error.
    """
    seasons, years, cells = model.cells.levels[factor], model.years, model.cells
    means = model.means([model.year, factor])
    values = np.where(np.repeat(years_without_catch(cells), len(seasons)), 0.0, means.values.ravel())
    covariance = None if means.loadings is None else means.loadings @ means.loadings.T
    index = YearlyIndex.of(np.arange(len(values)), values, covariance)
    relative = index.relative()
    records = cells.totals(np.maximum(cells.presences + cells.absences, cells.positives), [model.year, factor])
    return pd.DataFrame(
        {
            "year": np.repeat(years, len(seasons)),
            "season": np.tile(seasons, len(years)),
            "index": index.values,
            "se_log": index.se_log,
            "lower": index.lower,
            "upper": index.upper,
            "relative": relative.values,
            "se_log_relative": relative.se_log,
            "records": records.ravel().astype(int),
        }
    )
