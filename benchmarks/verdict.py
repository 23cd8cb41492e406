"""How often the verdict gives a direction to a constant stock, and how often it finds that of a falling one.

    python -m benchmarks.verdict [SIMULATIONS]

Each simulated file goes through the draft and the robustness check with no help. It exits 1 if more than one constant
stock in ten is given a direction.
"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.draft.drafting import draft_series
from tests.simulated_fisheries import proposed

YEARS, PER_YEAR, VESSELS = 12, 150, 12
TARGET = 0.1
# The yearly trend of log abundance, and the standard deviation of what a whole year's records share.
STOCKS = {"constant": (0.0, 0.0), "constant, with good and bad years": (0.0, 0.15), "halved": (-0.08, 0.15)}


def logbook(seed: int, trend: float, yearly: float) -> pd.DataFrame:
    """Even seeds are surveys; odd ones have vessels, each with its power and its luck of the year."""
    rng = np.random.default_rng(seed)
    age = np.repeat(np.arange(YEARS), PER_YEAR)
    zone, vessel, depth = (
        rng.integers(4, size=len(age)),
        rng.integers(VESSELS, size=len(age)),
        rng.uniform(10, 190, len(age)),
    )
    link = trend * age + rng.normal(0, yearly, YEARS)[age] + 0.3 * zone - 0.5 * np.log(depth / 60) ** 2
    table = pd.DataFrame({"year": 2005 + age, "zone": [f"Z{each}" for each in zone], "depth_m": depth.round()})
    if seed % 2:
        link += rng.normal(0, 0.3, VESSELS)[vessel] + rng.normal(0, 0.1, (VESSELS, YEARS))[vessel, age]
        table["vessel"] = [f"V{each}" for each in vessel]
    effort = rng.lognormal(0, 0.3, len(age)).round(2)
    mean = effort * np.exp(link)
    present = -np.expm1(-1.3 * np.sqrt(mean))
    catch = 40 * mean / present * rng.lognormal(0, 0.9, len(age)) * (rng.random(len(age)) < present)
    return table.assign(**{"hours" if seed % 2 else "swept_area_km2": effort}, catch_kg=catch.round(2))


def main(simulations: int) -> bool:
    passed = True
    for number, (stock, (trend, yearly)) in enumerate(STOCKS.items()):
        verdicts: Counter[str] = Counter()
        for seed in range(number * simulations, (number + 1) * simulations):
            with TemporaryDirectory() as folder:
                analysis, name = proposed(Path(folder), logbook(seed, trend, yearly))
                verdicts[robustness(analysis.with_series(name, draft_series(analysis, name).series), name).verdict] += 1
        directed = verdicts["holds"] + verdicts["corrected"]
        passed &= bool(trend) or directed <= TARGET * simulations
        print(f"{stock}: a direction for {directed} of {simulations}; {dict(verdicts)}", flush=True)
    return passed


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if len(sys.argv) > 1 else 40) else 1)
