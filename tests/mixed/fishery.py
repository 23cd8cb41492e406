"""A simulated fleet with vessels, zones, depths and positions."""

import numpy as np
import pandas as pd
from scipy.special import expit

from deltaglm_core import Study, analyse

TREND = np.array([0.0, -0.1, -0.3, -0.2, -0.5, -0.7])


def fleet(seed, *, records=1500, vessels=12, vessel_year_sd=0.4):
    generator = np.random.default_rng(seed)
    year, vessel = generator.integers(len(TREND), size=records), generator.integers(vessels, size=records)
    x, y = generator.uniform(0, 100, (2, records))
    depth = 10 + x + generator.normal(0, 2, records)
    power = generator.normal(0, 0.4, vessels)[vessel]
    power += generator.normal(0, vessel_year_sd, (vessels, len(TREND)))[vessel, year]
    link = TREND[year] + power - ((depth - 50) / 35) ** 2 + 0.6 * np.sin(y / 12)
    effort = generator.uniform(1, 3, records)
    catch = (
        (generator.random(records) < expit(1.5 + link)) * effort * np.exp(2 + link + generator.normal(0, 0.6, records))
    )
    return pd.DataFrame(
        {
            "year": 2000 + year,
            "vessel": np.char.add("v", vessel.astype(str)),
            "zone": np.array(["south", "centre", "north"])[(y // 33.4).astype(int)],
            "month": generator.integers(1, 13, records),
            "depth": depth,
            "x": x,
            "y": y,
            "effort": effort,
            "catch": catch,
        }
    )


def analysis_of(folder, frame, *, places=None, **keys):
    """The analysis of a series `s` on this table. `places` is written as its grid."""
    frame.to_csv(folder / "records.csv", index=False)
    if places is not None:
        pd.DataFrame(places).to_csv(folder / "grid.csv", index=False)
        keys["grid"] = {"file": "grid.csv", **keys.get("grid", {})}
    series = {"file": "records.csv", "kind": "commercial", "year": "year", "catch": "catch", "effort": "effort", **keys}
    return analyse(Study.checked(series={"s": series}), folder)


def both(**keys):
    return {"presence": keys, "positive": keys}


def reversing_fleet():
    """The stock falls, and the fleet changes to a gear that catches six times more."""
    frame = fleet(2)
    is_new = np.random.default_rng(0).random(len(frame)) < (frame["year"] - 1999.7) / 5.6
    return frame.assign(gear=np.where(is_new, "new", "old"), catch=frame["catch"] * np.where(is_new, 6, 1))
