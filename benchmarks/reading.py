"""Reading a large CSV file, beside `pandas.read_csv`, and then its rows repeated ten times.

    python -m benchmarks.reading FILE.csv.gz

The two readers take turns, on one thread, and the pair with the median ratio is reported. For the growth, each
file is read three times in a new process, whose peak memory is sampled, and first reads and best reads are compared
apart. It exits 1 if a target is missed.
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
RUNS, REPEATS, COPIES = 9, 3, 10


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


def several(path: Path) -> list[tuple[float, int]]:
    return [ours(path) for _ in range(REPEATS)]


def in_own_process(path: Path) -> tuple[list[tuple[float, int]], int]:
    """Each read's time and rows, and the peak resident bytes."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        process, peak = psutil.Process(pool.submit(getpid).result()), 0
        reading = pool.submit(several, path)
        while not reading.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        return reading.result(), peak


def main(path: Path) -> int:
    runs = [(ours(path), peers(path)) for _ in range(RUNS)]
    (own, rows), (peer, peer_rows) = sorted(runs, key=lambda pair: pair[0][0] / pair[1][0])[RUNS // 2]
    with TemporaryDirectory() as folder:
        repeated(path, larger := Path(folder) / "large.csv.gz")
        (small, _), (large, peak) = in_own_process(path), in_own_process(larger)
    if (peer_rows, large[0][1]) != (rows, COPIES * rows):
        sys.exit(f"The readers disagree on the rows: {rows}, {peer_rows} and {large[0][1]}.")
    print(f"{rows:,} rows: {own:.2f} s, pandas {peer:.2f} s: {own / peer:.2f}× (target {PANDAS_TARGET:g}×)")
    growths = []
    for which, (short, _), (long, _) in (("first", small[0], large[0]), ("best", min(small), min(large))):
        growths.append(long / short)
        times = f"{long:.2f} s against {short:.2f} s"
        print(f"{COPIES} times the rows, {which} read: {times}: {growths[-1]:.1f}× (target {GROWTH_TARGET:g}×)")
    print(f"peak memory: {peak / 1e9:.2f} GB (target {MEMORY_TARGET / 1e9:g} GB)")
    return int(own > PANDAS_TARGET * peer or max(growths) > GROWTH_TARGET or peak > MEMORY_TARGET)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
