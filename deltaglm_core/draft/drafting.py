"""A series' draft: every addition at once, and then fewer, step by step, until the model fits and keeps its years."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.cache import cached
from deltaglm_core.diagnostics.field import explains_nothing
from deltaglm_core.diagnostics.knots import few_knots
from deltaglm_core.draft import rules
from deltaglm_core.draft.classical import classes_for, classical_additions
from deltaglm_core.draft.field import with_enough_resolution
from deltaglm_core.draft.modern import additions_for, modern_additions
from deltaglm_core.draft.naming import as_known
from deltaglm_core.draft.rules import Addition
from deltaglm_core.draft.screening import Candidate, lineage, unmodelled
from deltaglm_core.draft.unused import suspects
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.gaps import gaps
from deltaglm_core.indices.level import FAR_BELOW, inflation, times_nominal, where_caught
from deltaglm_core.locale import Language, Message, Translator
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.roles.columns import Kind
from deltaglm_core.roles.usual_treatment import MAX_CLASSES
from deltaglm_core.scenarios.layouts import starting_layouts
from deltaglm_core.study import Series, Study
from deltaglm_core.study.models import Style
from deltaglm_core.study.treatments import with_family

_CATCHABILITY: tuple[Kind, ...] = ("vessel", "vessel_trait", "gear", "rigging", "fleet", "aimed", "hour")
_MENDED = 3  # times as high
_WORTH_CORRECTING = np.log(1.1)


@dataclass(frozen=True)
class Draft:
    """An ordinary series. `notes` say where the draft had to fall back."""

    series: Series
    notes: tuple[Message, ...] = ()


def draft_series(
    analysis: Analysis, name: str, style: Style = "modern", *, language: Language = "en", progress: Progress = silent
) -> Draft:
    """The series with new models in place of its own. Its roles, its steps and its variants stay.

    The draft's index is then in the cache. A ready-made index is returned as it is. For a series that may have been
    drafted before, `redrafted` takes the earlier draft out first.
    """
    series = analysis.study.series[name]
    if series.index is not None:
        return Draft(series)
    bare = analysis.with_series(name, unmodelled(series))
    found = cached(draft_key(analysis, name, style, language), lambda: _draft(bare, name, style, language, progress))
    return Draft(found.series.changed(variants=series.variants, robustness=series.robustness), found.notes)


def draft_key(analysis: Analysis, name: str, style: Style, language: Language) -> tuple[object, ...]:
    """It depends on the roles and the steps, not on the models. Only the classical draft has words of its own."""
    bare = analysis.with_series(name, unmodelled(analysis.study.series[name]))
    return (
        "draft",
        bare.series_key(name),
        bare.study.series[name].fingerprint(),
        style,
        style == "classical" and language,
    )


def with_standard_scenarios(study: Study, t: Translator) -> Study:
    """A study that has a fleet and no scenario gets the three usual drifts."""
    if study.scenarios or all(series.kind != "commercial" for series in study.series.values()):
        return study
    layouts = starting_layouts(study.series)
    return study.changed(scenarios={t.plain(f"scenario_page.layout_{key}"): layouts[key] for key in layouts})


def _draft(bare: Analysis, name: str, style: Style, language: Language, progress: Progress) -> Draft:
    wanted, t = _indexed_years(bare, name), Translator(language)
    notes: list[Message] = []
    for keeping in list(rules.filters(bare, name)):
        filtered = bare.with_series(name, keeping.apply(bare.study.series[name]))
        with suppress(DeltaGLMError):
            bare = filtered if _indexed_years(filtered, name) >= wanted else bare
    progress(0.02)
    start = bare.study.series[name]
    additions = list(modern_additions(bare, name) if style == "modern" else classical_additions(bare, name, t))
    had_terms = any(each.columns for each in additions)
    tried = {each.name for each in additions}
    while True:
        try:
            series = rules.in_turn(*(each.apply for each in additions))(start).changed(draft=style)
            trial = bare.with_series(name, series)
            if style == "classical":
                trial = _with_areas(trial, name)
            _check_years(trial, name, wanted, portion(progress, 0.9 - 0.8 / (len(notes) + 1), 0.9))
            if explains_nothing(trial.model(name)):
                notes.append(Message("places.no_pattern"))
                additions = [other for each in additions if (other := _without_field(each))]
                continue
            trial, of_family = _with_credible_level(trial, name, wanted)
            bringing = (
                partial(additions_for, trial, name) if style == "modern" else partial(classes_for, trial, name, t)
            )
            if more := [each for candidate in _catchability_left(trial, name, tried) for each in bringing(candidate)]:
                additions += more
                continue
            notes += of_family
            break
        except DeltaGLMError as error:
            if not additions:
                raise
            culprit = _culprit(additions, error.cause)
            key = "draft.simplified" if culprit.weaker else "draft.gave_up"
            notes.append(Message(key, term=_called(culprit), reason=error.cause))
            additions = [other for each in additions if (other := each.weaker if each is culprit else each)]
    with suppress(DeltaGLMError):
        trial = _with_enough_knots(trial, name, wanted, portion(progress, 0.9, 0.95))
    trial = with_enough_resolution(trial, name, portion(progress, 0.95, 1))
    with suppress(DeltaGLMError):
        trial, of_held = _held_where_caught(trial, name)
        notes += of_held
    if (lost := len(bare.records(name)) - len(trial.records(name))) > 0 and series.uses_position:
        notes.append(Message("draft.records_lost", count=lost))
    if not any(each.columns for each in additions):
        notes.append(Message("draft.nothing_left" if had_terms else "draft.nothing"))
    return Draft(trial.study.series[name], tuple(notes))


def _without_field(addition: Addition | None) -> Addition | None:
    """For a field, what stands in for it: the zones, if there are any."""
    return _without_field(addition.weaker) if addition and addition.name == "field" else addition


def _catchability_left(trial: Analysis, name: str, tried: set[str]) -> Iterator[Candidate]:
    """Who fished, with what, and at what hour, where that still moves the change. Anything else is a question."""
    with suppress(DeltaGLMError):  # a single year has no change
        for candidate in (each.candidate for each in suspects(trial, name, least=_WORTH_CORRECTING)):
            names_many = not candidate.is_measure and candidate.levels > MAX_CLASSES  # fishers or places, by any name
            if (
                (candidate.kind in _CATCHABILITY or names_many)
                and not candidate.objection
                and candidate.name not in tried
            ):
                tried.add(candidate.name)
                yield candidate


def _with_credible_level(trial: Analysis, name: str, wanted: set[int]) -> tuple[Analysis, list[Message]]:
    """The Gamma replaces a lognormal that inflates the index. If it does not help, a field is at fault."""
    series, times = trial.study.series[name], inflation(trial.series(name))
    if times is None:
        return trial, []
    if not series.single:
        with suppress(DeltaGLMError):
            gamma = trial.with_series(name, with_family(series, "gamma"))
            _check_years(gamma, name, wanted, silent)
            if inflation(gamma.series(name)) is None:
                return gamma, [Message("draft.gamma_instead", times=times)]
    if fields := [choice.field for choice in series.parts.values() if choice.field]:
        raise DeltaGLMError("draft.inflated", times=times, columns=fields)
    return trial, []


def _held_where_caught(trial: Analysis, name: str) -> tuple[Analysis, list[Message]]:
    """The median month or depth may be where the species is all but absent, which distorts the index."""
    times = times_nominal(trial.series(name))
    if times and times <= FAR_BELOW and (at := where_caught(trial.model(name))):
        moved = trial.with_series(name, trial.study.series[name].changed(at=at))
        if (times_nominal(moved.series(name)) or 0) >= _MENDED * times:
            return moved, [
                Message("draft.held_where_caught", columns=[as_known(moved.study.series[name], c) for c in at])
            ]
    return trial, []


def _with_enough_knots(trial: Analysis, name: str, wanted: set[int], progress: Progress) -> Analysis:
    """A curve that uses up its knots gets twice as many, once."""
    changes = [finding.remedies[0].apply for finding in few_knots(trial.model(name))]
    finer = trial.with_series(name, rules.in_turn(*changes)(trial.study.series[name]))
    _check_years(finer, name, wanted, progress)
    return finer


def _indexed_years(analysis: Analysis, name: str) -> set[int]:
    index = analysis.series(name).index
    return set(index.years[index.usable].tolist())


def _with_areas(trial: Analysis, name: str) -> Analysis:
    series = trial.study.series[name]
    of_place = {series.roles.depth, *(series.position.columns if series.position else ())}
    strata = [factor for factor in series.fixed_factors[1:] if of_place.intersection(lineage(series, factor))]
    weights = rules.area_weights(trial, name, strata)
    return trial.with_series(name, series.changed(weights=weights)) if weights else trial


def _check_years(trial: Analysis, name: str, wanted: set[int], progress: Progress) -> None:
    """Raise if the model cannot be fitted, or costs a year the index that the year alone gives it."""
    model = trial.model(name, progress=progress)
    if lost := sorted(wanted - set(model.years[model.index.usable].tolist())):
        if found := gaps(model).get(lost[0]):
            raise DeltaGLMError("draft.years_lost_to", years=lost, gap=found.message, columns=list(found.cell))
        raise DeltaGLMError("draft.years_lost", years=lost)
    trial.series(name)


def _culprit(additions: Sequence[Addition], fault: Message) -> Addition:
    """The last addition that a fault names, or else the last of all."""
    named = set()
    for key in ("term", "column", "columns", "factor", "first", "second"):
        value = fault.values.get(key, ())
        named |= {value} if isinstance(value, str) else {each for each in value if isinstance(each, str)}
    return next((each for each in reversed(additions) if named.intersection(each.columns)), additions[-1])


def _called(addition: Addition) -> Message | str:
    if addition.name == "negative_binomial":
        return Message("diagnostics.the_negative_binomial")
    return Message("draft.the_field") if addition.name == "field" else addition.name.replace(":", " × ")
