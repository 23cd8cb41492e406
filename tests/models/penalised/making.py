"""Simulated samples for the penalised engine."""

import numpy as np
import pandas as pd

from deltaglm_core.models.penalised import Points, Sample
from deltaglm_core.models.penalised.terms.matern import matern
from tests.models.draws import draw

FACTORS = ("year", "zone", "vessel", "port")
YEAR = [("year",)]


def points_of(table, levels):
    codes = {name: pd.Index(levels[name]).get_indexer(table[name].astype(str)) for name in levels if name in table}
    numbers = {name: table[name].to_numpy(float) for name in table if name not in levels}
    return Points(codes, numbers, numbers.get("x"), numbers.get("y"))


def sample_of(table, observed="observed", *, offset=False, weights=None):
    levels = {name: tuple(map(str, np.unique(table[name]))) for name in FACTORS if name in table}
    effort = np.log(table["effort"].to_numpy()) if offset else None
    return Sample(points_of(table, levels), levels, table[observed].to_numpy(float), effort, weights)


def fleet(family, *, seed=0, size=600, vessels=15, vessel_sd=0.6):
    generator = np.random.default_rng(seed)
    year, zone, vessel, port = (generator.integers(count, size=size) for count in (4, 3, vessels, 6))
    depth, (x, y) = generator.integers(5, 60, size), generator.uniform(0, 100, (2, size))
    link = 0.8 - 0.2 * year + 0.3 * zone + np.sin(depth / 9) + 0.7 * np.sin(x / 20 + year) * np.cos(y / 25)
    link += vessel_sd * (generator.normal(size=vessels)[vessel] + generator.normal(size=(vessels, 4))[vessel, year])
    link += generator.normal(0, 0.4, 6)[port]
    columns = {"zone": zone, "vessel": vessel, "port": port, "depth": depth, "x": x, "y": y}
    observed = draw(generator, family, link, 0.8, 1.5)
    return pd.DataFrame({"year": 2001 + year + (year == 3), **columns, "effort": 1.0, "observed": observed})


def matern_fields(generator, x, y, field_range, count):
    """Independent fields of unit variance at these positions, with no lattice involved."""
    correlation = matern(np.hypot(x[:, None] - x, y[:, None] - y) / field_range)[0]
    return generator.normal(size=(count, len(x))) @ np.linalg.cholesky(correlation + 1e-9 * np.eye(len(x))).T
