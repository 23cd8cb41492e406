"""The draft's field: as fine as the index needs."""

from contextlib import suppress

from deltaglm_core.analysis import Analysis
from deltaglm_core.diagnostics.field import can_be_finer, finer_would_move, knots_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.level import inflation
from deltaglm_core.progress import Progress, silent


def with_enough_resolution(trial: Analysis, name: str, progress: Progress = silent) -> Analysis:
    """Double the field's knots until that no longer moves the index, or no longer gives a credible one."""

    def still_working(_share: float) -> None:  # the number of doublings is not known beforehand
        progress(0.5)

    with suppress(DeltaGLMError):
        while can_be_finer(model := trial.model(name)) and finer_would_move(model, still_working):
            finer = trial.with_series(name, trial.study.series[name].changed(resolution=2 * knots_of(model)))
            if inflation(finer.series(name, progress=still_working)):
                break
            trial = finer
    return trial
