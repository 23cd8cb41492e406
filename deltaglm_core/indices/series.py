"""From a series' records and choices to its result."""

from collections.abc import Callable
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.indices.bootstrap import bootstrapped, few_units, with_replicates
from deltaglm_core.indices.doubts import empty_years, fit_findings, none_selected
from deltaglm_core.indices.edges import beyond_range
from deltaglm_core.indices.gaps import why_no_index
from deltaglm_core.indices.methods import METHODS, Estimate, model_estimate, nominal
from deltaglm_core.indices.model import IndexModel, fit_index_model
from deltaglm_core.indices.resampling import Units
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.search import with_selected_terms
from deltaglm_core.indices.specification import PlaceFiles, model_factors, specify
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.part_fit import PartFit
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.records import Records
from deltaglm_core.study import Series

_SEARCH_SHARES = {"presence": (0.0, 0.75), "positive": (0.75, 1.0)}

_fits: WeakKeyDictionary[Records, WeakValueDictionary[Formula, PartFit]] = WeakKeyDictionary()
"""The parts that some model still holds. A change to the other part, or to the places, leaves them as they are."""


def fit_series(
    records: Records, series: Series, files: PlaceFiles | None = None, *, progress: Progress = silent
) -> IndexModel:
    """Fit each part, searching for the terms of those that ask for it: presence first."""
    tally, known = Tally(records), _fits.setdefault(records, WeakValueDictionary())
    fitting = silent if series.is_factors_only else progress
    model = fit_index_model(tally, specify(tally, series, files), known=known, progress=fitting)
    for part, choice in series.parts.items():
        if choice.terms == "auto":
            stage = (
                portion(progress, *_SEARCH_SHARES[part]) if series.presence.terms == series.positive.terms else progress
            )
            model = with_selected_terms(model, part, model_factors(tally, series), choice, progress=stage)
    return model


def compute_series(
    records: Records,
    series: Series,
    fitted: Callable[[Progress], IndexModel] | None = None,
    *,
    files: PlaceFiles | None = None,
    progress: Progress = silent,
) -> SeriesResult:
    """The series' index by its chosen method. `fitted` supplies the models, for a caller that keeps them."""
    tally = Tally(records)
    searching = 0.5 if series.bootstrap else 1.0
    stage = portion(progress, 0, searching)
    model: IndexModel | None
    try:
        model = fitted(stage) if fitted else fit_series(records, series, files, progress=stage)
    except DeltaGLMError:
        if series.method not in ("nominal", "stratified"):
            raise
        model = None
    specification = model.specification if model else specify(tally, series, files)
    findings = list(records.findings)

    if model is not None and series.method == "delta":
        if not any(model.year in fit.factors for fit in model.fits.values()):
            raise DeltaGLMError("models.no_year", year=model.year)
        estimate = model_estimate(model)
        if not estimate.index.usable.any():
            cause = why_no_index(model)
            if not model.selections:
                raise DeltaGLMError(cause.key, **cause.values)
            findings.append(none_selected(estimate.index, cause))
        findings += [*fit_findings(model), *beyond_range(model)]
        if all(term.columns == (model.year,) for part in model.fits for term in specification.parts[part].all_terms):
            findings.append(
                Finding("not_standardised", Message("index.not_standardised"), severity="serious", page="models")
            )
    else:
        estimate = METHODS[series.method](tally, specification, None)
        if not estimate.index.usable.any():
            reason = next(iter(estimate.gaps.values()), Message("index.none_caught"))
            raise DeltaGLMError("index.none_by_method", reason=reason)

    index = estimate.index
    findings += empty_years(index, searched=bool(model and model.selections))
    if series.bootstrap and index.usable.any():
        units = Units.of(tally, series.bootstrap.cluster)
        stage = portion(progress, searching if model and model.selections else 0, 1)
        share = 1.0 if series.method == "delta" else 0.5
        if model is not None:
            model = with_replicates(model, units, series.bootstrap, progress=portion(stage, 0, share))
        if model is not None and series.method == "delta":
            index = model.index
        else:
            method, stage = METHODS[series.method], portion(stage, share, 1)
            index = bootstrapped(index, method, units, specification, series.bootstrap, progress=stage)
        findings += few_units(index, units)
    return SeriesResult(
        index,
        ledger=records.ledger,
        findings=tuple(findings),
        year_notes=_year_notes(estimate, model if series.method == "delta" else None),
        model=model,
        nominal=nominal(tally, specification).index.values,
        records=tally.totals(records.in_presence, [records.year]).astype(int),
        positives=tally.totals(records.in_positive, [records.year]).astype(int),
        area=specification.area if specification.gives_total else None,
    )


def _year_notes(estimate: Estimate, model: IndexModel | None) -> dict[int, tuple[Message, ...]]:
    notes: dict[int, tuple[Message, ...]] = {}
    for code, (year, value) in enumerate(zip(estimate.index.years.tolist(), estimate.index.values, strict=True)):
        if value == 0:
            notes[year] = (Message("index.year_no_catch"),)
        elif np.isnan(value):
            notes[year] = (estimate.gaps.get(year, Message("index.gap_no_weight")),)
        elif model is not None and model.yearly_means.conflicted[code]:
            notes[year] = (Message("models.separation_conflict"),)
    return notes
