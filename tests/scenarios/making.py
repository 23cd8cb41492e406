"""Short ways to make series and scenarios. A series whose name starts with `fleet` is commercial."""

import numpy as np

from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.scenarios import compute_scenario
from deltaglm_core.study import Scenario


def index(values, *, start=2000, se=None):
    """From values by year, or from a list of them in consecutive years."""
    by_year = values if isinstance(values, dict) else dict(enumerate(values, start))
    years = sorted(by_year)
    covariance = None if se is None else np.diag(np.broadcast_to(se, len(years)) ** 2.0)
    return YearlyIndex(np.array(years), np.array([by_year[year] for year in years], dtype=float), covariance)


def growing(percent, *, years=20, start=2000, se=None):
    return index((1 + percent / 100) ** np.arange(years), start=start, se=se)


def run(indices, **keys):
    scenario = Scenario.checked(**{"series": list(indices), "reference": next(iter(indices)), **keys})
    return compute_scenario(scenario, indices, commercial={name for name in indices if name.startswith("fleet")})


def by_year(index):
    return dict(zip(index.years.tolist(), index.values.tolist(), strict=True))


def note(result, name):
    """The values of a result's first note of that kind, or None."""
    return next((found.values for found in result.notes if found.key == f"scenarios.{name}"), None)
