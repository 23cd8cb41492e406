"""Reading a large CSV file, beside `pandas.read_csv`, and then its rows repeated ten times.

    python -m benchmarks.reading FILE.csv.gz

Times are the best of several, on the clock, with the two readers taking turns. Both use one thread. The large file is
read in a process of its own, whose peak memory is sampled. It exits 1 if a target is missed.
"""

import gzip
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from os import getpid
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil

from deltaglm_core.files import DataFile
from deltaglm_core.tables import read_table

PANDAS_TARGET, GROWTH_TARGET, MEMORY_TARGET = 2.0, 12.0, 4e9
RUNS, LARGE_RUNS, COPIES = 5, 2, 10


def seconds(read: Callable[[], pd.DataFrame]) -> tuple[float, int]:
    start = time.perf_counter()
    rows = len(read())
    return time.perf_counter() - start, rows


def ours(path: Path) -> tuple[float, int]:
    file = DataFile.at(path)
    return seconds(lambda: read_table(file).frame)


def peers(path: Path) -> tuple[float, int]:
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        return seconds(lambda: pd.read_csv(path))


def repeated(path: Path, target: Path) -> None:
    header, _, rows = gzip.decompress(path.read_bytes()).partition(b"\n")
    target.write_bytes(gzip.compress(header + b"\n") + gzip.compress(rows, 6) * COPIES)


def in_own_process(path: Path) -> tuple[float, int, int]:
    """The time, the rows and the peak resident bytes."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        process, peak = psutil.Process(pool.submit(getpid).result()), 0
        reading = pool.submit(ours, path)
        while not reading.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        return *reading.result(), peak


def main(path: Path) -> int:
    runs = [(ours(path), peers(path)) for _ in range(RUNS)]
    (own, rows), (peer, peer_rows) = (min(times) for times in zip(*runs, strict=True))
    with TemporaryDirectory() as folder:
        repeated(path, large := Path(folder) / "large.csv.gz")
        large_runs = [in_own_process(large) for _ in range(LARGE_RUNS)]
    (long, large_rows, _), peak = min(large_runs), max(run[2] for run in large_runs)
    if (peer_rows, large_rows) != (rows, COPIES * rows):
        sys.exit(f"The readers disagree on the rows: {rows}, {peer_rows} and {large_rows}.")
    print(f"{rows:,} rows: {own:.2f} s, pandas {peer:.2f} s: {own / peer:.2f}× (target {PANDAS_TARGET:g}×)")
    print(f"{large_rows:,} rows: {long:.2f} s: {long / own:.1f}× (target {GROWTH_TARGET:g}×)")
    print(f"peak memory: {peak / 1e9:.2f} GB (target {MEMORY_TARGET / 1e9:g} GB)")
    return int(own > PANDAS_TARGET * peer or long > GROWTH_TARGET * own or peak > MEMORY_TARGET)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
