"""The rules that both styles of draft share with the alternatives of a robustness check."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Mask
from deltaglm_core.diagnostics.absences import blank_efforts_failed
from deltaglm_core.draft.screening import Candidate, is_well_filled, lineage, screened, unmodelled
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.geography.soundness import position_faults
from deltaglm_core.indices.areas import stratum_areas
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.records import Records
from deltaglm_core.records.forming import gather
from deltaglm_core.records.remedies import leaving_out
from deltaglm_core.roles.columns import Kind
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.roles.usual_treatment import MAX_CLASSES, usual_period, usual_smooth
from deltaglm_core.study import Series
from deltaglm_core.study.expression import quoted
from deltaglm_core.study.models import FieldKind, Smooth
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import AnyStep, Derive, Fill, Group, Keep, Rare
from deltaglm_core.study.treatments import with_treatment

Change = Callable[[Series], Series]

UNKNOWN_LEVEL = "?"
FEWEST_RANDOM_LEVELS = 5
FEWEST_CURVE_VALUES = 6
FEWEST_FOR_A_CURVE = 50  # records with a catch
WELL_SAMPLED = 20  # records in a level
_FEWEST_FOR_A_FIELD = 150
_FEWEST_POSITIONS = 50
_FEWEST_IN_A_YEAR = 15
_FEW_EMPTY = 0.02
_MANY_RECORDS = 10_000
_NEARLY_ALL = 0.9
_DEPTH_QUANTILE = 0.99
_NOTABLE_SHARE = 0.05
_RARER_BEYOND = 0.25


@dataclass(frozen=True, eq=False)
class Addition:
    """One thing that a draft brings in. `columns` are those that it reads or makes; `weaker` is tried if it fails."""

    name: str
    apply: Change
    columns: tuple[str, ...] = ()
    weaker: "Addition | None" = None


def in_turn(*changes: Change) -> Change:
    def apply(series: Series) -> Series:
        for change in changes:
            series = change(series)
        return series

    return apply


def with_step(series: Series, step: AnyStep) -> Series:
    return series if step in series.steps else series.changed(steps=(*series.steps, step))


def usable(analysis: Analysis, name: str, *kinds: Kind) -> list[Candidate]:
    """The columns of these kinds that meet no objection: those with a role first, then the fullest."""
    series = analysis.study.series[name]
    named = {column for _, column in series.roles}
    found = [each for each in screened(analysis, name).values() if each.kind in kinds and not each.objection]
    return sorted(found, key=lambda each: (each.name not in named, -round(each.filled, 1)))


def bringing_in(candidate: Candidate, values: pd.Series, *, at_random: bool = False) -> Change:
    """A measure or a month as a curve, many or thinly sampled levels at random, and a few good ones as classes."""
    column, distinct = candidate.name, values.nunique()
    is_number = candidate.is_measure or (candidate.kind == "month" and values.dtype.kind == "f")
    if is_number and distinct >= (4 if candidate.is_measure else FEWEST_CURVE_VALUES):
        (column, making), smooth = as_number(candidate), smooth_for(values)
        if candidate.kind == "month" and not usual_period(values) and values.dropna().between(1, 12).all():
            smooth = smooth.changed(period=(0.5, 12.5))
        if distinct < FEWEST_CURVE_VALUES:
            return in_turn(making, partial(with_treatment, column=column, treatment="slope"))
        return in_turn(
            making, partial(with_treatment, column=column, treatment="curve", smooth=smooth.changed(column=column))
        )
    changes: list[Change] = []
    if candidate.filled < 1 - _FEW_EMPTY or candidate.is_patchy:
        changes.append(partial(with_step, step=Group(group=column, empty=UNKNOWN_LEVEL)))
    # A year whose cells are all empty has no level in common with the others, which only a random term can bear.
    at_random, counts = at_random or candidate.is_patchy or is_random(values), values.value_counts()
    if not at_random and 0 < counts[counts < WELL_SAMPLED].sum() <= _FEW_EMPTY * counts.sum():
        changes.append(partial(with_step, step=Rare(rare=column, count=WELL_SAMPLED)))
    return in_turn(*changes, partial(with_treatment, column=column, treatment="random" if at_random else "classes"))


def as_number(candidate: Candidate) -> tuple[str, Change]:
    """The column that a term would hold, and the change that makes it: a date's day of the year, with no empty cell."""
    column, steps = candidate.name, list[AnyStep]()
    if candidate.kind == "date":
        column = f"{column}_day_of_year"
        steps.append(Derive(derive=column, expression=f"day_of_year({quoted(candidate.name)})"))
    if candidate.crosses_180:
        column, east = f"{column}_360", quoted(column)
        steps.append(Derive(derive=column, expression=f"if({east} < 0, {east} + 360, {east})"))
    if candidate.is_patchy:
        steps.append(Fill(fill=column, into=f"{column}_filled"))
        column = f"{column}_filled"
    return column, in_turn(*(partial(with_step, step=step) for step in steps))


