"""Drafts and spatio-temporal fits beside an earlier checkout's, each in a new process, turn by turn.

    python -m benchmarks.releases EARLIER_CHECKOUT FOLDER

FOLDER holds data/ and studies/. A draft runs from the table already read to its status, before any robustness check,
and should take half the earlier wall time on two idle cores. A fit should take no more CPU time. It exits 1 otherwise.
"""

import os
import subprocess
import sys
from pathlib import Path

BOBO = "PSEUDOTOLITHUS ELONGATUS"
JOBS = {
    "draft of the Guinean survey": ("draft", BOBO, "data/guinea_survey.csv"),
    "draft of the Guinean trawlers": ("draft", BOBO, "data/guinea_industrial.csv.gz"),
    "draft of Iceland's cod": ("draft", "1", "data/iceland_hauls.csv", "data/iceland_catches.csv"),
    "fits of the cod and dogfish": ("fit", "", "studies/spatial.toml"),
}
_PROGRAM = """
import sys, time
from deltaglm_core import Study, analyse, open_study
from deltaglm_core.draft.drafting import draft_series
try:
    from deltaglm_core.checks.gathering import gathered_status
    from deltaglm_core.roles.study import propose
except ImportError:
    from deltaglm_core.proposals.study import propose
    from deltaglm_core.status.gathering import series_status as gathered_status
folder, job, target, *files = sys.argv[1:]
if job == "draft":
    proposal = propose(analyse(Study(), folder), files, target=target)
    analysis, names = proposal.analysis, proposal.names[:1]
else:
    analysis = open_study(f"{folder}/{files[0]}")
    names = list(analysis.study.series)
for name in names:
    analysis.table(name)
start = time.perf_counter(), time.process_time()
for name in names:
    if job == "draft":
        analysis = analysis.with_series(name, draft_series(analysis, name).series)
        gathered_status(analysis, name)
    analysis.series(name)
print(time.perf_counter() - start[0], time.process_time() - start[1])
"""


def seconds(checkout: Path, folder: Path, job: tuple[str, ...]) -> list[float]:
    """The wall time and the CPU time."""
    # With more BLAS threads, a checkout that does not limit them itself is several times slower, which flatters ours.
    environment = {
        **os.environ,
        "PYTHONPATH": str(checkout),
        "PYTHONDONTWRITEBYTECODE": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-c", _PROGRAM, str(folder), *job]
    return list(map(float, subprocess.check_output(command, cwd=checkout, env=environment).split()))


def measure(earlier: Path, folder: Path) -> bool:
    met = []
    for name, job in JOBS.items():
        (old_wall, old_cpu), (wall, cpu) = (seconds(each, folder, job) for each in (earlier, Path(__file__).parents[1]))
        met.append(wall <= old_wall / 2 if job[0] == "draft" else cpu <= old_cpu)
        figures = f"wall {old_wall:.1f} → {wall:.1f} s ({wall / old_wall:.2f}×), CPU {old_cpu:.1f} → {cpu:.1f} s"
        print(f"{'ok    ' if met[-1] else 'MISSED'} {name}: {figures} ({cpu / old_cpu:.2f}×)", flush=True)
    return all(met)


if __name__ == "__main__":
    sys.exit(int(not measure(*(Path(each).resolve() for each in sys.argv[1:]))) if len(sys.argv) == 3 else __doc__)
