"""Fitting, selection and the bootstrap, timed beside R, glum and statsmodels in one run on one core.

    python -m benchmarks.models FOLDER

FOLDER holds the studies bobo.toml, industrial_selection.toml and industrial_vessels.toml, each with a series named
`industrial`. It needs Rscript and glum, and exits 1 if a target is missed. Times are CPU seconds, from records already
in memory; a quick job's is the least of several runs.
"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from threadpoolctl import threadpool_limits

from deltaglm_core import open_study
from deltaglm_core.indices.series import compute_series, fit_series
from deltaglm_core.records import Records
from deltaglm_core.study import Series

Row = tuple[str, str, bool]


def seconds(work: Callable[[], object], *, runs: int = 1) -> float:
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def industrial(folder: Path, study: str) -> tuple[Records, Series]:
    analysis = open_study(folder / f"{study}.toml")
    return analysis.records("industrial"), analysis.study.series["industrial"]


def everything(records: Records, series: Series) -> None:
    result = compute_series(records, series)
    result.table()
    for half in series.parts:
        result.anova(half)


def in_r(records: Records, series: Series, *, anova: bool) -> tuple[float, float]:
    """R's seconds for both fits, and for those with their ANOVA tables. Its deviances must be ours."""
    flags = {name: getattr(records, name).astype(int) for name in ("present", "in_presence", "in_positive")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        records.factors.assign(cpue=records.cpue, **flags).to_csv(path, index=False)
        terms = [" + ".join(getattr(series, half).listed) for half in series.parts]
        command = ["Rscript", str(Path(__file__).with_name("glm.R")), str(path), *terms, *(["anova"] if anova else [])]
        fits, tables, *deviances = map(float, subprocess.check_output(command, text=True).split())
    ours = [fit.deviance for fit in fit_series(records, series).fits.values()]
    np.testing.assert_allclose(deviances, ours, rtol=1e-5)
    return fits, tables


def python_peers(records: Records, series: Series) -> tuple[float, float]:
    """The seconds that glum, and statsmodels on records, take for both fits."""
    import statsmodels.api as sm
    from glum import GeneralizedLinearRegressor

    presence, positive = records.in_presence, records.in_positive
    problems = [
        (records.factors.loc[presence, list(series.presence.listed)], records.present[presence] * 1.0, "binomial"),
        (records.factors.loc[positive, list(series.positive.listed)], np.log(records.cpue[positive]), "normal"),
    ]

    def by_glum() -> None:
        for factors, response, family in problems:
            GeneralizedLinearRegressor(family=family, alpha=0, drop_first=True).fit(factors, response)

    def by_statsmodels() -> None:
        for factors, response, family in problems:
            design = sm.add_constant(pd.get_dummies(factors, drop_first=True, dtype=float).to_numpy())
            sm.GLM(response, design, sm.families.Binomial() if family == "binomial" else sm.families.Gaussian()).fit()

    return seconds(by_glum, runs=5), seconds(by_statsmodels, runs=2)


def repeated(records: Records, times: int) -> Records:
    rows = np.tile(np.arange(len(records)), times)
    arrays = {name: getattr(records, name)[rows] for name in ("cpue", "present", "in_presence", "in_positive")}
    return Records(records.factors.iloc[rows].reset_index(drop=True), **arrays)


def large_fleet(vessels: int = 2_000, size: int = 300_000) -> tuple[Records, Series]:
    """Simulated logbooks. Each vessel fishes for six of twenty years."""
    generator = np.random.default_rng(1)
    sizes = {"year": 20, "vessel": vessels, "month": 12, "depth": 4, "zone": 3}
    codes = {name: generator.integers(count, size=size) for name, count in sizes.items()}
    codes["year"] = codes["vessel"] % 15 + generator.integers(6, size=size)
    logit, log = (sum(generator.normal(0, 0.7, sizes[name])[code] for name, code in codes.items()) for _ in range(2))
    cpue = (generator.random(size) < expit(logit - 1)) * np.exp(log + generator.normal(size=size))
    levels = {name: [str(2000 + code) for code in range(count)] for name, count in sizes.items()}
    factors = pd.DataFrame({name: pd.Categorical.from_codes(code, levels[name]) for name, code in codes.items()})
    series = Series.checked(file="-", kind="commercial", year="year", factors=list(sizes))
    return Records(factors, cpue, cpue > 0, np.ones(size, dtype=bool), cpue > 0), series


def faster(job: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    ratio = theirs / ours
    return job, f"{ours:.3f} s; {peer} {theirs:.2f} s; {ratio:.1f}× faster (target {target:g}×)", ratio >= target


def measure(folder: Path) -> list[Row]:
    records, series = industrial(folder, "bobo")
    r_fits, r_tables = in_r(records, series, anova=True)
    glum, statsmodels = python_peers(records, series)
    fits, whole = (seconds(lambda job=job: job(records, series), runs=7) for job in (fit_series, everything))  # type: ignore[misc]
    selecting = industrial(folder, "industrial_selection")
    resampled = series.changed(bootstrap={"replicates": 500, "cluster": "code_navire"})
    vessels = industrial(folder, "industrial_vessels")
    vessels_memory = peak_megabytes(lambda: compute_series(*vessels))
    larger, fleet = repeated(records, 10), large_fleet()
    time_growth = seconds(lambda: everything(larger, series), runs=3) / whole
    memory_growth = peak_megabytes(lambda: everything(larger, series)) / peak_megabytes(
        lambda: everything(records, series)
    )
    fleet_time, fleet_memory = seconds(lambda: compute_series(*fleet)), peak_megabytes(lambda: compute_series(*fleet))
    return [
        faster("both fits", fits, "glum", glum, 2),
        faster("both fits", fits, "statsmodels on records", statsmodels, 2),
        faster("both fits", fits, "R glm", r_fits, 2),
        faster("fits, ANOVA, index and errors", whole, "R glm and anova", r_tables, 30),
        faster(
            "both models' searches", seconds(lambda: fit_series(*selecting), runs=2), "R glm and anova", r_tables, 1
        ),
        faster(
            "500 cluster-bootstrap refits",
            seconds(lambda: compute_series(records, resampled)),
            "five pairs of R fits",
            5 * r_fits,
            1,
        ),
        faster(
            "vessels' fits and index",
            seconds(lambda: compute_series(*vessels), runs=3),
            "R glm",
            in_r(*vessels, anova=False)[0],
            20,
        ),
        ("vessels' fits and index", f"{vessels_memory:.0f} MB allocated (target under 1,000)", vessels_memory < 1_000),
        (
            "ten times the records",
            f"{time_growth:.1f}× the time, {memory_growth:.1f}× the memory (target 12×)",
            max(time_growth, memory_growth) <= 12,
        ),
        (
            "2,000 simulated vessels",
            f"{fleet_time:.1f} s, {fleet_memory:.0f} MB allocated (target under 2,000)",
            fleet_memory < 2_000,
        ),
    ]


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with threadpool_limits(1):
        rows = measure(Path(sys.argv[1]))
    for job, figures, met in rows:
        print(f"{'ok    ' if met else 'MISSED'} {job}: {figures}")
    return int(not all(met for *_, met in rows))


if __name__ == "__main__":
    sys.exit(main())