def smooth_for(values: pd.Series, *, times: int = 2) -> Smooth:
    """Very many records can bear a curve with several `times` the usual knots, and would soon use those up."""
    smooth = usual_smooth(values)
    return smooth.changed(knots=min(times * smooth.knots, values.nunique())) if len(values) >= _MANY_RECORDS else smooth


def is_random(values: pd.Series) -> bool:
    """A fixed level counts in the index as much as any other, so each must be well sampled."""
    counts = values.value_counts()
    counts = counts[counts > 0]
    return len(counts) > MAX_CLASSES or (len(counts) >= FEWEST_RANDOM_LEVELS and bool(counts.min() < WELL_SAMPLED))


def has_unmeasured_level(records: Records, column: str) -> bool:
    """Whether a level has presences and no CPUE. As a fixed one, it would leave every year without an index."""
    codes = records.levels_of(column).codes
    return bool(np.setdiff1d(codes[records.present & (codes >= 0)], codes[records.in_positive]).size)


def sound_positions(analysis: Analysis, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """East, north and soundness for each record; None if too many records, or some year's, would be lost."""
    series = analysis.study.series[name]
    if series.position is None:
        return None
    records = analysis.with_series(name, unmodelled(series)).records(name)
    east, north = (
        pd.to_numeric(records.values_of(c), errors="coerce").to_numpy(float) for c in series.position.columns
    )
    sound = position_faults(east, north, degrees=series.position.in_degrees).sound
    return (east, north, sound) if is_well_filled(records, sound) else None


def field_for(analysis: Analysis, name: str) -> FieldKind | None:
    """The fullest field that the catches can bear."""
    if (found := sound_positions(analysis, name)) is None:
        return None
    east, north, sound = found
    records = analysis.with_series(name, unmodelled(analysis.study.series[name])).records(name)
    caught = sound & records.in_positive
    if caught.sum() < _FEWEST_FOR_A_FIELD or len(np.unique(east[caught] + 1j * north[caught])) < _FEWEST_POSITIONS:
        return None
    by_year = np.bincount(records.factors[records.year].array.codes[caught])
    return "spatiotemporal" if np.median(by_year[by_year > 0]) >= _FEWEST_IN_A_YEAR else "spatial"


def filters(analysis: Analysis, name: str) -> Iterator[Addition]:
    """Both styles leave out the hauls that failed, the depths beyond the species' range, and years with no CPUE."""
    series, records = analysis.study.series[name], analysis.records(name)
    wanted: list[Keep | None] = (
        [effort_filter(series.effort)] if series.effort and _has_failed_hauls(records, series) else []
    )
    wanted += [_depth_filter(records, depth.name) for depth in depths(analysis, name) if not depth.is_patchy]
    filtered = {source for step in series.steps if isinstance(step, Keep) for source in lineage(series, step.keep)}
    for step in wanted:
        if step and step.keep not in filtered and _is_on_every_row(records, step.keep):
            yield Addition(step.keep, partial(with_step, step=step))
    if (years := records.unmeasured_years) and np.isnan(records.catch).any():
        yield Addition(records.year, leaving_out(series, years).apply)


def depths(analysis: Analysis, name: str) -> list[Candidate]:
    """The depth, if there is a usable one."""
    return [each for each in usable(analysis, name, "depth") if each.is_measure][:1]


def _is_on_every_row(records: Records, column: str) -> bool:
    """A filter on a column that a record gives on one of its rows only would take its other rows, and their catches."""
    assert records.origin is not None
    of_row, cells = records.origin.record_of_row, records.origin.rows.main.column(column)
    return not records.values_of(column).notna().to_numpy()[of_row[(of_row >= 0) & cells.isna().to_numpy()]].any()


def effort_filter(column: str) -> Keep:
    return Keep(keep=column, between=(0.0, np.inf))


def _has_failed_hauls(records: Records, series: Series) -> bool:
    """A survey's hauls without an effort have often failed. A fisher may leave it blank for having caught nothing."""
    blank = np.isnan(records.effort)
    if blank.mean() < _FEW_EMPTY or caught_something(records, series, blank):
        return False
    verdict = blank_efforts_failed(records)
    return series.kind == "survey" if verdict is None else verdict


def caught_something(records: Records, series: Series, among: Mask) -> bool:
    """Whether nearly all of some records have a catch of one species or another, which proves that they fished."""
    if series.species is None or series.catch is None or records.origin is None:
        return False
    rows, record_of_row = records.origin.rows, records.origin.record_of_row
    gathering, sheet = gather(rows, series), rows.main if rows.catches is None else rows.catches
    weights = pd.to_numeric(sheet.column(series.catch), errors="coerce").to_numpy(float)
    fished = np.isin(gathering.of_row, gathering.of_catch[weights > 0]) & (record_of_row >= 0)
    return bool(np.isin(np.flatnonzero(among), record_of_row[fished]).mean() >= _NEARLY_ALL)


def _depth_filter(records: Records, column: str) -> Keep | None:
    """It leaves out the depths beyond the species' range, if many records lie there and few have a catch."""
    depth = records.values_of(column).to_numpy(float)
    sign = -1 if np.nanmedian(depth) < 0 else 1
    limit = float(np.ceil(np.nanquantile(sign * depth[records.present], _DEPTH_QUANTILE)))
    beyond = sign * depth > limit
    if beyond.mean() < _NOTABLE_SHARE or records.present[beyond].mean() > _RARER_BEYOND * records.present.mean():
        return None
    least = float(np.nanmin(sign * depth[sign * depth > 0]))
    return Keep(keep=column, between=(least, limit) if sign > 0 else (-limit, -least))


def area_weights(analysis: Analysis, name: str, among: Iterable[str] | None = None) -> Weights | None:
    """The areas of the strata that the series' factors of place and depth make, measured on its footprint."""
    series, records = analysis.study.series[name], analysis.records(name)
    if sound_positions(analysis, name) is None:
        return None

    def areas_of(by: tuple[str, ...]) -> dict[tuple[str, ...], float] | None:
        assert series.position is not None
        try:
            return stratum_areas(records, series, series.position, by, "footprint")
        except DeltaGLMError:  # a factor that does not follow the position
            return None

    factors = series.fixed_factors[1:] if among is None else among
    by = tuple(factor for factor in factors if len(records.levels_of(factor).categories) <= 100 and areas_of((factor,)))
    areas = areas_of(by[:2]) if by else None
    if not areas or not any(areas.values()):
        return None
    rows = [(*stratum, area) for stratum, area in areas.items()]
    return Weights.checked(by=by[:2], rows=rows, areas=True, estimated="footprint")


def free_column(analysis: Analysis, name: str, wanted: str) -> str:
    sheet = analysis.rows(name).main
    return next(column for column in (wanted, *(f"{wanted}_{n}" for n in range(2, 1000))) if not sheet.has(column))


def is_a_count(analysis: Analysis, name: str) -> bool:
    """Whether the catch is a number of fish, known with its effort in every record that has one."""
    series, records = analysis.study.series[name], analysis.records(name)
    is_number = prepared_columns(analysis, name)[1][series.catch or ""].kind == "number"
    is_known = bool(np.isfinite(records.cpue[records.present]).all())
    has_filter = any(getattr(step, "only", None) for step in series.steps)
    return is_number and not has_filter and records.is_counted and is_known


def key_without(term: AnyTerm) -> str:
    return f"without {term.name}"


def key_of_step(number: int) -> str:
    return f"without step {number}"
