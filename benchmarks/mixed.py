"""Smooths, random terms and single models, timed beside mgcv and glmmTMB in one run on one core.

    python -m benchmarks.mixed FOLDER

FOLDER holds the studies mixed.toml and industrial_random.toml. It needs Rscript with mgcv and glmmTMB, and exits 1 if a
target is missed. Times are CPU seconds, from records already in memory; a quick job's is the least of several runs.
Ours include the index and its errors, and R's only the fits.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from threadpoolctl import threadpool_limits

from benchmarks.models import Row, faster, peak_megabytes, seconds
from deltaglm_core import open_study
from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.cache import clear_cache
from deltaglm_core.exports.check.data import Names, r_names, records_table
from deltaglm_core.indices.model import fit_index_model
from deltaglm_core.indices.series import compute_series
from deltaglm_core.indices.yearly import Z_95, YearlyIndex
from deltaglm_core.models.formula import Formula
from deltaglm_core.records import Records
from deltaglm_core.study import Series

FLEETS = 300


def series_seconds(analysis: Analysis, name: str, *, runs: int) -> float:
    """The time of a series' fits, index and errors."""
    times = []
    for _ in range(runs):
        clear_cache()
        analysis.records(name)
        start = time.process_time()
        analysis.series(name)
        times.append(time.process_time() - start)
    return min(times)


