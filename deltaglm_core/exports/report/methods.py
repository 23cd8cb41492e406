"""The methods text, written from the study's own choices and from what was really fitted."""

import math
from collections.abc import Iterable, Iterator

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.naming import as_known, logarithm_of
from deltaglm_core.exports.bundle import base_name
from deltaglm_core.exports.tables import specification_of
from deltaglm_core.indices.methods import robson_factors
from deltaglm_core.indices.specification import Specification
from deltaglm_core.locale import Message
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.terms import formula, main_effects, term_name
from deltaglm_core.records.wording import describe_step
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.study import Series
from deltaglm_core.study.models import ModelChoice, PartName
from deltaglm_core.study.source import Source
from deltaglm_core.study.steps import AnyStep, Bin, Group
from deltaglm_core.tables.levels import level_text

_MEMBERS_IN_A_LINE, _MOST_MEMBERS = 3, 40


def general(analysis: Analysis) -> Iterator[Message]:
    """The paragraphs that hold for the whole study, each only if the study uses it."""
    study = analysis.study
    modelled = [
        each for each in study.series.values() if each.index is None and each.method in ("delta", "per_stratum")
    ]
    parts = [choice for series in modelled for choice in series.parts.values()]
    if any(not series.single for series in modelled):
        yield Message("methods.delta")
    if any(series.single for series in modelled):
        yield Message("methods.single")
    if modelled:
        yield Message("methods.grid")
    if any(choice.covariates for choice in parts):
        yield Message("methods.curves")
    if any(choice.random for choice in parts):
        yield Message("methods.random")
    if any(choice.field for choice in parts):
        yield Message("methods.fields")
    if any(not choice.is_factors_only for choice in parts):
        yield Message("methods.reml")
    yield Message("methods.intervals")
    scenarios = study.scenarios.values()
    if any(study.series[name].kind == "commercial" for scenario in scenarios for name in scenario.members):
        yield Message("methods.drift")
    if any(len(scenario.members) > 1 for scenario in scenarios):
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
    if series.record_weight:
        yield Message("report.record_weight", column=series.record_weight)
    if series.empty_catch != "auto":
        yield Message(f"methods.empty_{series.empty_catch}")
    records, years = analysis.records(name), analysis.series(name).index.years
    counts = {"records": len(records), "present": int(records.present.sum()), "percent": 100 * records.present.mean()}
    yield Message("methods.counted", **counts, first=years[0], last=years[-1])


def step_in_full(step: AnyStep) -> Message:
    """A step's line, with the limits of its classes or the members of its groups where that line leaves them out."""
    said = describe_step(step)
    if isinstance(step, Bin) and step.labels:
        edges = [Message("steps.number", value=edge) for edge in step.edges if math.isfinite(edge)]
        return Message(f"methods.edges_{step.closed}", step=said, edges=edges) if edges else said
    if isinstance(step, Group):
        large = [
            Message("methods.group_holds", name=name, members=list(map(level_text, members)))
            for name, members in step.levels.items()
            if _MEMBERS_IN_A_LINE < len(members) <= _MOST_MEMBERS
        ]
        for group in large:
            said = Message("methods.step_and", step=said, detail=group)
    return said


def models(analysis: Analysis, name: str) -> Iterator[Message]:
    series, fitted = analysis.study.series[name], analysis.series(name).model
    specification = specification_of(analysis, name)
    if series.method != "delta":
        robson = formula(main_effects(robson_factors(specification)))
        strata = quoted(specification.strata or (specification.year,))
        yield Message(f"methods.method_{series.method}", strata=strata, terms=robson)
    if series.method == "robson":
        yield Message(f"methods.correction_{specification.correction}")
    for part in fitted.fits if fitted and series.method in ("delta", "per_stratum") else ():
        yield from model(analysis, name, part)


