"""The methods text, written from the study's own choices and from what was really fitted."""

from collections.abc import Iterable, Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.tables import specification_of
from deltaglm_core.indices.methods import robson_factors
from deltaglm_core.indices.specification import Specification
from deltaglm_core.locale import Message
from deltaglm_core.models.terms import formula, main_effects
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.study import Series
from deltaglm_core.study.models import ModelChoice
from deltaglm_core.study.source import Source
from deltaglm_core.tables.levels import level_text


def general(analysis: Analysis) -> Iterator[Message]:
    """The paragraphs that hold for the whole study, each only if the study uses it."""
    study = analysis.study
    if any(series.index is None and series.method in ("delta", "per_stratum") for series in study.series.values()):
        yield Message("methods.delta")
        yield Message("methods.grid")
    yield Message("methods.intervals")
    if study.scenarios:
        yield Message("methods.scenarios")


def data(analysis: Analysis, name: str) -> Iterator[Message]:
    series = analysis.study.series[name]
    files = [_source(source) for source in series.sources]
    yield Message("methods.read", files=files, count=len(files), rows=analysis.series(name).ledger.total)
    if series.index is not None:
        yield from _ready_made(series)
        return
    if series.catches:
        yield Message(
            "methods.joined",
            file=[_source(source) for source in series.catches.sources],
            columns=quoted(series.catches.on),
        )
    if series.record:
        yield Message("methods.keyed", columns=quoted(series.record))
    if series.species:
        yield Message("methods.species", target=level_text(series.species.target), column=series.species.column)
    yield Message("methods.cpue" if series.effort else "methods.cpue_given", catch=series.catch, effort=series.effort)
    if series.empty_catch != "auto":
        yield Message(f"methods.empty_{series.empty_catch}")
    records, years = analysis.records(name), analysis.series(name).index.years
    counts = {"records": len(records), "present": int(records.present.sum()), "percent": 100 * records.present.mean()}
    yield Message("methods.counted", **counts, first=years[0], last=years[-1])


def models(analysis: Analysis, name: str) -> Iterator[Message]:
    series, model = analysis.study.series[name], analysis.series(name).model
    specification = specification_of(analysis, name)
    if series.method != "delta":
        robson = formula(main_effects(robson_factors(specification)))
        strata = quoted(specification.strata or (specification.year,))
        yield Message(f"methods.method_{series.method}", strata=strata, terms=robson)
    if series.method == "robson":
        yield Message(f"methods.correction_{specification.correction}")
    if model and series.method in ("delta", "per_stratum"):
        if model.presence:
            yield Message("methods.presence", terms=formula(model.presence.terms) or "1")
            yield from _selection(series.presence)
        else:
            yield Message("methods.no_presence")
        yield Message(
            f"methods.positive_{specification.catch_formula.family.name}", terms=formula(model.positive.terms) or "1"
        )
        yield from _selection(series.positive)
        if specification.catch_formula.family.name == "lognormal":
            yield Message(f"methods.correction_{specification.correction}")


def weights_and_errors(series: Series, specification: Specification) -> Iterator[Message]:
    if series.method != "nominal":
        by = specification.grid.weighted_factors
        yield Message("methods.weights_given", by=quoted(by)) if by else Message("methods.weights_equal")
        if specification.area is not None:
            yield Message("methods.weights_areas")
    if series.bootstrap:
        yield Message(
            "methods.errors_cluster" if series.bootstrap.cluster else "methods.errors_bootstrap",
            **dict(series.bootstrap),
        )
    else:
        yield Message("methods.errors_delta")


def scenario(result: ScenarioResult) -> Iterator[Message]:
    chosen = result.scenario
    names = quoted(chosen.members)
    yield Message("methods.members", names=names, count=len(names), reference=chosen.reference)
    yield from (Message("methods.group", names=quoted(group)) for group in chosen.groups if len(group) > 1)
    if chosen.exclude_years:
        yield Message("methods.excluded", years=chosen.exclude_years)
    for name, years in chosen.exclude_by_series.items():
        if years:
            yield Message("methods.excluded_from", name=name, years=years)
    rule = chosen.drift if isinstance(chosen.drift, str) else "given"
    rates = [Message("methods.rate", name=name, percent=drift.percent) for name, drift in result.drifts.items()]
    yield Message(f"methods.drift_{rule}", rates=rates) if rates else Message("methods.drift_no_fleet")
    for period in chosen.drift_periods:
        first, last = period.years
        yield Message("methods.drift_period", name=period.series, first=first, last=last, percent=period.percent)
    for step in chosen.drift_steps:
        yield Message("methods.drift_step", name=step.series, year=step.year, percent=step.percent)
    if chosen.rescale_on == "common_years":
        yield Message("methods.common_years")
    if chosen.rescale_before_drift:
        yield Message("methods.rescaled_first")
    if chosen.weights != "equal":
        yield Message("methods.inverse_variance" if chosen.weights == "inverse_variance" else "methods.series_weights")
    yield Message("methods.smoothed" if chosen.smooth > 1 else "methods.unsmoothed", window=chosen.smooth)


def _ready_made(series: Series) -> Iterator[Message]:
    yield Message("methods.ready_made", column=series.index)
    if series.se:
        yield Message("methods.ready_se", column=series.se)
    if series.cv:
        yield Message("methods.ready_cv", cv=series.cv)
    if not (series.se or series.cv):
        yield Message("methods.ready_no_errors")


def _selection(choice: ModelChoice) -> Iterator[Message]:
    if choice.terms == "auto":
        yield Message(f"methods.selected_{choice.criterion}", percent=100 * choice.share)
        if choice.keep_years:
            yield Message("methods.keep_years")


def _source(source: Source) -> Message:
    name = base_name(source.file)
    return (
        Message("methods.sheet", file=name, sheet=source.sheet)
        if source.sheet
        else Message("methods.quoted", text=name)
    )


def quoted(names: Iterable[str]) -> list[Message]:
    return [Message("methods.quoted", text=name) for name in names]
