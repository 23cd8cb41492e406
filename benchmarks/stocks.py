"""Many stocks at once, as ratios measured in one run.

    python -m benchmarks.stocks [together] [kept] [--years N]

`together` drafts and runs the nine species of the Icelandic survey in ../shared/data by one command each, against a
draft and a run for each species. It takes the survey's last N years: 3 by default, and 31 is all. `kept` opens the
Stocks page of 25 simulated stocks, then again with nothing in memory, then after a change to one stock. It exits 1 if a
target is missed.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pandas as pd
import psutil

from deltaglm_core import analysis as analysis_module
from deltaglm_core import load_study
from deltaglm_core.cache import clear_cache
from deltaglm_core.study.stocks import stock_study, with_stock
from deltaglm_core.workspaces import kept as kept_module
from tests.pages.driver import App

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
TOGETHER_TARGET, MEMORY_TARGET, KEPT_TARGET = 1 / 2, 3e9, 1 / 20
STOCKS = 25

Result = tuple[str, bool]


def deltaglm(*words: object) -> tuple[float, int]:
    """A command's seconds, and the most memory that it and its processes held at once."""
    command, start, peak = [sys.executable, "-m", "deltaglm_core", *map(str, words)], time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        time.sleep(0.1)
    if process.returncode:
        sys.exit(f"This failed: {' '.join(command)}")
    return time.perf_counter() - start, peak


def drafted_and_run(folder: Path, name: str, *options: object) -> tuple[float, int, dict[object, pd.DataFrame]]:
    """The seconds, the memory, and each species' index."""
    study, out = folder / f"{name}.toml", folder / name
    drafting = deltaglm("draft", folder / "hauls.csv", folder / "catches.csv", *options, "--out", study)
    running = deltaglm("run", study, "--out", out)
    indices: dict[object, pd.DataFrame] = {
        series.species.target: pd.read_csv(out / key / "index.csv")[["year", "index", "se_log"]]
        for key, series in load_study(study).series.items()
        if series.species
    }
    return drafting[0] + running[0], max(drafting[1], running[1]), indices


def together(folder: Path, years: int) -> Iterator[Result]:
    hauls, catches = (pd.read_csv(DATA / f"iceland_{name}.csv") for name in ("hauls", "catches"))
    year = hauls["date1"].str[:4].astype(int)
    hauls = hauls[year > year.max() - years]
    hauls.to_csv(folder / "hauls.csv", index=False)
    catches[catches["id"].isin(hauls["id"])].to_csv(folder / "catches.csv", index=False)
    seconds, memory, indices = drafted_and_run(folder, "all", "--all-species")
    alone = {species: drafted_and_run(folder, f"one_{species}", "--target", species) for species in indices}
    apart = sum(found[0] for found in alone.values())
    gap = max(np.abs(alone[species][2][species] / index - 1).max(axis=None) for species, index in indices.items())
    times = f"{len(indices)} species, {years} years: {seconds:.0f} s together, {apart:.0f} s one by one"
    yield f"{times}, ratio {seconds / apart:.2f} (target {TOGETHER_TARGET})", seconds <= TOGETHER_TARGET * apart
    yield f"most memory: {memory / 1e9:.2f} GB (target {MEMORY_TARGET / 1e9:.0f})", memory < MEMORY_TARGET
    yield f"largest relative difference between the indices: {gap:.1e}", len(indices) == 9 and gap < 1e-6


def simulated_survey() -> pd.DataFrame:
    """Twelve years of 50 hauls. Each species has its own depth and its own trend."""
    random = np.random.default_rng(1)
    year = np.repeat(np.arange(2010, 2022), 50)
    hauls = pd.DataFrame({"haul": range(len(year)), "year": year, "depth": random.uniform(10, 200, len(year)).round()})
    hauls["duration"] = random.choice([0.5, 1.0], len(year))
    tables = []
    for number in range(STOCKS):
        liking = -(np.log(hauls["depth"] / random.uniform(30, 120)) ** 2)
        rate = np.exp(3 + liking + random.normal(0, 0.06) * (year - 2010) + random.normal(0, 0.6, len(year)))
        caught = hauls.assign(species=f"Species {number + 1}", weight_kg=(rate * hauls["duration"]).round(2))
        tables.append(caught[random.random(len(year)) < 0.8 * np.exp(liking / 2)])
    return pd.concat(tables).sort_values("haul", kind="stable")


def kept(folder: Path) -> Iterator[Result]:
    os.environ["DELTAGLM_HOME"] = str(folder)
    app = App()
    app.visit("data")
    app.upload("data_files", ("survey.csv", simulated_survey().to_csv(index=False).encode()))
    app.click("several_species")
    start = time.perf_counter()
    with patch("tests.pages.driver._SECONDS", 3600):
        app.test.default_timeout = 3600
        app.click("draft_species")
    computing = time.perf_counter() - start

    def reopened() -> tuple[float, set[object]]:
        """The page's seconds with nothing in memory, and the species whose index it computed."""
        clear_cache()
        kept_module._program.cache_clear()
        with patch.object(analysis_module, "compute_series", wraps=analysis_module.compute_series) as fits:
            start = time.perf_counter()
            app.reload()
            return time.perf_counter() - start, {call.args[1].species.target for call in fits.call_args_list}

    seconds, computed = reopened()
    is_whole = len(app.study.stocks) == STOCKS and not app.widget("stocks_docx").proto.disabled
    times = f"{len(app.study.stocks)} stocks: {computing:.0f} s to compute, {seconds:.2f} s to open again"
    yield (
        f"{times}, ratio {seconds / computing:.4f} (target {KEPT_TARGET})",
        is_whole and seconds <= KEPT_TARGET * computing,
    )

    workspace = app.workspace(app.token)
    part = stock_study(workspace.study, "Species 2")
    [(name, series)] = part.series.items()
    part = part.with_series(name, series.changed(steps=[*series.steps, {"drop": "year", "values": [2015]}]))
    workspace.change(with_stock(workspace.study, "Species 2", part))
    computed |= reopened()[1]
    yield f"computed again after a change to Species 2: {sorted(map(str, computed))}", computed == {"Species 2"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["together", "kept"])
    parser.add_argument("--years", type=int, default=3)
    asked, missed = parser.parse_args(), False
    for part in asked.parts:
        with TemporaryDirectory() as folder:
            for line, is_met in together(Path(folder), asked.years) if part == "together" else kept(Path(folder)):
                print(line if is_met else f"{line}  MISSED", flush=True)
                missed |= not is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
