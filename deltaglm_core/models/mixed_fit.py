"""A part with slopes, curves, random terms or a field, or a single model: from its records to the penalised engine."""

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import located
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.families import Family
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.models.penalised import PenalisedFit, Points, Sample, fit_penalised
from deltaglm_core.progress import Progress, silent
from deltaglm_core.records import Records


def records_in(records: Records, family: Family) -> Mask:
    """The records of a family's part."""
    return {"presence": records.in_presence, "positive": records.in_positive, "single": records.in_means}[family.part]


def observations(records: Records, family: Family, among: Mask | Integers) -> tuple[Floats, Floats | None]:
    """What a family models, for some records: presence, CPUE, or the catch with the log of the effort as its offset."""
    if family.part == "single":
        return records.catch[among], np.log(records.effort[among])
    return (records.present[among] * 1.0 if family.part == "presence" else records.cpue[among]), None


def points_of(tally: Tally, among: Mask | Integers) -> Points:
    """The levels, covariates and positions of some records."""
    records = tally.records
    x, y = (None, None) if records.km is None else records.km[among].T
    codes = {factor: codes[among].astype(np.intp) for factor, codes in tally.codes.items()}
    return Points(codes, {name: values[among] for name, values in records.covariates.items()}, x, y)


def fit_mixed(
    tally: Tally,
    formula: Formula,
    *,
    weights: Floats | None = None,
    near: PartFit | None = None,
    hold: bool = False,
    sketch: bool = False,
    progress: Progress = silent,
) -> PenalisedFit:
    """Fit by REML, starting from `near` if given. With `hold`, its variances are kept, which is far quicker."""
    family, inside = formula.family, records_in(tally.records, formula.family)
    points = points_of(tally, inside)
    observed, offset = observations(tally.records, family, inside)
    weights = tally.weights(inside, weights)
    sample = Sample(points, tally.levels, observed, offset, None if weights is None else weights[inside])
    start = near if isinstance(near, PenalisedFit) and near.family is family else None
    with located("models.in_part", model=Message(f"common.{family.part}")):
        return fit_penalised(
            sample, family, formula.terms, formula.extra, start=start, hold=hold, sketch=sketch, progress=progress
        )
