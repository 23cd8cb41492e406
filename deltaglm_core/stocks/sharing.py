"""What one team gives another: indices with their errors and findings, and no record."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.briefing.assumptions import assumptions_of
from deltaglm_core.briefing.catch import yearly_catch
from deltaglm_core.checks import series_status
from deltaglm_core.checks.shared import NOT_CHECKED, ORIGIN
from deltaglm_core.checks.wording import plain
from deltaglm_core.draft.naming import labels_of
from deltaglm_core.edits.model_words import method_name
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import LANGUAGES, Message, Translator
from deltaglm_core.stocks.discretion import Discretion
from deltaglm_core.study import Study
from deltaglm_core.study.shared import Shared, SharedFinding, SharedIndex, SharedStock, WhatIf
from deltaglm_core.study.stock_targets import target_of

_SHARED_NOTES = ("robustness", NOT_CHECKED, ORIGIN)  # the others are about cells and rows


def shared_series(analysis: Analysis, name: str, *, program: str) -> Shared:
    """One series of a stock. `program` names this version of DeltaGLM."""
    return _shared(analysis, [name], program, None)


def shared_stock(analysis: Analysis, name: str, *, program: str) -> Shared:
    """A whole stock: its series, its scenarios, its briefing's periods and its total catches."""
    study, catches = analysis.study, dict[int, float]()
    with suppress(DeltaGLMError):  # the briefing does without a faulty table too
        catches = {} if (catch := yearly_catch(analysis)) is None else catch.dropna().astype(float).to_dict()
    stock = SharedStock.checked(name=name, scenarios=study.scenarios, briefing=study.briefing, catches=catches)
    return _shared(analysis, list(study.series), program, stock)


def in_every_language(message: Message, study: Study) -> dict[str, str]:
    labels = labels_of(study)
    return {language: plain(message, Translator(language).labelled(labels)) for language in LANGUAGES}


def _shared(analysis: Analysis, names: Sequence[str], program: str, stock: SharedStock | None) -> Shared:
    about = {key: getattr(analysis.study, key) for key in ("title", "authors", "institute", "area")}
    return Shared.checked(**about, program=program, indices=[_index(analysis, name) for name in names], stock=stock)


def _index(analysis: Analysis, name: str) -> SharedIndex:
    series, result, received = analysis.study.series[name], analysis.series(name), analysis.shared_index(name)
    index, target = result.index, target_of(series)
    table = series.subject.table if series.subject else ""
    if target and not series.index:
        source = analysis.files.find(target.table[0]).digest, target.table[1], target.column
        table = hashlib.sha256(repr(source).encode()).hexdigest()[:16]
    return SharedIndex.checked(
        name=name,
        species=target.name if target else "",
        table=table,
        kind=series.kind,
        unit=series.unit,
        model=received.model if received else in_every_language(_model_in_words(analysis, name), analysis.study),
        years=index.years.tolist(),
        values=listed(index.values),
        covariance=() if index.covariance is None else list(map(listed, index.covariance)),
        records=() if result.records is None else result.records.tolist(),
        positives=() if result.positives is None else result.positives.tolist(),
        findings=list(_findings(analysis, name)),
    )


def listed(values: Floats) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]


def _model_in_words(analysis: Analysis, name: str) -> Message:
    """Its families and its terms. The steps are left out, since they name vessels and places."""
    series, parts = analysis.study.series[name], []
    has_models = series.method in ("delta", "per_stratum")
    for row in analysis.series(name).models_table().itertuples() if has_models else ():
        choice = series.parts[row.model]
        fixed = choice.listed or [term for term in row.terms.split(" + ") if term]
        terms: list[Message | str] = [*fixed, *(Message("shared.slope", column=column) for column in choice.slopes)]
        terms += [Message("shared.curve", column=curve.column) for curve in choice.curves]
        terms += [Message("shared.random", term=term) for term in choice.random]
        terms += [Message(f"shared.field_{choice.field}")] if choice.field else []
        words = {"part": Message(f"columns.half_{row.model}"), "family": Message(f"columns.family_{row.family}")}
        parts.append(Message("shared.part", **words, terms=terms))
    method = method_name(series)
    if not parts:
        return method
    return Message("shared.parts" if series.method == "delta" else "shared.method_parts", method=method, parts=parts)


def _findings(analysis: Analysis, name: str) -> Iterator[SharedFinding]:
    """Those of a received index are passed on as they came."""
    status, years = series_status(analysis, name, fit="always"), analysis.series(name).index.years
    discretion = None if analysis.shared_index(name) else Discretion.of(analysis, name)
    otherwise = {assumption.finding: assumption.otherwise for assumption in assumptions_of(analysis, [status])}

    def worded(message: Message) -> dict[str, str]:
        return in_every_language(discretion.message(message) if discretion else message, analysis.study)

    def by_year(index: YearlyIndex) -> list[float | None]:
        values = dict(zip(index.years.tolist(), listed(index.values), strict=True))
        return [values.get(year) for year in years.tolist()]

    for finding in status.findings:
        if finding.kind == "mixed_species" or (finding.severity == "note" and finding.kind not in _SHARED_NOTES):
            continue
        reason = decision.reason if finding in status.settled and (decision := status.decision(finding)) else ""
        yield SharedFinding.checked(
            kind=finding.kind,
            severity=finding.severity,
            about=discretion.about(finding.about) if discretion else finding.about,
            title=worded(finding.headline),
            message=worded(finding.message),
            count=int(finding.count),
            years=[int(year) for year in finding.years],
            accepted=discretion.reason(reason) if discretion else reason,
            asks=worded(finding.question.asks) if finding.question else None,
            assumes=worded(finding.question.assumes) if finding.question else None,
            what_ifs=[
                WhatIf.checked(label=worded(label), values=by_year(index))
                for label, index in otherwise.get(finding, ())
            ],
        )
