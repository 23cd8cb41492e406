"""How much the index moves when some records are left out, the terms staying as they are."""

from dataclasses import dataclass, replace

import numpy as np

from deltaglm_core.arrays import Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.methods import METHODS
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.specification import Specification
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.models.cells import Tally
from deltaglm_core.progress import Progress, silent
from deltaglm_core.records import Records
from deltaglm_core.study.series import Method

MAX_LEVELS = 200


@dataclass(frozen=True, eq=False)
class Run:
    """The index without some records, brought to the level of the whole index over the years that both have.

    `label` is the level left out, or the last year kept. `changes` is its ratio to the whole index, less 1, by year.
    """

    label: str
    index: YearlyIndex
    changes: dict[int, float]

    @property
    def largest_change(self) -> tuple[int, float] | None:
        return max(self.changes.items(), key=lambda change: abs(change[1]), default=None)


@dataclass(frozen=True, eq=False)
class Trials:
    """A series' records and choices, from which to make runs. Given its `model`, mixed parts keep their variances."""

    records: Records
    specification: Specification
    method: Method
    whole: YearlyIndex
    model: IndexModel | None = None

    def retrospective(self, peels: int, *, progress: Progress = silent) -> tuple[Run, ...]:
        """Runs that end one, two… years earlier. At least three years stay."""
        year = self.records.factors[self.records.year].array
        last = len(year.categories) - 1
        ends = range(last - 1, max(last - 1 - peels, 1), -1)
        runs = []
        for done, end in enumerate(ends):
            progress(done / len(ends))
            runs.append(self._run(year.categories[end], year.codes <= end, self.records.year))
        return tuple(runs)

    def leaving_out(self, column: str, *, progress: Progress = silent) -> tuple[Run, ...]:
        """A run without each level of a column, or each of the `MAX_LEVELS` largest; the most influential first."""
        levels = self.records.levels_of(column)
        sizes = np.bincount(levels.codes[levels.codes >= 0], minlength=len(levels.categories))
        largest = np.argsort(-sizes, kind="stable")[:MAX_LEVELS]
        name = str(self.records.values_of(column).name)
        runs = []
        for done, code in enumerate(largest):
            progress(done / len(largest))
            runs.append(self._run(levels.categories[code], levels.codes != code, name))
        return tuple(sorted(runs, key=lambda run: -abs(run.largest_change[1]) if run.largest_change else -np.inf))

    def _run(self, label: str, keep: Mask, column: str) -> Run:
        records = self.records
        kept = replace(
            records,
            cpue=np.where(keep, records.cpue, np.nan),
            in_presence=records.in_presence & keep,
            in_positive=records.in_positive & keep,
        )
        tally, grid = Tally(kept), self.specification.grid
        # A level that went with the records leaves the grid, unless it has a weight that still asks for it.
        for factor in set(tally.levels) - (set(grid.weighted_factors) - {column}):
            if not (occurs := tally.totals(keep, [factor]) > 0).all():
                grid = grid.times(factor, occurs)
        try:
            specification = replace(self.specification, grid=grid)
            if self.model and self.method == "delta":
                values = self.model.refit(specification, records=kept, hold=True).index_without_errors.values
            else:
                values = METHODS[self.method](tally, specification, None).index.values
        except DeltaGLMError:
            values = np.full(len(self.whole.years), np.nan)
        shared = self.whole.usable & (values > 0)
        ratios = values[shared] / self.whole.values[shared]
        level = np.exp(np.log(ratios).mean()) if shared.any() else 1.0
        changes = dict(zip(self.whole.years[shared].tolist(), (ratios / level - 1).tolist(), strict=True))
        return Run(label, YearlyIndex(self.whole.years, values / level), changes)


def mohns_rho(runs: tuple[Run, ...]) -> float:
    """The mean relative error of the retrospective runs' last years; NaN if none has an index there."""
    errors = [run.changes[int(run.label)] for run in runs if int(run.label) in run.changes]
    return float(np.mean(errors)) if errors else np.nan
