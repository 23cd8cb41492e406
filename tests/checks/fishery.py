"""A sound simulated fishery, for tests that spoil it in one way."""

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.files import FolderFiles
from deltaglm_core.study import Study

SERIES = {
    "file": "trips.csv",
    "kind": "commercial",
    "year": "year",
    "catch": "catch",
    "catch_is_cpue": True,
    "factors": ["zone", "gear"],
}


def trips(seed=1, *, north=0.0, south=0.0, to_nets=False):
    """Twelve years of 120 trips. `north` and `south` are yearly trends; with `to_nets`, a better gear spreads."""
    random = np.random.default_rng(seed)
    age = np.repeat(np.arange(12), 120)
    in_north = random.random(len(age)) < 0.5
    with_net = random.random(len(age)) < (0.05 + 0.08 * age if to_nets else 0.5)
    log = np.where(in_north, north, south) * age + (2.5 if to_nets else 0.5) * with_net + 0.3 * in_north
    catch = (random.random(len(age)) < 0.8) * random.lognormal(log, 0.4)
    columns = {"zone": np.where(in_north, "north", "south"), "gear": np.where(with_net, "net", "line")}
    return pd.DataFrame({"year": 2000 + age, **columns, "catch": catch.round(4), "trip": np.arange(len(age))})


def with_copied_year(table):
    copy = table[table["year"] == 2004].assign(year=2005, trip=lambda rows: rows["trip"] + 120)
    return pd.concat([table[table["year"] != 2005], copy.assign(catch=(1.1 * copy["catch"]).round(4))])


def with_blank_zones(table, share=0.3):
    return table.assign(zone=table["zone"].mask(table["trip"] % 100 < 100 * share))


def study_of(**keys):
    return Study.checked(series={"canoes": SERIES | keys})


def analysis_of(folder, table, **keys):
    table.to_csv(folder / "trips.csv", index=False)
    return Analysis(study_of(**keys), FolderFiles(folder))
