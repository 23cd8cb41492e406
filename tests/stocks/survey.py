"""A simulated survey of four species, one of them rare, by two vessels that share no year."""

import numpy as np
import pandas as pd

from deltaglm_core import Study, analyse

YEARS = range(2001, 2013)
TRENDS = {"Sole": -0.1, "Bream": 0.08, "Croaker": 0.0}  # a year, on the log scale
VESSELS = ("Amrigue", "Nizery")


def hauls(seed=1, *, each_year=40):
    """A row for each haul and species caught."""
    random = np.random.default_rng(seed)
    year = np.repeat(YEARS, each_year)
    table = pd.DataFrame({"haul": 70_000 + np.arange(len(year)), "year": year})
    table["vessel"] = np.where(year < 2007, *VESSELS)
    table["zone"] = random.choice(["north", "south"], len(year))
    table["duration"] = random.choice([0.5, 1.0], len(year))
    rows = []
    for species, trend in {**TRENDS, "Sawfish": 0.0}.items():
        rate = np.exp(trend * (year - 2001) + 0.5 * (table["zone"] == "north") + random.normal(2, 0.4, len(year)))
        caught = table.assign(species=species, weight_kg=(rate * table["duration"]).round(3))
        rows.append(caught[random.random(len(year)) < {"Sawfish": 0.02, "Sole": 0.95}.get(species, 0.7)])
    return pd.concat(rows).sort_values("haul", kind="stable")


def series_of(species, file="survey.csv", **keys):
    columns = {"year": "year", "catch": "weight_kg", "effort": "duration", "record": ["haul"], "factors": ["zone"]}
    return {"file": file, "kind": "survey", **columns, "species": {"column": "species", "target": species}, **keys}


def analysis_of(folder, **series):
    """A study of these series, beside a survey's file and a fleet's."""
    hauls().to_csv(folder / "survey.csv", index=False)
    hauls(2).replace({"Sole": "SOLEA", "Bream": "PAGELLUS"}).to_csv(folder / "fleet.csv", index=False)
    return analyse(Study.checked(series=series), folder)