def in_r(analysis: Analysis, name: str, peer: str) -> float:
    """A peer's seconds for a series' fits. Those of gam and glmmTMB must be the same fits as ours."""
    records, model = analysis.records(name), analysis.model(name)
    names = r_names(records)
    parts = [text for formula in model.specification.parts.values() for text in _in_r_words(formula, names, peer)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        records_table(records, with_effort=True).to_csv(path, index=False)
        command = ["Rscript", Path(__file__).with_name("mixed.R"), peer, path, " ".join(names.factors.values()), *parts]
        taken, *checks = map(float, subprocess.check_output(list(map(str, command)), text=True).split())
    if peer == "gam":
        np.testing.assert_allclose(checks, [fit.deviance for fit in model.fits.values()], rtol=1e-4)
    elif peer == "glmmTMB":
        assert model.presence is not None
        np.testing.assert_allclose(checks[0], next(iter(model.presence.summaries.values())).sd or 0, rtol=1e-3)
    return taken


def _in_r_words(formula: Formula, names: Names, peer: str) -> list[str]:
    terms = [":".join(names.factors[factor] for factor in term) for term in formula.terms]
    terms += [names.covariates[column] for column in formula.slopes]
    knots = []
    for smooth in formula.smooths:
        column = names.covariates[smooth.column]
        terms.append(f"s({column}, bs = '{'cc' if smooth.period else 'cr'}', k = {smooth.knots})")
        if smooth.period:
            knots.append(f"{column} = seq({smooth.period[0]}, {smooth.period[1]}, length.out = {smooth.knots})")
    for term in formula.random:
        factors = [names.factors[factor] for factor in term]
        terms.append(f"(1 | {':'.join(factors)})" if peer == "glmmTMB" else f"s({', '.join(factors)}, bs = 're')")
    return [formula.family.part, formula.family.name, " + ".join(terms), f"list({', '.join(knots)})"]


def fleet(size: int, vessels: int, years: int, seed: int) -> tuple[Records, Floats]:
    """Simulated logbooks and their true index. Each vessel fishes for six years, and differs from year to year."""
    generator = np.random.default_rng(seed)
    vessel, depth = generator.integers(vessels, size=size), generator.uniform(5, 200, size)
    year = (vessel + generator.integers(6, size=size)) % years
    trends = np.linspace(0.5, -0.5, years) + generator.normal(0, 0.2, (2, years))

    def link(trend: Floats, vessel_sd: float, yearly_sd: float) -> Floats:
        of_vessels = generator.normal(0, vessel_sd, (vessels, 1)) + generator.normal(0, yearly_sd, (vessels, years))
        return trend[year] + of_vessels[vessel, year] + shelf(depth)

    def shelf(depth: Floats) -> Floats:
        return -(((depth - 80) / 70) ** 2)

    present = generator.random(size) < expit(link(trends[0], 0.8, 0.6))
    cpue = present * np.exp(link(trends[1], 0.5, 0.4) + generator.normal(0, 0.8, size))
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    probability = expit(trends[0][:, None] + shelf(np.median(depth, keepdims=True)) + np.hypot(0.8, 0.6) * z) @ weights
    factors = pd.DataFrame({"year": _factor(year, years, 2000), "vessel": _factor(vessel, vessels, 1)})
    records = Records(factors, cpue, present, np.ones(size, dtype=bool), present, covariates={"depth": depth})
    return records, probability * np.exp(trends[1])


def _factor(codes: Integers, count: int, first: int) -> pd.Categorical:
    return pd.Categorical.from_codes(codes, [str(first + code) for code in range(count)]).remove_unused_categories()


def fleet_series(*random: str) -> Series:
    part = {"terms": ["year"], "smooths": ["depth"], "random": random}
    return Series.checked(file="-", kind="commercial", year="year", presence=part, positive=part)


def errors_of(index: YearlyIndex, truth: Floats) -> tuple[Floats, Floats]:
    """The errors of the log relative index, and whether each year's interval holds the truth."""
    relative = index.relative()
    errors = np.log(relative.values) - np.log(truth) + np.log(truth).mean()
    return errors, np.abs(errors) <= Z_95 * relative.se_log


def coverage() -> Row:
    choices = fleet_series("vessel", "vessel:year"), fleet_series("vessel")
    held = [
        [errors_of(compute_series(records, series).index, truth)[1].mean() for series in choices]
        for records, truth in (fleet(4_000, 30, 10, seed) for seed in range(FLEETS))
    ]
    ours, without = 100 * np.mean(held, axis=0)
    figures = f"{ours:.1f} % of intervals hold the truth (target 93 to 97); {without:.0f} % without vessel:year"
    return f"{FLEETS} simulated fleets", figures, 93 <= ours <= 97


def growth() -> list[Row]:
    series = fleet_series("vessel", "vessel:year")
    small, large = (fleet(size, 2_000, 20, 1)[0] for size in (30_000, 300_000))
    times = [seconds(lambda each=each: compute_series(each, series), runs=2) for each in (small, large)]  # type: ignore[misc]
    memory = [peak_megabytes(lambda each=each: compute_series(each, series)) for each in (small, large)]  # type: ignore[misc]
    job, ratios = "300,000 simulated records of 2,000 vessels", (times[1] / times[0], memory[1] / memory[0])
    return [
        (job, f"{times[1]:.1f} s, {memory[1]:.0f} MB allocated (target under 2,000)", memory[1] < 2_000),
        (job, "{:.1f}× the time and {:.1f}× the memory of a tenth (target 12×)".format(*ratios), max(ratios) <= 12),
    ]


def refit(analysis: Analysis, name: str) -> Row:
    """A fold of a cross-validation, with the variances held."""
    model = analysis.model(name)
    weights = (np.arange(len(model.records)) % 10 > 0) * 1.0
    cold = seconds(lambda: fit_index_model(model.tally, model.specification), runs=3)
    share = seconds(lambda: model.refit(weights=weights, hold=True), runs=3) / cold
    return f"{name}, refitted without a tenth", f"{share:.2f} of a fit (target 0.5)", share <= 0.5


def measure(folder: Path) -> list[Row]:
    mixed, industrial = (open_study(folder / f"{study}.toml") for study in ("mixed", "industrial_random"))
    rows = []
    for name in ("artisanal_ports", "iceland_counts"):
        ours = series_seconds(mixed, name, runs=4)
        rows.append(faster(name, ours, "mgcv's gam", in_r(mixed, name, "gam"), 30))
        rows.append(faster(name, ours, "mgcv's bam(discrete = TRUE)", in_r(mixed, name, "bam"), 1))
    ours = series_seconds(industrial, "industrial", runs=2)
    rows.append(faster("industrial", ours, "glmmTMB on pooled cells", in_r(industrial, "industrial", "glmmTMB"), 5))
    return [*rows, refit(industrial, "industrial"), refit(mixed, "iceland_counts"), *growth(), coverage()]


def run(measure: Callable[[Path], list[Row]], usage: str | None) -> int:
    if len(sys.argv) != 2:
        sys.exit(usage)
    with threadpool_limits(1):
        rows = measure(Path(sys.argv[1]))
    for job, figures, met in rows:
        print(f"{'ok    ' if met else 'MISSED'} {job}: {figures}")
    return int(not all(met for *_, met in rows))


if __name__ == "__main__":
    sys.exit(run(measure, __doc__))
