"""Levels that a step renames, merges or moves, and the weights and later steps that name them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.screening import lineage
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series
from deltaglm_core.study.base import Level
from deltaglm_core.study.made import digest
from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.steps import AnyStep, Bin, Group, Match, Scale, column_made, columns_read
from deltaglm_core.tables.levels import as_typed, level_text


@dataclass(frozen=True)
class _Moves:
    """What each level has become. They are `whole` if every level's rows are still together, and no row has joined."""

    becomes: dict[str, str]
    whole: bool

    def of(self, level: Level) -> Level:
        text = level_text(level)
        return level if self.becomes.get(text, text) == text else as_typed(self.becomes[text])


def with_levels_following(before: Analysis, after: Analysis, name: str) -> Series:
    """The series after a change of steps, with its later steps and its weights naming the levels as they now are."""
    old, new = before.study.series[name], after.study.series[name]
    if new.weights and new.weights.rows != (old.weights and old.weights.rows):  # the user's own, for today's strata
        new = new.changed(made=new.made.changed(weighted_strata=""))
    if old.steps == new.steps or old.all_sources != new.all_sources:
        return new
    edited = [at for at, (one, other) in enumerate(zip(old.steps, new.steps, strict=False)) if one != other]
    if len(old.steps) == len(new.steps) and len(edited) == 1:
        new = _with_later_steps(before, name, new, edited[0])
    if not (old.weights and new.weights and new.weights.rows and old.weights.rows == new.weights.rows):
        return new
    if _making(old, old.weights.by) == _making(new, new.weights.by):
        return new
    return _with_weights(before.rows(name).main, after.with_series(name, new).rows(name).main, old, new)


def lasting_labels(edges: Sequence[float], labels: Sequence[Level], new_edges: Sequence[float]) -> list[str]:
    """The names that classes keep under new edges; empty for a new class.

    A name stays with its limits. Where edges only move, so does a name without digits, such as `coast`.
    """
    names = list(map(level_text, labels))
    by_limits = dict(zip(pairwise(edges), names, strict=True))
    is_shifted = any(new != old and new in edges for old, new in zip(edges, new_edges, strict=False))
    in_place = ["" if any(map(str.isdigit, name)) else name for name in names]
    in_place = in_place if len(edges) == len(new_edges) and not is_shifted else [""] * (len(new_edges) - 1)
    return [by_limits.get(limits, name) for limits, name in zip(pairwise(new_edges), in_place, strict=True)]


def _making(series: Series, columns: Iterable[str]) -> list[AnyStep]:
    sources = {source for column in columns for source in lineage(series, column)}
    return [step for step in series.steps if column_made(step) in sources]


def _moves(before: Sheet, after: Sheet, old: str, new: str) -> _Moves:
    """A level that is cut keeps its name if that still exists, and else follows most of its rows to a new name."""
    both = before.kept & after.kept
    pairs = pd.DataFrame({"old": before.levels(old)[both], "new": after.levels(new)[both]})
    counts = pairs.value_counts(dropna=False)
    found = [(one, other) for one, other in counts.index[counts > 0]]  # the commonest first
    then, now = {one for one, _ in found}, {other for _, other in found}
    whole = len(then) == len(found) and all(pd.isna(one) == pd.isna(other) for one, other in found)
    becomes: dict[str, str] = {}
    for one, other in found:
        if (
            pd.notna(one)
            and pd.notna(other)
            and (whole or (one not in now and other not in {*then, *becomes.values()}))
        ):
            becomes.setdefault(one, other)
    return _Moves(becomes, whole)


def _with_later_steps(before: Analysis, name: str, new: Series, position: int) -> Series:
    old, step = before.study.series[name], new.steps[position]
    column = column_made(step)
    if not (column and isinstance(step, Bin | Group | Zones) and column == column_made(old.steps[position])):
        return new
    sheets = [before.with_series(name, old.changed(steps=each.steps[: position + 1])).rows(name) for each in (old, new)]
    if not sheets[0].main.has(column):
        return new
    moves, steps = _moves(sheets[0].main, sheets[1].main, column, column), list(new.steps)
    if len(set(moves.becomes.values())) < len(moves.becomes):  # a filter on one of two merged levels must not take both
        return new
    for at in range(position + 1, len(steps)):
        steps[at] = _renamed(steps[at], column, moves)
        if column_made(steps[at]) == column:
            break
    return new.changed(steps=steps)


def _renamed(step: AnyStep, column: str, moves: _Moves) -> AnyStep:
    def listed(levels: Mapping[str, Iterable[Level]], only: str | None = None) -> dict[str, list[Level]]:
        return {key: [moves.of(each) if only in (None, key) else each for each in levels[key]] for key in levels}

    if isinstance(step, Match) and step.where:
        step = step.changed(where=listed(step.where, column))
    if columns_read(step)[:1] != (column,):
        return step
    if isinstance(step, Match) and step.values:
        return step.changed(values=list(map(moves.of, step.values)))
    if isinstance(step, Scale):
        return step.changed(factors={level_text(moves.of(level)): factor for level, factor in step.factors.items()})
    return step.changed(levels=listed(step.levels)) if isinstance(step, Group) else step


def _with_weights(before: Sheet, after: Sheet, old: Series, new: Series) -> Series:
    """Each weight goes to what its stratum has become, and those of merged strata add up."""
    assert old.weights and new.weights
    moves = [_moves(before, after, *pair) for pair in zip(old.weights.by, new.weights.by, strict=True)]
    totals: dict[tuple[str, ...], float] = defaultdict(float)
    for *stratum, weight in new.weights.rows:
        totals[tuple(level_text(each.of(level)) for each, level in zip(moves, stratum, strict=True))] += float(weight)
    if any(one != other for each in moves for one, other in each.becomes.items()):
        rows = [(*map(as_typed, stratum), total) for stratum, total in totals.items()]
        new = new.changed(weights=new.weights.changed(rows=rows))
    given_for = new.made.weighted_strata
    if not given_for and not all(each.whole for each in moves):
        given_for = _strata(before, old)
    return new.changed(made=new.made.changed(weighted_strata="" if given_for == _strata(after, new) else given_for))


def _strata(sheet: Sheet, series: Series) -> str:
    """A digest of how the weights' factors share out the rows, whatever their levels are called."""
    by = series.weights.by if series.weights else ()
    return digest([pd.factorize(sheet.levels(column))[0].tolist() for column in by])
