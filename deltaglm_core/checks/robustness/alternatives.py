"""The defensible alternatives to a series' choices, one change at a time."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.robustness.result import ANSWER, Alternative
from deltaglm_core.checks.status import Status
from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.draft import rules
from deltaglm_core.draft.naming import as_known
from deltaglm_core.draft.rules import key_of_step, key_without
from deltaglm_core.draft.screening import WHO_AND_WHERE, Candidate, entropy_share, lineage, screened
from deltaglm_core.draft.styles import other_style
from deltaglm_core.draft.unused import suspects
from deltaglm_core.findings import Finding
from deltaglm_core.indices.specification import Specification
from deltaglm_core.locale import Message
from deltaglm_core.models.families import catch_families
from deltaglm_core.records.remedies import without_step
from deltaglm_core.roles.usual_treatment import can_be_curve, usual_period, usual_smooth
from deltaglm_core.study import Series
from deltaglm_core.study.models import Smooth
from deltaglm_core.study.series import Weights, split_term
from deltaglm_core.study.steps import Bin, Filter, MaxCpue, Rare, columns_read
from deltaglm_core.study.treatments import (
    family_of,
    with_family,
    with_field,
    with_part,
    with_random,
    with_treatment,
    without_random,
    written_out,
)

MAX_NEW_COLUMNS = 10
_WELL_FILLED = 0.9
_GIVEN = 0.95
_MAX_RECORDS_IF_SMALL = 10_000
_MAX_STRATA = 100
_FINDINGS = {
    "set_aside": "empty {about} kept as a level",
    "repeated_years": "without copied years",
    "thin_years": "without thin years",
    "extremes": "without extreme records",
}


def alternatives_to(analysis: Analysis, name: str, status: Status) -> Iterator[Alternative]:
    """The quickest first, where that is known."""
    series, model = analysis.study.series[name], analysis.series(name).model
    specification = model.specification if model else analysis.specification(name)
    if series.method != "nominal":
        yield Alternative(
            "nominal", Message("robustness.nominal"), partial(Series.changed, method="nominal"), simplifies=True
        )
    yield from _weights(analysis, name, specification)
    if series.record_weight:
        yield Alternative("unweighted", Message("questions.unweighted"), partial(Series.changed, record_weight=None))
    if specification.yearly_variance and series.method in ("delta", "per_stratum"):
        yield Alternative("one spread", Message("questions.one_spread"), _with_one_spread)
    yield from _filters_undone(series)
    yield from _of_findings(status)
    if series.method in ("delta", "per_stratum"):
        yield from _terms_left_out(series, specification)
        yield from _classes_as_curves(analysis, name, specification)
        yield from _own_trends(analysis, name, specification)
        if not is_large(analysis, name):  # the status has screened them all, and asks about any that matters
            yield from islice(_columns_brought_in(analysis, name), MAX_NEW_COLUMNS)
        if not series.uses_position and rules.field_for(analysis, name):
            field = partial(with_field, kind=rules.field_for(analysis, name))
            yield Alternative("with field", Message("robustness.with_field"), field)
        yield from _families(analysis, name)
    if series.draft:
        style = other_style(series.draft)
        yield Alternative(f"{style} draft", Message(f"robustness.draft_{style}"), rules.in_turn(), style=style)


def is_large(analysis: Analysis, name: str) -> bool:
    """Whether each fit takes long enough for the check to spare what it can."""
    return analysis.study.series[name].uses_position or len(analysis.records(name)) > _MAX_RECORDS_IF_SMALL


def _families(analysis: Analysis, name: str) -> Iterator[Alternative]:
    series = analysis.study.series[name]
    for family in catch_families(counted=rules.is_a_count(analysis, name)):
        if family != family_of(series):
            label = Message("robustness.family", family=Message(f"diagnostics.the_{family}"))
            yield Alternative(f"family {family}", label, partial(with_family, family=family))


def _terms_left_out(series: Series, specification: Specification) -> Iterator[Alternative]:
    every = (term for formula in specification.parts.values() for term in formula.all_terms)
    for term in {frozenset(term.columns): term for term in every}.values():
        if term.kind == "field":
            yield Alternative(key_without(term), Message("robustness.without_field"), _without_field, simplifies=True)
        elif term.columns != (specification.year,):
            label = Message("robustness.without", term=" × ".join(as_known(series, column) for column in term.columns))
            columns = tuple(as_in_study(series, column) for column in term.columns)
            yield Alternative(key_without(term), label, partial(_without_term, columns=columns), simplifies=True)


def _with_one_spread(series: Series) -> Series:
    return series.changed(positive=series.positive.changed(yearly_variance=False))


def _without_field(series: Series) -> Series:
    return with_field(series, None).changed(boundary=None, habitat=None, resolution="normal")


def _without_term(series: Series, columns: tuple[str, ...]) -> Series:
    """A column goes with all its interactions. An interaction goes alone."""
    if len(columns) == 1:
        return with_treatment(series, columns[0], None)
    series = without_random(series, columns)
    for part, choice in series.parts.items():
        factors = set(series.chosen_factors)
        staying = [term for term in choice.listed if not set(columns) <= set(split_term(term, factors))]
        series = with_part(series, part, terms=staying)
    return series


def _classes_as_curves(analysis: Analysis, name: str, specification: Specification) -> Iterator[Alternative]:
    series, records = analysis.study.series[name], analysis.records(name)
    cut = {step.into: step.bin for step in series.steps if isinstance(step, Bin) and step.bin != step.into}
    for factor in (as_in_study(series, factor) for factor in specification.fixed_factors):
        column = cut.get(factor, factor)
        values = records.values_of(column)
        is_new = column not in series.covariates and str(values.name) != records.year
        if is_new and can_be_curve(values) and (factor in cut or usual_period(values)):

            def as_curve(series: Series, factor: str = factor, smooth: Smooth = usual_smooth(values)) -> Series:  # noqa: B008
                return with_treatment(with_treatment(series, factor, None), smooth.column, "curve", smooth=smooth)

            label = Message("robustness.as_curve", column=as_known(series, factor))
            yield Alternative(f"{factor} as a curve", label, as_curve)


def _own_trends(analysis: Analysis, name: str, specification: Specification) -> Iterator[Alternative]:
    """Year × each stratum at random, and year × vessel."""
    series, levels, year = analysis.study.series[name], specification.grid.levels, specification.year
    formulas = specification.parts.values()
    crossed = {frozenset(term) for formula in formulas for term in (*formula.terms, *formula.random)}
    strata = [factor for factor in specification.fixed_factors if len(levels[factor]) <= _MAX_STRATA]
    for factor in dict.fromkeys((*strata, *(term[0] for each in formulas for term in each.random if len(term) == 1))):
        if factor != year and frozenset((year, factor)) not in crossed:
            term = as_in_study(series, year), as_in_study(series, factor)
            label = Message("robustness.own_trends", factor=factor)
            yield Alternative(f"random {year}:{factor}", label, partial(with_random, term=term))


def _columns_brought_in(analysis: Analysis, name: str) -> Iterator[Alternative]:
    """A column that the status asks about enters by its question alone, so that a "no" keeps it out."""
    series, records = analysis.study.series[name], analysis.records(name)
    sheet = analysis.rows(name).main
    columns = (*series.chosen_factors, *series.covariates)
    used = {sheet.find(source) for column in columns for source in lineage(series, column) if sheet.has(source)}
    used |= {column for each in suspects(analysis, name) for column in (each.candidate.name, *each.alike)}
    factors = [levels.array.codes.astype(np.intp) for _, levels in list(records.factors.items())[1:]]

    def is_given(candidate: Candidate) -> bool:
        """By a factor, as a site gives its region. The index would cross the two, in cells that cannot exist."""
        codes = records.levels_of(candidate.name).codes.astype(np.intp) + 1
        return not candidate.is_measure and any(entropy_share(codes, factor) > _GIVEN for factor in factors)

    unused = [
        candidate
        for candidate in screened(analysis, name).values()
        if not candidate.objection and candidate.filled >= _WELL_FILLED and not is_given(candidate)
        if used.isdisjoint(lineage(series, candidate.name))
    ]
    for candidate in sorted(unused, key=lambda each: each.kind not in (*WHO_AND_WHERE, "depth", "month")):
        values = records.values_of(candidate.name)
        if values.nunique() > 1:
            label = Message("robustness.with", column=candidate.name)
            yield Alternative(f"with {candidate.name}", label, rules.bringing_in(candidate, values))


def _weights(analysis: Analysis, name: str, specification: Specification) -> Iterator[Alternative]:
    series = analysis.study.series[name]
    if series.weights and len({row[-1] for row in series.weights.rows if row[-1]}) > 1:
        all_exist = series.weights.estimated and len(series.weights.by) == 1  # each level then has records
        rows = [(*row[:-1], float(bool(row[-1] or all_exist))) for row in series.weights.rows]
        equal = series.weights.changed(rows=rows, areas=False, estimated=None)
        yield Alternative("equal weights", Message("robustness.equal_weights"), partial(_with_weights, weights=equal))
    elif not (series.grid or series.uses_position) and (areas := rules.area_weights(analysis, name)):
        yield Alternative("area weights", Message("robustness.area_weights"), partial(_with_weights, weights=areas))


def _with_weights(series: Series, weights: Weights) -> Series:
    return written_out(series).changed(weights=weights)


def _filters_undone(series: Series) -> Iterator[Alternative]:
    for number, step in enumerate(series.steps, 1):
        if isinstance(step, Filter | Rare | MaxCpue):
            label = Message("robustness.step_undone", number=number, column=next(iter(columns_read(step)), "CPUE"))
            yield Alternative(key_of_step(number), label, partial(without_step, number=number))


def bears_on_the_change(finding: Finding) -> bool:
    """A doubt about which species is meant does not: another species is another study, and no alternative analysis."""
    return not (finding.kind == "doubt" and finding.about in ("target", "catch"))


def _of_findings(status: Status) -> Iterator[Alternative]:
    """Doubtful years and records left out or brought back, then the other answer to whatever is still open."""
    usual = {
        _FINDINGS[finding.kind].format(about=finding.about): finding
        for finding in reversed(status.findings)
        if finding.kind in _FINDINGS and finding.remedies
    }
    for key, finding in reversed(usual.items()):
        label = Message(f"robustness.{finding.kind}", column=finding.about, years=finding.years)
        yield Alternative(key, label, finding.remedies[0].apply, answers=finding)
    for finding in filter(bears_on_the_change, dict.fromkeys((*status.unanswered, *status.serious))):
        for number, remedy in enumerate(() if finding in usual.values() else finding.alternatives, 1):
            what = "with" if finding.kind == "confounder" else f"{ANSWER} {finding.kind}"
            key = " ".join(filter(None, (what, finding.about, f"({number})" if number > 1 else "")))
            yield Alternative(key, remedy.label, remedy.apply, answers=finding)
