"""Simulated records with a known truth, for the tests of models and indices."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

from deltaglm_core.indices.series import compute_series
from deltaglm_core.models.cells import Tally
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.tables.levels import levels_of


def records_of(table):
    """Records from a frame whose columns are the year, other factors, and `cpue`."""
    table = pd.DataFrame(table)
    cpue = table["cpue"].to_numpy(dtype=float)
    factors = pd.DataFrame({name: levels_of(table[name]) for name in table if name != "cpue"})
    return Records(factors, cpue, cpue != 0, np.ones(len(cpue), dtype=bool), cpue > 0)


def cells_of(table):
    return Tally(records_of(table)).cells()


def series_for(table, **choices):
    factors = [name for name in table if name not in ("year", "cpue")]
    return Series.checked(**{"file": "-", "kind": "survey", "year": "year", "factors": factors, **choices})


def result_of(table, **choices):
    return compute_series(records_of(table), series_for(table, **choices))


def table_of(cells, columns=("year", "zone")):
    """A table from the CPUE values of each combination of levels."""
    rows = [(*levels, cpue) for levels, values in cells.items() for cpue in values]
    return pd.DataFrame(rows, columns=[*columns, "cpue"])


class World:
    """Main effects on both halves, sampled unevenly."""

    def __init__(self, seed, *, spread=0.6, **sizes):
        generator = np.random.default_rng(seed)
        self.sizes = sizes or {"year": 5, "zone": 3, "gear": 3}
        self.logit = {name: generator.normal(0.2, spread, size) for name, size in self.sizes.items()}
        self.log = {name: generator.normal(1, 0.5, size) for name, size in self.sizes.items()}
        self.shares = {name: generator.dirichlet(np.full(size, 12.0)) for name, size in self.sizes.items()}

    def sample(self, seed, records=600, *, family="lognormal", vessel_year_sd=0.0):
        generator = np.random.default_rng(seed)
        codes = {name: generator.choice(size, records, p=self.shares[name]) for name, size in self.sizes.items()}
        probability, mean = self._expected(codes)
        if vessel_year_sd:
            shocks = generator.normal(
                -(vessel_year_sd**2) / 2, vessel_year_sd, (self.sizes["year"], self.sizes["vessel"])
            )
            mean = mean * np.exp(shocks[codes["year"], codes["vessel"]])
        noise = generator.gamma(2, 1 / 2, records) if family == "gamma" else generator.lognormal(-0.32, 0.8, records)
        columns = {
            name: 2000 + code if name == "year" else np.char.add(name[0], code.astype(str))
            for name, code in codes.items()
        }
        return pd.DataFrame({**columns, "cpue": (generator.random(records) < probability) * mean * noise})

    @property
    def truth(self):
        """Each year's expected CPUE, every other level counting equally."""
        grid = np.array(list(product(*map(range, self.sizes.values())))).T
        probability, mean = self._expected(dict(zip(self.sizes, grid, strict=True)))
        return (probability * mean).reshape(self.sizes["year"], -1).mean(axis=1)

    def _expected(self, codes):
        logit, log = (sum(effects[name][code] for name, code in codes.items()) for effects in (self.logit, self.log))
        return expit(logit), np.exp(log)
