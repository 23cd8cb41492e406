"""A stock for each of several species of one table."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.draft.drafting import with_standard_scenarios
from deltaglm_core.draft.redraft import as_due, is_due, redrafted
from deltaglm_core.draft.species import awaiting_draft, cleaning_of, for_species, has_other_species, species_caught
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.scenarios.layouts import following_series
from deltaglm_core.stocks.rows import StockRow, failed_row, stock_row
from deltaglm_core.study import Series, Study
from deltaglm_core.study.previous import measured
from deltaglm_core.study.settled import Settled
from deltaglm_core.study.stock_targets import are_different_species, spelling, target_of
from deltaglm_core.study.stocks import assembled, stock_for, stock_of, stock_studies, target_spellings
from deltaglm_core.study.study import free_name


def studied_species(study: Study, series: Series) -> set[str]:
    """The species of a series' table that have a series already, in lower case."""
    own, targets = target_of(series), filter(None, map(target_of, study.series.values()))
    return {each.spelling for each in targets if own and (each.table, each.column) == (own.table, own.column)}


def with_species(analysis: Analysis, name: str, species: Iterable[str], t: Translator) -> Study:
    """The whole study with a series awaiting its draft for each species of a series' table.

    Each joins the stock of its name, or starts one. A series that has no model yet only lends its cleaning to them and
    goes, but if the user had chosen its species, that one takes its place.
    """
    study, own = analysis.study, analysis.study.series[name]
    target = target_of(own)
    stem = name.removesuffix(f" – {target.name}") if target else name
    before, home = stock_studies(study), stock_of(study, name)
    parts, taken, style = dict(before), set(study.series), own.draft or "modern"
    if is_unmodelled(own):
        parts[home] = parts[home].without_series(name)
    for each in species:
        series = for_species(analysis, name, each)
        if is_unmodelled(own) and series == cleaning_of(analysis, name):
            parts[home] = before[home].with_series(
                name, awaiting_draft(analysis.with_series(name, series), name, style)
            )
            continue
        taken.add(new := free_name(f"{stem} – {each}", taken))
        series = awaiting_draft(analysis.with_series(new, series), new, style)
        stock = stock_for({key: part for key, part in parts.items() if part.series}, Study(series={new: series}))
        part = parts[stock] if stock in parts and parts[stock].series else Study()
        settled = [*part.settled, *_answers_for(analysis, name, new, series)]
        parts[stock] = following_series(part, part.with_series(new, series).changed(settled=settled), t)
    return assembled(study, parts)


def with_own_species(analysis: Analysis, stock: str, new: Sequence[str]) -> Study:
    """One of several stocks, whose `new` series take its species in place of a guess, if their tables have it."""
    study = old = analysis.study
    for name in new:
        old = old.without_series(name)
    wanted = {spelling(stock), *target_spellings(old)}
    for name in (name for name in new if has_other_species(analysis, name)):
        with suppress(DeltaGLMError):  # the Data page tells of a series that cannot be read
            if found := [each.name for each in species_caught(analysis, name) if spelling(each.name) in wanted]:
                study = study.with_series(name, for_species(analysis, name, found[0]))
    return study


def is_unmodelled(series: Series) -> bool:
    return series.draft is None and len(series.chosen_factors) == 1 and series.is_factors_only


def first_look(analysis: Analysis, t: Translator, *, progress: Progress = silent) -> tuple[Study, StockRow]:
    """A stock with the drafts that it awaits, and its row before any check of robustness."""
    study, due = analysis.study, [name for name, series in analysis.study.series.items() if is_due(series)]
    step = 1 / (len(due) + 0.3)
    try:
        for at, name in enumerate(due):
            style, report = study.series[name].draft or "modern", portion(progress, at * step, (at + 1) * step)
            found = redrafted(analysis, name, style, language=t.language, progress=report)
            analysis = analysis.with_series(name, found.series)
    except DeltaGLMError as error:
        return study, failed_row(study, error.message)
    if due:
        analysis = Analysis(with_standard_scenarios(analysis.study, t), analysis.files)
    return analysis.study, stock_row(without_robustness(analysis), progress=portion(progress, len(due) * step, 1))


def without_robustness(analysis: Analysis) -> Analysis:
    for name, series in analysis.study.series.items():
        analysis = analysis.with_series(name, series.changed(robustness=False))
    return analysis


def cleaned_otherwise(analysis: Analysis, name: str) -> list[str]:
    """The series of the table's other species whose cleaning is not this one's, or that lack its answers."""
    study = analysis.study

    def is_alike(other: str) -> bool:
        answers = {(each.finding, each.about) for each in _answers_for(analysis, name, other, study.series[other])}
        theirs = {(entry.finding, entry.about) for entry in study.settled if entry.series == other}
        return answers <= theirs and _cleaned_as(analysis, name, other) == cleaning_of(analysis, other)

    others = [other for other, series in study.series.items() if are_different_species(study.series[name], series)]
    return [other for other in others if not study.series[other].index and not is_alike(other)]


def with_cleaning_shared(analysis: Analysis, name: str) -> Study:
    """The whole study with a series' cleaning given to its table's other species, whose drafts are then made again."""
    study = analysis.study
    for other in cleaned_otherwise(analysis, name):
        series, before, after = study.series[other], cleaning_of(analysis, other), _cleaned_as(analysis, name, other)
        if before != after:
            keys = {key: value for key, value in after if value != getattr(before, key)}
            keys["steps"] = [
                *after.steps,
                *(step for step in series.steps if step not in (*before.steps, *after.steps)),
            ]
            study = study.with_series(other, as_due(series.changed(**keys)))
        answers = _answers_for(analysis, name, other, study.series[other])
        answered = {(other, entry.finding, entry.about) for entry in answers}
        kept = [entry for entry in study.settled if (entry.series, entry.finding, entry.about) not in answered]
        study = study.changed(settled=[*kept, *answers])
    return assembled(study, stock_studies(study))


def _cleaned_as(analysis: Analysis, name: str, other: str) -> Series:
    target = target_of(analysis.study.series[other])
    assert target is not None
    return for_species(analysis, name, target.name).changed(unit=analysis.study.series[other].unit)


def _answers_for(analysis: Analysis, name: str, other: str, series: Series) -> list[Settled]:
    """A series' answers about its data, for another species' `series`. Each holds there if the evidence is the same."""
    if not any(entry.series == name for entry in analysis.study.settled):
        return []
    status = series_status(analysis, name, fit="never")
    theirs = replace(status, measured=tuple(measured(series).values()))
    return [
        entry.changed(series=other, evidence=theirs.evidence(found))
        for found in status.settled
        if found.page == "data" and (entry := status.decision(found))
    ]
