"""Drafting a series, again if need be. A draft remembers what it was made for, and keeps what the user decided."""

from dataclasses import replace

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.choices import choices_in, decided_in, filter_key, with_decisions
from deltaglm_core.draft.drafting import Draft, draft_series
from deltaglm_core.draft.naming import is_drafted
from deltaglm_core.draft.screening import lineage, unmodelled
from deltaglm_core.locale import Language
from deltaglm_core.progress import Progress, silent
from deltaglm_core.study import Series
from deltaglm_core.study.made import Drafted, Made, digest
from deltaglm_core.study.models import Style
from deltaglm_core.study.previous import measured
from deltaglm_core.study.steps import AnyStep, Keep, column_made, columns_read


def redrafted(
    analysis: Analysis, name: str, style: Style = "modern", *, language: Language = "en", progress: Progress = silent
) -> Draft:
    """The series under a new draft, in place of any earlier one. The user's steps, terms and refusals stay."""
    own = analysis.study.series[name]
    if own.index is not None:
        return Draft(own)
    bare = undrafted(analysis, name)
    found, others = draft_series(bare, name, style, language=language, progress=progress), bare.study.series[name].steps
    added = [step for step in found.series.steps if step not in others]
    decided = decided_in(own, own.made.draft) if own.draft and own.made.draft else {}
    series = with_decisions(found.series.changed(made=Made()), added, own, decided)
    steps = [step for step in series.steps if step not in others]
    kept = choices_in(series, steps)
    record = Drafted.checked(
        inputs=inputs_of(analysis, name),
        steps=steps,
        proposed=choices_in(found.series, added),
        decided={key: kept.get(key, "") for key in decided},
        other_steps=digest(others),
    )
    moved = own.made.weighted_strata if "weights" in decided else ""
    made = series.made.changed(draft=record, weighted_strata=moved)
    return replace(found, series=series.changed(made=made, variants=own.variants, robustness=own.robustness))


def undrafted(analysis: Analysis, name: str) -> Analysis:
    """The analysis in which a series has the year as its only term, and of the draft's steps only those in use."""
    series = analysis.study.series[name]
    drafted = record.steps if (record := draft_record(analysis, name)) else ()
    roles = [series.year, series.catch, series.effort, *series.record, *dict(series.roles).values()]
    read = {source for column in roles if isinstance(column, str) for source in lineage(series, column)}
    steps = []
    for step in reversed(series.steps):
        is_new_column = column_made(step) not in columns_read(step)
        if step not in drafted or (column_made(step) in read and is_new_column):
            steps.append(step)
            read |= set(columns_read(step))
    return analysis.with_series(name, unmodelled(series).changed(steps=steps[::-1], made=Made()))


def inputs_of(analysis: Analysis, name: str) -> dict[str, str]:
    """What a draft of the series would now be made for."""
    series = analysis.study.series[name]
    tables = [(analysis.files.find(source.file).digest, source.sheet, source.read) for source in series.all_sources]
    roles = {role: column for role, column in series.roles if isinstance(column, str)}
    layout = series.year, series.kind, series.record, series.position, series.catches and series.catches.on
    return {**measured(series), "data": digest(tables), "roles": digest(roles, layout)}


def draft_record(analysis: Analysis, name: str) -> Drafted | None:
    """A series' draft, if it has one. The first releases kept no record, so theirs are known by their steps' looks."""
    series = analysis.study.series[name]
    if series.draft is None or series.made.draft:
        return series.draft and series.made.draft

    def looks_drafted(step: AnyStep) -> bool:
        if isinstance(step, Keep) and step.between and not (step.where or step.only):
            return step.keep == series.roles.depth or (step.keep == series.effort and step.between == (0, np.inf))
        return is_drafted(step)

    steps = list(filter(looks_drafted, series.steps))
    return Drafted.checked(inputs=inputs_of(analysis, name), steps=steps, proposed=choices_in(series, steps))


def outdated(analysis: Analysis, name: str) -> list[str]:
    """The inputs that have changed since a series was drafted: `species`, `catch`, `effort`, `data` or `roles`."""
    series = analysis.study.series[name]
    if series.draft is None or series.made.draft is None:
        return []
    then, now = series.made.draft.inputs, inputs_of(analysis, name)
    return [key for key in dict.fromkeys((*now, *then)) if then.get(key) != now.get(key)]


def is_touched(series: Series, draft: Drafted) -> bool:
    """Whether the user has refused, changed or added anything."""
    others = [step for step in series.steps if step not in draft.steps]
    return bool(decided_in(series, draft)) or digest(others) != draft.other_steps


def is_due(series: Series) -> bool:
    """Whether a series' draft is waiting to be made again."""
    return bool(series.draft and series.made.draft and series.made.draft.due)


def as_due(series: Series) -> Series:
    """The series with its draft to be made again. The draft's filters go at once, since they would cut good records."""
    if (draft := series.made.draft) is None:
        return series
    filters = [step for step in series.steps if step in draft.steps and not column_made(step)]
    gone = set(map(filter_key, filters))
    proposed = {key: state for key, state in draft.proposed.items() if key not in gone}
    draft = draft.changed(steps=[step for step in draft.steps if step not in filters], proposed=proposed, due=True)
    steps = [step for step in series.steps if step not in filters]
    return series.changed(steps=steps, made=series.made.changed(draft=draft))