def model(analysis: Analysis, name: str, part: PartName) -> Iterator[Message]:
    """One model: its whole formula, then what its terms other than factors stand for."""
    fitted = analysis.series(name).model
    assert fitted
    specification, fit = fitted.specification, fitted.fits[part]
    if fitted.presence is None and "presence" in specification.parts:
        yield Message("methods.no_presence")
    yield Message(f"methods.model_{fit.family.name}", terms=specification.parts[part].text or "1", shape=fit.shape)
    yield from _selection(analysis.study.series[name].parts[part])
    yield from _extra_terms(specification.parts[part])
    if specification.parts[part].field and analysis.study.series[name].anisotropy:
        yield Message("report.anisotropy")
    if fit.family.on_log_scale:
        yield Message(f"methods.correction_{specification.correction}")
        if specification.yearly_variance and specification.correction == "residual":
            yield Message("report.yearly_variance")


def weights_and_errors(series: Series, specification: Specification) -> Iterator[Message]:
    if series.method != "nominal":
        yield from _places(series, specification)
    if series.method == "delta":
        yield from _in_the_index(series, specification)
    if series.bootstrap:
        yield Message(
            "methods.errors_cluster" if series.bootstrap.cluster else "methods.errors_bootstrap",
            **dict(series.bootstrap),
        )
    elif any(part.random or part.field for part in specification.parts.values()):
        yield Message("methods.errors_mixed")
    else:
        yield Message("methods.errors_delta")


def _extra_terms(part: Formula) -> Iterator[Message]:
    added = [Message("methods.a_slope", column=column) for column in part.slopes]
    for smooth in part.smooths:
        if smooth.period:
            first, last = smooth.period
            added.append(Message("methods.a_cycle", column=smooth.column, knots=smooth.knots, first=first, last=last))
        else:
            added.append(Message("methods.a_curve", column=smooth.column, knots=smooth.knots))
    added += [Message("methods.a_random_term", term=term_name(term)) for term in part.random]
    if part.field:
        added.append(Message(f"methods.a_field_{part.field}"))
    if added:
        yield Message("methods.also_has", terms=added)


def _places(series: Series, specification: Specification) -> Iterator[Message]:
    grid, places = specification.grid, specification.grid.places
    if places:
        source = series.grid if places.source == "grid" else None
        file = base_name(source.file) if source else ""
        yield Message(f"methods.places_{places.source}", places=len(places), side=places.side, file=file)
        if places.source == "footprint" and series.footprint == "seen":
            yield Message("report.footprint_seen")
        if columns := quoted(as_known(series, column) for column in (*places.codes, *places.covariates)):
            yield Message("methods.from_grid" if source else "methods.habitat", columns=columns)
    weighted = dict.fromkeys(factor for factors, _ in grid.tables for factor in factors if factor in grid.levels)
    if weighted:
        yield Message("methods.weights_given", by=quoted(weighted))
    elif places:
        yield Message("methods.weights_places" if places.has_areas else "methods.weights_equal")
    else:
        yield Message("methods.weights_equal")
    if specification.area is not None and specification.gives_total:
        yield Message("methods.weights_areas")
    if series.weights and series.weights.estimated:
        yield Message(f"areas.from_{series.weights.estimated}")


def _in_the_index(series: Series, specification: Specification) -> Iterator[Message]:
    """What the index does with each covariate and each random term."""
    parts = specification.parts.values()
    used = {column for part in parts for column in part.covariates}
    held = [_held_at(series, name, value) for name, value in specification.held.items() if name in used]
    if held:
        yield Message("methods.held", values=held)
    random = dict.fromkeys(term for part in parts for term in part.random)
    if abundance := quoted(term_name(term) for term in random if term not in specification.catchability):
        yield Message("methods.abundance", terms=abundance, count=len(abundance))
    if catchability := quoted(map(term_name, specification.catchability)):
        yield Message("methods.catchability", terms=catchability, count=len(catchability))


def _held_at(series: Series, column: str, value: float) -> Message:
    if logged := logarithm_of(series, column):
        column, value = logged.source, logged.sign * math.exp(value)
    return Message("methods.at", column=column, value=value)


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
    yield Message("methods.smoothed" if result.window > 1 else "methods.unsmoothed", window=result.window)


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
