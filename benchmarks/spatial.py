"""Spatio-temporal indices: their speed beside R, their growth, and their accuracy on simulated fleets.

    python -m benchmarks.spatial FOLDER

FOLDER holds the studies spatial.toml, mixed.toml and industrial_random.toml. It times sdmTMB if R has it. It exits 1
if a target is missed. Times are CPU seconds, from records already in memory.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from benchmarks.mixed import errors_of, refit, run, series_seconds
from benchmarks.models import Row, faster, peak_megabytes
from deltaglm_core import open_study
from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.cache import clear_cache
from deltaglm_core.exports.check.data import r_names, records_table, weights_table
from deltaglm_core.files import FolderFiles
from deltaglm_core.models.penalised.terms.matern import matern
from deltaglm_core.study import Study

_YEARS, _HAULS, _SQUARES, _SIDE_KM = 8, 300, 30, 6.0


def series_megabytes(analysis: Analysis, name: str) -> float:
    clear_cache()
    analysis.records(name)
    return peak_megabytes(lambda: analysis.series(name))


def sdmtmb_seconds(analysis: Analysis, name: str) -> float:
    records, specification = analysis.records(name), analysis.specification(name)
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "records.csv"), Path(folder, "places.csv")
        records_table(records, with_effort=False).to_csv(paths[0], index=False)
        weights_table(specification.grid, r_names(records)).to_csv(paths[1], index=False)
        command = ["Rscript", Path(__file__).with_name("spatial.R"), *paths, specification.catch_formula.family.name]
        return float(subprocess.check_output(list(map(str, command)), text=True).split()[-1])


def against_r(folder: Path) -> Iterator[Row]:
    spatial = open_study(folder / "spatial.toml")
    names = list(spatial.study.series)
    ours = sum(series_seconds(spatial, name, runs=2) for name in names)
    if subprocess.run(["Rscript", "-e", "library(sdmTMB)"], capture_output=True, check=False).returncode == 0:
        yield faster(" and ".join(names), ours, "sdmTMB", sum(sdmtmb_seconds(spatial, name) for name in names), 25)
    memory = max(series_megabytes(spatial, name) for name in names)
    yield " and ".join(names), f"{ours:.1f} s, {memory:.0f} MB allocated (target under 1,000)", memory < 1_000
    yield refit(spatial, names[0])
    name, series = names[0], spatial.study.series[names[0]]
    finer = spatial.with_series(name, series.changed(resolution=4 * series.field_knots))
    ratio, memory = (
        series_seconds(finer, name, runs=1) / series_seconds(spatial, name, runs=2),
        series_megabytes(finer, name),
    )
    figures = f"{ratio:.0f}× the time, {memory:.0f} MB allocated (targets 12× and 2,000)"
    yield f"{name} with four times the knots", figures, ratio <= 12 and memory < 2_000


def with_field(analysis: Analysis, name: str, position: dict[str, str], *steps: dict[str, Any]) -> Analysis:
    """A series with a spatio-temporal field in each part, over its footprint, after some more steps."""
    keys = analysis.study.series[name].model_dump(exclude_defaults=True)
    for part in analysis.study.series[name].parts:
        keys[part]["field"] = "spatiotemporal"
    keys |= {"position": position, "steps": [*keys["steps"], *steps], "weights": None}
    return Analysis(Study.checked(series={name: keys}), analysis.files)


def large_series(folder: Path) -> Iterator[Row]:
    iceland = open_study(folder / "mixed.toml"), "iceland_counts", {"longitude": "lon1", "latitude": "lat1"}
    trawlers = (
        open_study(folder / "industrial_random.toml"),
        "industrial",
        {"longitude": "west", "latitude": "latitude_fin"},
    )
    for (analysis, name, position), what, fewer in (
        (iceland, "years", {"keep": "year", "between": [1985, 1994]}),
        (trawlers, "records", {"keep": "mois", "values": [1, 4, 7, 10]}),
    ):
        whole, part = with_field(analysis, name, position), with_field(analysis, name, position, fewer)
        taken, memory = series_seconds(whole, name, runs=1), series_megabytes(whole, name)
        job = f"{name} with fields, {len(whole.records(name)):,} records in {len(whole.model(name).years)} years"
        yield job, f"{taken:.1f} s, {memory:.0f} MB allocated (targets 60 and 2,000)", taken < 60 and memory < 2_000
        ratio = taken / series_seconds(part, name, runs=1)
        sizes = [len(each.model(name).years if what == "years" else each.records(name)) for each in (part, whole)]
        size = sizes[1] / sizes[0]
        yield job, f"{ratio:.1f}× the time for {size:.1f}× the {what} (target {1.3 * size:.1f}×)", ratio <= 1.3 * size


def following_fleets(folder: Path, fleets: int, *, each_year: bool) -> Iterator[tuple[Analysis, Floats]]:
    """Simulated fleets and their true indices. The stock has a lasting pattern and a yearly one.

    A fleet fishes at random in its first year. By its last, it fishes each square in proportion to its usual density,
    or to its density that very year.
    """
    x, y = _SIDE_KM * (np.indices((_SQUARES, _SQUARES)).reshape(2, -1) + 0.5)
    zone = (3 * y // (_SIDE_KM * _SQUARES)).astype(int)
    pd.DataFrame({"x": x, "y": y}).to_csv(folder / "grid.csv", index=False)
    root = np.linalg.cholesky(matern(np.hypot(x[:, None] - x, y[:, None] - y) / 70)[0] + 1e-9 * np.eye(len(x)))
    for seed in range(fleets):
        generator = np.random.default_rng(seed)
        lasting, *yearly = generator.normal(size=(_YEARS + 1, len(x))) @ root.T
        link = np.linspace(0.5, -0.5, _YEARS)[:, None] + lasting + 0.5 * np.array(yearly)
        density = expit(link) * np.exp(link / 2)
        attraction = (density if each_year else density.mean(axis=0)) ** np.linspace(0, 1, _YEARS)[:, None]
        square = np.concatenate([generator.choice(len(x), _HAULS, p=each / each.sum()) for each in attraction])
        year = np.repeat(np.arange(_YEARS), _HAULS)
        own = link[year, square]
        catch = (generator.random(len(own)) < expit(own)) * generator.lognormal(own / 2, 0.7)
        columns = {"year": 2001 + year, "x": x[square], "y": y[square], "zone": zone[square], "catch": catch}
        pd.DataFrame(columns).to_csv(folder / f"{seed}.csv", index=False)
        common = {"file": f"{seed}.csv", "kind": "commercial", "year": "year", "catch": "catch"}
        field, zones = {"terms": ["year"], "field": "spatiotemporal"}, {"terms": ["year", "zone"]}
        places = {"position": {"x": "x", "y": "y"}, "grid": {"file": "grid.csv", "area": _SIDE_KM**2}}
        series = {
            "field": common | places | {"presence": field, "positive": field},
            "zones": common | {"presence": zones, "positive": zones},
        }
        yield Analysis(Study.checked(series=series), FolderFiles(folder)), density.mean(axis=1)


def accuracy(fleets: int, *, each_year: bool) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        found = np.array(
            [
                [errors_of(analysis.series(name).index, truth) for name in ("field", "zones")]
                for analysis, truth in following_fleets(Path(folder), fleets, each_year=each_year)
            ]
        )
    field, zones = np.sqrt((found[:, :, 0] ** 2).mean(axis=(0, 2)))
    held, held_by_zones = 100 * found[:, :, 1].mean(axis=(0, 2))
    job = f"{fleets} simulated fleets that find " + ("each year's fish" if each_year else "the usual grounds")
    error = f"an error of {field:.3f}, {field / zones:.2f} of year + zone's"
    coverage = f"{held:.1f} % of intervals hold the truth, against {held_by_zones:.0f} % by zones"
    if each_year:
        yield job, f"{error}; {coverage} (no target: the model takes the choice of places as given)", True
    else:
        yield job, f"{error} (target 0.5)", field <= zones / 2
        yield job, f"{coverage} (target 92 to 98)", 92 <= held <= 98


def measure(folder: Path) -> list[Row]:
    return [*against_r(folder), *large_series(folder), *accuracy(120, each_year=False), *accuracy(40, each_year=True)]


if __name__ == "__main__":
    sys.exit(run(measure, __doc__))
