"""Whether a model's field earns its place, whether it is fine enough, and which places carry its index."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import chdtri

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.density import Density
from deltaglm_core.indices.footprint import unsampled
from deltaglm_core.indices.grid import PLACE
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.periods import change_over, compared_periods
from deltaglm_core.models.mixed_fit import fit_mixed
from deltaglm_core.models.part_fit import on_records
from deltaglm_core.models.penalised import Field, TermSummary
from deltaglm_core.progress import Progress, silent
from deltaglm_core.study.models import PartName
from deltaglm_core.study.scenario import Briefing

SPACINGS_IN_RANGE = 2.0
MOVES = 1.15
HANDFUL = 10
_HALVING_OVER_DOUBLING = 1.5  # as knots are added, each doubling moves the index less than the last one did
_MAX_WORK = 2.5e9  # fields × knots³: about half a minute for a fit
_EXPLAINS_P = 0.01
_PLAIN_GAIN = 30.0

_moves: WeakKeyDictionary[IndexModel, bool] = WeakKeyDictionary()


def explains_nothing(model: IndexModel) -> bool:
    """Whether the model has a field that fails a restricted likelihood-ratio test, over all its parts together."""
    summaries = [found for _, _, found in model.term_summaries("field")]
    # The statistic is at least about edf² ÷ (2 × columns), which spares the refit where the field is plain to see.
    if not summaries or any(found.edf**2 / (2 * found.columns) > _PLAIN_GAIN for found in summaries):
        return False
    statistic, added = 0.0, 0
    for part, fit in model.fits.items():
        if (formula := model.specification.parts[part]).field:
            others = formula.only([term for term in formula.all_terms if term.kind != "field"])
            full, without = on_records(fit), fit_mixed(model.tally, others, near=fit, sketch=True)
            statistic += 2 * (without.criterion - full.criterion)
            added += sum(bool(value) for value in full.estimates.values()) - len(without.estimates)
    return bool(statistic < chdtri(added, _EXPLAINS_P))


def coarsest(model: IndexModel) -> TermSummary | None:
    """The field whose range spans the fewest knots, if they are too few to follow it."""
    return min((found for _, found in _coarse_fields(model)), key=_spacings_in_range, default=None)


def _spacings_in_range(found: TermSummary) -> float:
    return found.shortest_range / (found.spacing or 1)


def _coarse_fields(model: IndexModel) -> list[tuple[PartName, TermSummary]]:
    fields = ((part, found) for part, _, found in model.term_summaries("field") if not found.at_zero)
    return [(part, found) for part, found in fields if _spacings_in_range(found) < SPACINGS_IN_RANGE]


def knots_of(model: IndexModel) -> int:
    return max(formula.field_knots for formula in model.specification.parts.values())


def can_be_finer(model: IndexModel) -> bool:
    """Whether twice the knots can be fitted while a user waits."""
    yearly = any(term.name != "spatial" for _, term, _ in model.term_summaries("field"))
    return (1 + yearly * len(model.years)) * (2 * knots_of(model)) ** 3 <= _MAX_WORK


def finer_would_move(model: IndexModel, progress: Progress = silent) -> bool:
    """Whether twice the knots would move the change between the periods, or a typical year, by a factor of `MOVES`.

    Half the knots cost an eighth as much, and are tried first: if they move the index little, twice as many will not.
    That says nothing of a field whose range is under its spacing, unless a finer one is beyond reach.
    """
    if model not in _moves:
        _moves[model] = _finer_would_move(model, progress)
    return _moves[model]


def _finer_would_move(model: IndexModel, progress: Progress) -> bool:
    if (found := coarsest(model)) is None:
        return False
    if _spacings_in_range(found) >= 1 or not can_be_finer(model):
        if _movement(model, knots_of(model) // 2, silent) < _HALVING_OVER_DOUBLING * np.log(MOVES):
            return False
        if not can_be_finer(model):
            return True
    return bool(_movement(model, 2 * knots_of(model), progress) >= np.log(MOVES))


def _movement(model: IndexModel, knots: int, progress: Progress) -> float:
    """How far the log index moves with the coarse fields on other knots, variances held; 0 if it cannot be told."""
    parts = dict(model.specification.parts)
    for part, _ in _coarse_fields(model):
        extra = tuple(term.on(knots) if isinstance(term, Field) else term for term in parts[part].extra)
        parts[part] = replace(parts[part], extra=extra)
    try:
        other = model.refit(replace(model.specification, parts=parts), hold=True, progress=progress)
        indices = [index.only(model.index.usable) for index in (model.index, other.index_without_errors)]
        periods = compared_periods(indices[0], Briefing())
    except DeltaGLMError:
        return 0.0
    before, after = (np.log1p(change_over(index, periods) / 100) for index in indices)
    return float(max(abs(after - before), np.std(np.log(indices[1].values / indices[0].values))))


def share_of_a_handful(model: IndexModel) -> float:
    """The share of a usual year's index that lies in the ten weightiest places with no record, beyond their area's."""
    if (density := Density.of(model)) is None or not model.index.usable.any():
        return 0.0
    reach = (density.places.side or np.sqrt(np.median(density.places.area))) / np.sqrt(2)
    if not (empty := unsampled(density.places, model.records, reach=reach)).any():
        return 0.0
    weights = model.specification.grid.totals([model.year, PLACE])[model.index.usable]
    parts = weights * np.nan_to_num(density.values[model.index.usable])
    excess = parts / parts.sum(axis=1, keepdims=True) - weights / weights.sum(axis=1, keepdims=True)
    return float(np.median(np.sort(np.maximum(excess[:, empty], 0), axis=1)[:, -HANDFUL:].sum(axis=1)))
