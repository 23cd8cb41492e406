"""Setting aside the choices that keep a series' models from being fitted, so that the rest can still be worked on."""

from collections.abc import Iterator
from functools import partial

from deltaglm_core.analysis import Analysis
from deltaglm_core.diagnostics.editing import with_factors_listed, without_terms_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Page, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.treatments import with_field, without_column


def without_faults(analysis: Analysis, name: str) -> tuple[Analysis, list[Finding]]:
    """The analysis without the choices that are at fault, and a finding for each. A fault in the data is raised."""
    found = []
    while (fault := _fault(analysis, name)) is not None:
        series = analysis.study.series[name]
        for warning, remedy, page in _suspects(series, _constant_factors(analysis, name)):
            mended = analysis.with_series(name, remedy.apply(series))
            if (left := _fault(mended, name)) is None or left.cause != fault.cause:
                message = Message(f"model_page.{warning}", fault=fault.cause)
                found.append(Finding("faulty_choice", message, remedies=(remedy,), page=page))
                analysis = mended
                break
        else:
            raise fault
    return analysis, found


def _fault(analysis: Analysis, name: str) -> DeltaGLMError | None:
    try:
        analysis.specification(name)
    except DeltaGLMError as error:
        return error
    return None


def _constant_factors(analysis: Analysis, name: str) -> list[str]:
    try:
        factors = analysis.records(name).factors
    except DeltaGLMError:
        return []
    return [factor for factor in factors.columns[1:] if len(factors[factor].cat.categories) == 1]


def _suspects(series: Series, constant_factors: list[str]) -> Iterator[tuple[str, Remedy, Page]]:
    """Each remedy takes a choice away, so trying them in turn comes to an end."""
    for factor in constant_factors:
        label = Message("diagnostics.remedy_drop_factor", factor=factor)
        yield "one_level", Remedy(label, partial(without_terms_of, factor=factor)), "strata"
    for key in ("weights", "grid", "boundary"):
        if getattr(series, key):
            yield "faulty_weights", Remedy(Message(f"model_page.remove_{key}"), partial(_without_key, key=key)), "index"
    for column in series.covariates:
        label = Message("diagnostics.remedy_drop_factor", factor=column)
        yield "one_level", Remedy(label, partial(without_column, column=column)), "data"
    if any(choice.field for choice in series.parts.values()):
        yield "faulty_position", Remedy(Message("model_page.remove_position"), partial(with_field, kind=None)), "data"


def _without_key(series: Series, key: str) -> Series:
    return with_factors_listed(series).changed(**{key: None})
