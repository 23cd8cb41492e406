"""How near the draft comes to the true index of simulated fisheries, beside the year alone.

    python -m benchmarks.accuracy [SIMULATIONS]

Each fishery goes from a file to a draft with no help. The error is the root mean square of the log relative index
about the truth. Fisheries with one trouble each follow, then the false alarms on five times as many sound files.
It exits 1 if a target is missed.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.troubles import false_alarms, troubles
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.indices.yearly import Z_95
from tests.simulated_fisheries import KINDS, fishery, proposed

BIASED_TARGET, CLEAN_TARGET = 0.5, 1.1


def main(simulations: int) -> bool:
    print(f"{'fishery':26}{'year alone':>11}{'draft':>8}{'ratio':>7}{'target':>8}{'covered':>9}{'classical':>11}")
    passed = True
    for kind in KINDS:
        errors: dict[str, list[np.ndarray]] = {"year": [], "modern": [], "classical": []}
        covered = []
        for seed in range(simulations):
            table, truth = fishery(kind, seed)
            with TemporaryDirectory() as folder:
                analysis, name = proposed(Path(folder), table)
                indices = {"year": analysis.series(name).index.relative()}
                for style in ("modern", "classical"):
                    drafted = analysis.with_series(name, draft_series(analysis, name, style).series)
                    indices[style] = drafted.series(name).index.relative()
            for model, index in indices.items():
                errors[model].append(np.log(index.values / truth))
            covered.append(np.abs(errors["modern"][-1]) <= Z_95 * indices["modern"].se_log)
        year, modern, classical = (float(np.sqrt(np.mean(np.square(each)))) for each in errors.values())
        target = CLEAN_TARGET if kind == "clean survey" else BIASED_TARGET
        passed &= modern / year <= target
        figures = f"{year:11.3f}{modern:8.3f}{modern / year:7.2f}{target:8.2f}{np.mean(covered):9.1%}{classical:11.3f}"
        print(f"{kind:26}{figures}", flush=True)
    return passed


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    sys.exit(0 if all([main(count), troubles(count), false_alarms(5 * count)]) else 1)
