"""How often a draft's intervals hold the truth on a simulated shelf of 1,500 by 30 km.

    python -m benchmarks.shelf SURVEYS

The stock's patches are 90 km long and 20 km wide, and change from year to year. The shelf runs to the north-east, and
the hauls drift along it over the years. It exits 1 if under 90 % of the intervals of the relative index hold the truth.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.mixed import errors_of
from deltaglm_core import Study, analyse
from deltaglm_core.arrays import Floats
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.indices.yearly import Z_95

LENGTH, WIDTH, RANGES = 1_500, 30, (90, 20)
YEARS, HAULS, WAVES = 8, 250, 300


def surface(generator: np.random.Generator, along: Floats, across: Floats) -> Floats:
    """A Matérn field of smoothness 1 and variance 1, as a sum of waves drawn from its spectrum. It knows no lattice."""
    waves = generator.normal(size=(2, WAVES)) * np.sqrt(8 / generator.chisquare(2, WAVES))
    phases = np.column_stack([along, across]) / RANGES @ waves + generator.uniform(0, 2 * np.pi, WAVES)
    return np.asarray(np.cos(phases).sum(axis=1) * np.sqrt(2 / WAVES))


def survey(seed: int) -> tuple[pd.DataFrame, Floats]:
    """The hauls, and each year's true mean density over the whole shelf."""
    generator = np.random.default_rng(seed)
    along, across = (axis.ravel() for axis in np.meshgrid(np.arange(1.5, LENGTH, 3), np.arange(1.5, WIDTH, 3)))
    lasting, hauls, truth = surface(generator, along, across), [], []
    for year, late in enumerate(np.linspace(-1, 1, YEARS)):
        link = 0.5 - 0.4 * late + lasting + 0.5 * surface(generator, along, across)
        truth.append((expit(link) * np.exp(link / 2 + 0.7**2 / 2)).mean())
        effort = np.exp(1.5 * late * along / LENGTH)
        at = generator.choice(len(along), HAULS, p=effort / effort.sum())
        catch = (generator.random(HAULS) < expit(link[at])) * generator.lognormal(link[at] / 2, 0.7)
        position = (along[at] + 1j * across[at]) * np.exp(1j * np.radians(55))
        hauls.append(pd.DataFrame({"year": 2001 + year, "x": position.real, "y": position.imag, "catch": catch}))
    return pd.concat(hauls), np.array(truth)


def measure(surveys: int) -> bool:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(surveys):
            hauls, truth = survey(seed)
            hauls.to_csv(Path(folder, f"{seed}.csv"), index=False)
            keys = {"file": f"{seed}.csv", "kind": "survey", "year": "year", "catch": "catch"}
            analysis = analyse(Study.checked(series={"s": {**keys, "position": {"x": "x", "y": "y"}}}), folder)
            series = draft_series(analysis, "s").series
            index = analysis.with_series("s", series).series("s").index
            errors, held = errors_of(index, truth)
            level = np.log(index.values / truth)
            rows.append((held.mean(), (np.abs(level) <= Z_95 * index.se_log).mean(), (errors**2).mean(), level.mean()))
            print(f"survey {seed}: {series.field_knots} knots, {100 * held.mean():.0f} % hold", flush=True)
    relative, absolute, square, bias = np.mean(rows, axis=0)
    print(f"Intervals that hold the truth: {100 * relative:.1f} % for the relative index (target 90),")
    print(f"{100 * absolute:.1f} % for the index. Error {np.sqrt(square):.3f}; level {np.exp(bias):.2f} of the truth.")
    return bool(relative >= 0.9)


if __name__ == "__main__":
    sys.exit(int(not measure(int(sys.argv[1]))) if len(sys.argv) == 2 else __doc__)
