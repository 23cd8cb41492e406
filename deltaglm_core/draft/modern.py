"""The modern draft: terms that need no decision. Curves for measures, random terms for names, a field for positions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft import rules
from deltaglm_core.draft.describing import month_column, telling_labels
from deltaglm_core.draft.naming import Logged
from deltaglm_core.draft.rules import Addition, in_turn, usable, with_step
from deltaglm_core.draft.screening import Candidate, variance_share
from deltaglm_core.draft.unused import best_form, screen_of
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import MAX_LEVELS, Average, Derive, Fill
from deltaglm_core.study.treatments import with_family, with_field, with_random, with_treatment, written_out

FEWEST_IN_A_YEAR = 3  # with fewer vessels or ports, their yearly deviations cannot be told from the year's own
_RENEWED = 0.2  # the least share of the years' variance that lies between vessels
_STAYING = 0.25  # the least share of them that fish in two years or more
_SUMMED_SPREAD, _SUMMED_VARIANCE = 10, 0.6


def modern_additions(analysis: Analysis, name: str) -> Iterator[Addition]:
    """The weightiest first: if the fit fails for no known cause, the last go first."""
    records = analysis.records(name)
    has_curves = records.in_positive.sum() >= rules.FEWEST_FOR_A_CURVE
    taken = rules.depths(analysis, name) if has_curves else []
    taken += [
        each for kind in ("vessel", "gear", "port", "fleet", "aimed") for each in usable(analysis, name, kind)[:1]
    ]
    yield from (addition for candidate in taken for addition in additions_for(analysis, name, candidate))
    if not (field := rules.field_for(analysis, name)):
        yield from _zones(analysis, name)
    if season := month_column(analysis, name):
        candidate, values, making = season
        yield Addition(candidate.name, in_turn(making, rules.bringing_in(candidate, values)), (candidate.name,))
    taken = [*usable(analysis, name, "vessel_trait")[: int(has_curves)], *telling_labels(analysis, name)]
    yield from (addition for candidate in taken for addition in additions_for(analysis, name, candidate))
    if column := _summed_trips(analysis, name):
        yield Addition(column, partial(Series.changed, record_weight=column))
    if field:
        zones = next(_zones(analysis, name), None)
        spatial = Addition("field", partial(with_field, kind="spatial"), ("spatial",), zones)
        yield Addition("field", partial(with_field, kind=field), (field,), spatial) if field != "spatial" else spatial
    if rules.is_a_count(analysis, name):
        yield Addition("negative_binomial", partial(with_family, family="negative_binomial"))


def additions_for(analysis: Analysis, name: str, candidate: Candidate) -> Iterator[Addition]:
    """What brings a column into the models. A label whose many levels come and go is taken for vessels."""
    records, column = analysis.records(name), candidate.name
    if candidate.kind == "depth" and candidate.is_measure:
        yield _depth(analysis, name, candidate)
        return
    is_many = not candidate.is_measure and candidate.per_year >= FEWEST_IN_A_YEAR
    may_be_vessels = candidate.kind == "vessel" or (
        candidate.kind not in ("gear", "port", "zone", "month") and rules.is_random(records.values_of(column))
    )
    renewal = _renewal(analysis, name, column) if is_many and may_be_vessels else None
    yield _plain(records, candidate)
    if is_many and (renewal or candidate.kind in ("vessel", "port")) and candidate.levels <= MAX_LEVELS:
        yield _by_year(records, column)
    yield from filter(None, [renewal])


def _plain(records: Records, candidate: Candidate) -> Addition:
    # Vessels and ports are a sample of the fleet. As classes, each would count in the index with its own yearly luck.
    at_random = candidate.kind in ("vessel", "port") and candidate.levels >= rules.FEWEST_RANDOM_LEVELS
    at_random = at_random or (not candidate.is_measure and rules.has_unmeasured_level(records, candidate.name))
    change = rules.bringing_in(candidate, candidate.values(records), at_random=at_random)
    return Addition(candidate.name, change, (candidate.name, rules.as_number(candidate)[0]))


def _summed_trips(analysis: Analysis, name: str) -> str | None:
    """The column by which rows weigh, if they sum from a few trips to many, and those with many scatter less."""
    records = analysis.records(name)
    column = analysis.study.series[name].effort
    if column is None or (sizes := records.values_of(column)).dtype.kind != "f":
        return None
    for gear in usable(analysis, name, "gear", "fleet"):  # each may count its effort in a unit of its own
        usual = sizes.groupby(records.levels_of(gear.name), observed=True).median()
        if usual.max() > _SUMMED_SPREAD * usual.min():
            return None
    rows = pd.DataFrame({"size": sizes, "year": records.factors[records.year]})[records.in_positive]
    rows = rows.assign(log=np.log(records.cpue[records.in_positive])).dropna()
    low, few, many, high = rows["size"].quantile([0.1, 1 / 3, 2 / 3, 0.9])
    squares = (rows["log"] - rows.groupby("year", observed=True)["log"].transform("mean")) ** 2
    steadier = squares[rows["size"] >= many].mean() < _SUMMED_VARIANCE * squares[rows["size"] <= few].mean()
    return column if high >= _SUMMED_SPREAD * low > 0 and steadier else None


def _by_year(records: Records, column: str) -> Addition:
    name = f"{column}:{records.year}"
    return Addition(name, partial(with_random, term=(column, records.year)), (name, column))


def _renewal(analysis: Analysis, name: str, vessel: str) -> Addition | None:
    """In a fleet that is renewed, a random vessel effect leaves part of the newcomers' edge in the year's effect.

    A slope on each vessel's middle year takes it out (Mundlak 1978): the trend then rests on each vessel's own years.
    """
    series, records = analysis.study.series[name], analysis.records(name)
    years = records.factors[records.year].astype(int)
    active = pd.DataFrame({"vessel": records.levels_of(vessel).codes, "year": years}).drop_duplicates()
    active = active[active["vessel"] >= 0]
    stay = (active["vessel"].value_counts() > 1).mean() >= _STAYING
    if not stay or variance_share(active["year"].to_numpy(float), active["vessel"].to_numpy()) < _RENEWED:
        return None
    column = rules.free_column(analysis, name, f"{vessel}_{records.year}")
    making = partial(with_step, step=Average.checked(average=series.year, per=[vessel], into=column))
    return Addition(column, in_turn(making, partial(with_treatment, column=column, treatment="slope")), (column,))


def _depth(analysis: Analysis, name: str, depth: Candidate) -> Addition:
    """Catches change faster with depth in shallow water than in deep, so the curve is in log depth."""
    records = analysis.records(name)
    values = records.values_of(depth.name)
    if depth.levels < rules.FEWEST_CURVE_VALUES:
        return _plain(records, depth)
    column = rules.free_column(analysis, name, f"log_{depth.name}")
    logged = Logged(depth.name, -1 if np.nanmedian(values) < 0 else 1).expression
    if (values * np.sign(np.nanmedian(values)) <= 0).mean() > 0.02:  # a depth of 0 is then a real one
        return _plain(records, depth)
    making, smooth = (
        in_turn(partial(with_step, step=Derive(derive=column, expression=logged))),
        rules.smooth_for(values, times=4),
    )
    if depth.is_patchy:
        making = in_turn(making, partial(with_step, step=Fill(fill=column)))
    line = Addition(depth.name, in_turn(making, partial(with_treatment, column=column, treatment="slope")), (column,))
    curve = partial(with_treatment, column=column, treatment="curve", smooth=smooth.changed(column=column, period=None))
    return replace(line, apply=in_turn(making, curve), weaker=line)


def _zones(analysis: Analysis, name: str) -> Iterator[Addition]:
    """The zones that explain most, each with its own trend. They count equally, since their areas are unknown."""
    records = analysis.records(name)
    zones = usable(analysis, name, "zone")
    with suppress(DeltaGLMError):  # with a catch in a single year, there is no change to screen for
        if len(zones) > 1:
            zones.sort(key=lambda each: -best_form(screen_of(analysis, name), records, each)[2].gain)
    for zone in zones[:1]:
        values = records.values_of(zone.name)
        changes = [rules.bringing_in(zone, values)]
        if rules.is_random(values):  # being in the weights makes them places, whose effects stay in the index
            changes.append(partial(_as_places, zone=zone.name))
        alone = Addition(zone.name, in_turn(*changes), (zone.name,))
        if zone.per_year < 2:
            yield alone
        else:
            trends = partial(with_random, term=(records.year, zone.name))
            yield Addition(zone.name, in_turn(alone.apply, trends), (zone.name, f"{records.year}:{zone.name}"), alone)


def _as_places(series: Series, zone: str) -> Series:
    return written_out(series).changed(weights=Weights(by=(zone,)))
