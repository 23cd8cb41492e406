"""Putting next year's file in the place of this year's, and finding the levels that it brings."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.records.wording import describe_step
from deltaglm_core.roles.cleaning import later_spellings
from deltaglm_core.roles.columns import column_kinds
from deltaglm_core.study import Series, Study
from deltaglm_core.study.base import Level
from deltaglm_core.study.source import Source, Stack
from deltaglm_core.study.steps import AnyStep, Group, Keep, Scale, columns_read
from deltaglm_core.tables.levels import level_text, match_level, spelling_key
from deltaglm_core.tables.names import fitting_columns, name_key

S = TypeVar("S", bound=Stack)

_USERS_KEYS = {"missing", "missing_in", "as_text", "rename", "errors_by"}  # the keys of `read` that are never detected


def with_source_replaced(study: Study, old: Source, new: Source) -> Study:
    """The study with `new` wherever a series or a variant read the table `old`. Each keeps its own missing codes."""

    def source(part: Source) -> Source:
        return with_users_keys(new, part) if (part.file, part.sheet) == (old.file, old.sheet) else part

    def stack(part: S) -> S:
        return part.with_sources([source(one) for one in part.sources])

    def replaced(series: Series) -> Series:
        return stack(series).changed(
            catches=series.catches and stack(series.catches),
            variants={name: replaced(variant) for name, variant in series.variants.items()},
        )

    return study.changed(series={name: replaced(series) for name, series in study.series.items()})


def with_users_keys(new: Source, old: Source) -> Source:
    """A new table, read with the missing codes and the names that the user gave an older one."""
    return new.changed(read=new.read.changed(**old.read.model_dump(include=_USERS_KEYS)))


def with_known_spellings(before: Analysis, study: Study) -> Study:
    """The study with first steps that read `SUD` in its new files as the `Sud` of its old ones."""
    after = Analysis(study, before.files)
    for name, series in study.series.items():
        if series.index is None and series.all_sources != before.study.series[name].all_sources:
            with suppress(DeltaGLMError):
                study = study.with_series(name, _with_first_steps(series, tuple(_respellings(before, after, name))))
    return study


def _respellings(before: Analysis, after: Analysis, name: str) -> Iterator[Group]:
    series, made = after.study.series[name], after.rows(name).main.made
    joined = series.catches.on if series.catches else ()
    for old, new in ((before.table(name), after.table(name)), (before.catches(name), after.catches(name))):
        if old and new:
            columns = column_kinds(new)
            if series.record and not series.catches:  # the key may hold a column that a step makes
                columns = replace(columns, frame=pd.DataFrame({**made, **new.frame}))
            key = [found for column in series.record for found in fitting_columns(columns.frame, column)[:1]]
            yield from later_spellings(columns, old.frame, key=key, joined=joined)


def _with_first_steps(series: Series, steps: tuple[Group, ...]) -> Series:
    variants = {name: _with_first_steps(variant, steps) for name, variant in series.variants.items()}
    return series.changed(steps=(*steps, *series.steps), variants=variants)


def novelties(before: Analysis, after: Analysis, name: str) -> tuple[list[Message], list[Message]]:
    """What a series' new data call for (a group, a weight), and what is merely new in them."""
    needs: list[Message] = []
    news: list[Message] = []
    merged = len(after.study.series[name].steps) - len(before.study.series[name].steps)
    news += [describe_step(step) for step in after.study.series[name].steps[:merged]]
    with suppress(DeltaGLMError):  # a fault in either study is shown where it arises
        needs.extend(_unlisted(before, after, name, merged))
    with suppress(DeltaGLMError):
        series = after.study.series[name]
        if series.index is None:
            old, new = before.records(name).factors, after.records(name).factors
            needs.extend(_unweighted(after, name))
            for column in new.columns:
                known = set(old[column].cat.categories) if column in old else set()
                if added := [level for level in new[column].cat.categories if level not in known]:
                    key = "data.new_years" if column == new.columns[0] else "data.new_levels"
                    news.append(Message(key, column=column, levels=added, count=len(added)))
            year = new.columns[0]
            if lost := [level for level in old.iloc[:, 0].cat.categories if level not in new[year].cat.categories]:
                needs.append(Message("data.lost_years", levels=lost, count=len(lost)))
    return needs, news


def _listed(step: AnyStep) -> tuple[str, list[Level]] | None:
    """For a step that names levels one by one: what becomes of the others, and those that it names."""
    if isinstance(step, Group):
        pairs = ((name, level_text(level)) for name, levels in step.levels.items() for level in levels)
        if step.others == "keep" and all(spelling_key(name) == spelling_key(level) for name, level in pairs):
            return None  # it only merges spellings, so a new level needs no group
        return f"data.new_{step.others}", [level for levels in step.levels.values() for level in levels]
    if isinstance(step, Keep) and step.values:
        return "data.new_dropped", list(step.values)
    return ("data.new_unscaled", list(step.factors)) if isinstance(step, Scale) else None


def _unlisted(before: Analysis, after: Analysis, name: str, skipped: int) -> Iterator[Message]:
    """The first steps are `skipped`, since they came with the new data."""
    series = after.study.series[name]
    for position, step in list(enumerate(series.steps))[skipped:]:
        if listed := _listed(step):
            (key, named), column = listed, columns_read(step)[0]
            old = _levels_before(before, name, position - skipped, column)
            new = _levels_before(after, name, position, column)
            taken = {match_level(new, level) for level in named}
            added = [level for at, level in enumerate(new) if at not in taken and level not in old]
            renames_years = key == "data.new_keep" and name_key(column) == name_key(series.year or "")
            if added and not renames_years:
                yield Message(key, column=column, levels=added, count=len(added), number=position + 1)


def _levels_before(analysis: Analysis, name: str, position: int, column: str) -> list[str]:
    """A column's levels as the step at `position` meets them."""
    series = analysis.study.series[name]
    rows = analysis.with_series(name, series.changed(steps=series.steps[:position])).rows(name)
    sheet = rows.main if rows.catches is None or rows.main.has(column) else rows.catches
    return list(sheet.levels(column)[sheet.kept].remove_unused_categories().categories)


def _unweighted(analysis: Analysis, name: str) -> Iterator[Message]:
    weights, records = analysis.study.series[name].weights, analysis.records(name)
    for position, column in enumerate(weights.by if weights and weights.rows else ()):
        levels = list(records.levels_of(column).remove_unused_categories().categories)
        weighted = {match_level(levels, row[position]) for row in weights.rows} if weights else set()
        if lacking := [level for at, level in enumerate(levels) if at not in weighted]:
            yield Message("data.new_unweighted", column=column, levels=lacking, count=len(lacking))
