"""A study of simulated records with every kind of term, family and place."""

import numpy as np
import pandas as pd

from tests.models.penalised.making import fleet


def mixed_study(analysis_of):
    """One year has no catch, and the grid goes beyond the records."""
    table = fleet("negative_binomial", size=400, vessels=6).rename(columns={"observed": "catch", "depth": "s"})
    table["effort"], table["month"] = np.random.default_rng(0).uniform(1, 2, 400).round(1), table.index % 12 + 1
    table.loc[table["year"] == 2002, "catch"] = 0
    grid = pd.DataFrame(
        {"x": np.linspace(-40, 130, 30), "y": 50, "s": np.linspace(1, 80, 30), "port": np.arange(30) % 7}
    )
    common = {"file": "a.csv", "kind": "survey", "year": "year", "catch": "catch", "effort": "effort"}
    cycle, year = {"column": "month", "knots": 5, "period": [0.5, 12.5]}, {"terms": ["year"]}
    on_grid, position = {"grid": {"file": "grid.csv", "area": 4}}, {"position": {"x": "x", "y": "y"}, "resolution": 30}
    series = {
        "delta": {
            "presence": {"terms": ["year", "zone"], "random": ["vessel", "year:zone"], "slopes": ["s"]},
            "positive": {"terms": ["year", "zone"], "family": "gamma", "smooths": ["s", cycle], "random": ["vessel"]},
            "weights": {"by": ["zone"], "rows": [[0, 1], [1, 0], [2, 3]]},
            "at": {"month": 14},
        },
        "half": {"presence": year, "positive": {**year, "smooths": ["s"], "random": ["port"]}, **on_grid},
        "tweedie": {"single": {**year, "family": "tweedie", "random": ["vessel"]}},
        "counts": {"single": {"terms": ["year", "zone"], "family": "negative_binomial"}},
        "ar1": {"single": {**year, "family": "negative_binomial", "field": "ar1"}, **position, **on_grid},
        "footprint": {"presence": {**year, "field": "spatial"}, "positive": {**year, "slopes": ["s"]}, **position},
    }
    series = {name: common | keys for name, keys in series.items()}
    scenarios = {"both": {"series": ["delta", "tweedie"], "reference": "delta", "smooth": 3}}
    return analysis_of({"a.csv": table, "grid.csv": grid}, series=series, scenarios=scenarios)
