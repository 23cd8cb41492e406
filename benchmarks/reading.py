"""Reading files, each beside a peer measured in the same run.

    python -m benchmarks.reading [FILE.csv.gz]

It simulates text files of mostly distinct values (beside `pandas.read_csv`), an R file (beside R's `load`, if R is
installed) and a sheet with one far cell (beside the same cells side by side). Given a large real file, it also reads
that beside pandas, and then its rows repeated ten times.

Times are processor times, on one thread. The two readers take turns, and the pair with the median ratio is reported.
Peak memory is sampled in a new process. It exits 1 if a target is missed.
"""

import gzip
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain
from multiprocessing import get_context
from os import getpid
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd
import psutil
import pyarrow as pa

from deltaglm_core.files import DataFile
from deltaglm_core.tables import read_table

RUNS, REPEATS, COPIES, ROWS = 7, 3, 10, 300_000
Timing = tuple[float, int]
"""Seconds, and rows read."""

R_FILE = """
set.seed(1); hauls <- 12000; each <- 40; n <- hauls * each
of_haul <- function(values) rep(sample(values, hauls, TRUE), each = each)
catches <- data.frame(
  year = of_haul(1990:2020), haul = rep(sprintf("H%06d", 1:hauls), each = each),
  vessel = of_haul(paste("Ship", LETTERS)),
  country = of_haul(c("Guinea", "Senegal", "Gambia")), gear = of_haul(c("OTB", "GOV")), zone = factor(of_haul(letters)),
  port = of_haul(paste("Port", 1:40)), date = of_haul(as.Date("1990-01-01") + 0:9999), hours = of_haul(1:40 / 4),
  lat = of_haul(round(runif(9999, 9, 16), 3)), valid = of_haul(c(TRUE, FALSE)),
  species = sample(paste("Genus species", 1:200), n, TRUE), kg = round(rlnorm(n), 1))
save(catches, file = commandArgs(TRUE))
"""
R_LOAD = 'time <- system.time(load(commandArgs(TRUE))); cat(time[["user.self"]] + time[["sys.self"]], nrow(catches))'


@dataclass(frozen=True)
class Figure:
    job: str
    value: float
    unit: str
    target: float

    def __str__(self) -> str:
        return f"{self.job}: {self.value:.2f}{self.unit} (target {self.target:g}{self.unit})"


def timed(read: Callable[[], pd.DataFrame]) -> Timing:
    start = time.process_time()
    rows = len(read())
    return time.process_time() - start, rows


def ours(path: Path) -> Timing:
    file = DataFile.at(path)
    return timed(lambda: read_table(file).frame)


def pandas_reading(path: Path, **options: list[str]) -> Timing:
    return timed(lambda: pd.read_csv(path, **options))


def r_loading(path: Path) -> Timing:
    seconds, rows = subprocess.check_output(["Rscript", "-e", R_LOAD, path], text=True).split()
    return float(seconds), int(rows)


def ratio(job: str, path: Path, peer: Callable[[], Timing], target: float) -> Figure:
    runs = [(ours(path), peer()) for _ in range(RUNS)]
    (own, rows), (other, other_rows) = sorted(runs, key=lambda pair: pair[0][0] / pair[1][0])[RUNS // 2]
    if rows != other_rows:
        sys.exit(f"{job}: the readers disagree on the rows, {rows} and {other_rows}.")
    return Figure(f"{job}, {rows:,} rows, {own:.2f} s against {other:.2f} s", own / other, "×", target)


def several(path: Path) -> list[Timing]:
    return [ours(path) for _ in range(REPEATS)]


def in_own_process(path: Path) -> tuple[list[Timing], float]:
    """Each read's time and rows, and the peak resident gigabytes."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        process, peak = psutil.Process(pool.submit(getpid).result()), 0
        reading = pool.submit(several, path)
        while not reading.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        return reading.result(), peak / 1e9


def distinct_values(folder: Path) -> Iterator[Figure]:
    random, path = np.random.default_rng(1), folder / "distinct.csv"
    numbers = pd.DataFrame(random.lognormal(3, 2, (ROWS, 8))).add_prefix("x")
    for job, frame in (("distinct numbers in full", numbers), ("distinct numbers to 4 decimals", numbers.round(4))):
        frame.to_csv(path, index=False)
        yield ratio(job, path, partial(pandas_reading, path), 3)
    days = pd.Timestamp("2000-01-01") + pd.to_timedelta(random.integers(0, 10**9, ROWS), "s")
    numbers.iloc[:, :6].assign(id=[f"H{n}" for n in random.permutation(ROWS)], day=days).to_csv(path, index=False)
    yield ratio("distinct numbers, names and times", path, partial(pandas_reading, path, parse_dates=["day"]), 3)


def r_file(folder: Path) -> Iterator[Figure]:
    if not shutil.which("Rscript"):
        print("R is not installed, so its files are not measured.")
        return
    (script := folder / "make.R").write_text(R_FILE, encoding="ascii")
    subprocess.run(["Rscript", script, path := folder / "catches.rda"], check=True)
    yield ratio(f"an R file of {path.stat().st_size / 1e6:.1f} MB", path, partial(r_loading, path), 5)
    yield Figure("the same, peak memory", in_own_process(path)[1], " GB", 0.5)


def far_cell(folder: Path) -> Iterator[Figure]:
    for corner in ("AB1048576", "AB3"):
        book = openpyxl.Workbook()
        book.active["A1"], book.active["B1"], book.active["A2"], book.active[corner] = "year", "kg", 2004, 1
        book.save(folder / f"{corner}.xlsx")
    far, near = folder / "AB1048576.xlsx", folder / "AB3.xlsx"
    yield ratio("a sheet with a cell at AB1048576", far, partial(ours, near), 2)
    yield Figure("the same, peak memory", in_own_process(far)[1] / in_own_process(near)[1], "×", 1.2)


def real_file(path: Path, folder: Path) -> Iterator[Figure]:
    yield ratio(path.name, path, partial(pandas_reading, path), 2)
    header, _, rows = gzip.decompress(path.read_bytes()).partition(b"\n")
    (larger := folder / "large.csv.gz").write_bytes(gzip.compress(header + b"\n") + gzip.compress(rows, 6) * COPIES)
    (small, _), (large, peak) = in_own_process(path), in_own_process(larger)
    if large[0][1] != COPIES * small[0][1]:
        sys.exit(f"{COPIES} copies of {small[0][1]} rows were read as {large[0][1]}.")
    yield Figure(f"{COPIES} times its rows, first read", large[0][0] / small[0][0], "×", 12)
    yield Figure(f"{COPIES} times its rows, best read", min(large)[0] / min(small)[0], "×", 12)
    yield Figure("the same, peak memory", peak, " GB", 4)


def main(paths: list[Path]) -> int:
    warnings.simplefilter("ignore", pd.errors.DtypeWarning)
    pa.set_cpu_count(1)
    missed = False
    with TemporaryDirectory() as name:
        folder = Path(name)
        real = [real_file(path, folder) for path in paths]
        for figure in chain(distinct_values(folder), r_file(folder), far_cell(folder), *real):
            print(figure, flush=True)
            missed |= figure.value > figure.target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main([Path(name) for name in sys.argv[1:]]))
