"""What a draft and a robustness check cost, in fits of the chosen model.

    python -m benchmarks.drafting FILE TARGET [FILE TARGET…]

Times are CPU seconds on one core, from a table already read. A fit includes the records, the places, the index and its
errors. It exits 1 if a target is missed.
"""

import sys
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.models import seconds
from deltaglm_core import Analysis, Study, analyse
from deltaglm_core.cache import clear_cache
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.roles.study import propose

DRAFT_TARGET, ALTERNATIVE_TARGET = 5.0, 0.5


def measure(file: Path, target: str) -> bool:
    proposal = propose(analyse(Study(), file.parent), [file.name], target=target)
    analysis, name = proposal.analysis, proposal.names[0]
    drafting = seconds(lambda: draft_series(analysis, name))
    drafted: Analysis = analysis.with_series(name, draft_series(analysis, name).series)
    clear_cache()
    drafted.table(name)
    fit = seconds(lambda: drafted.series(name))
    checking = seconds(lambda: robustness(drafted, name))
    count = len(robustness(drafted, name).outcomes)
    print(f"{file.name}: one fit {fit:.1f} s")
    print(f"  the draft {drafting:.1f} s: {drafting / fit:.1f} fits (target {DRAFT_TARGET:g})")
    each = checking / count / fit
    print(
        f"  {count} alternatives {checking:.0f} s: {each:.2f} of a fit each (target {ALTERNATIVE_TARGET:g})", flush=True
    )
    return drafting / fit <= DRAFT_TARGET and each <= ALTERNATIVE_TARGET


if __name__ == "__main__":
    if len(sys.argv) < 3 or len(sys.argv) % 2 == 0:
        sys.exit(__doc__)
    with threadpool_limits(1):
        met = [measure(Path(file), target) for file, target in zip(sys.argv[1::2], sys.argv[2::2], strict=True)]
    sys.exit(0 if all(met) else 1)
