"""The modern draft: terms that need no decision. Curves for measures, random terms for names, a field for positions."""

from collections.abc import Iterator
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
from deltaglm_core.records import Records
from deltaglm_core.study import Series
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import Average, Derive
from deltaglm_core.study.treatments import with_family, with_field, with_random, with_treatment, written_out

FEWEST_IN_A_YEAR = 3  # with fewer vessels or ports, their yearly deviations cannot be told from the year's own
_RENEWED = (0.2, 0.95)  # the share of the years' variance that lies between vessels


def modern_additions(analysis: Analysis, name: str) -> Iterator[Addition]:
    """The weightiest first: if the fit fails for no known cause, the last go first."""
    records = analysis.records(name)
    plain = partial(_plain, records)
    has_curves = records.in_positive.sum() >= rules.FEWEST_FOR_A_CURVE
    for depth in rules.depths(analysis, name) if has_curves else ():
        yield from _depth(analysis, name, depth)
    for kind in ("vessel", "gear", "port", "fleet", "aimed"):
        for candidate in usable(analysis, name, kind)[:1]:
            yield plain(candidate)
            if kind in ("vessel", "port") and candidate.per_year >= FEWEST_IN_A_YEAR:
                yield _by_year(records, candidate.name)
            if kind == "vessel" and candidate.per_year >= FEWEST_IN_A_YEAR:
                yield from _renewal(analysis, name, candidate.name)
    if not (field := rules.field_for(analysis, name)):
        yield from _zones(analysis, name)
    if season := month_column(analysis, name):
        candidate, values, making = season
        yield Addition(candidate.name, in_turn(making, rules.bringing_in(candidate, values)), (candidate.name,))
    yield from map(plain, usable(analysis, name, "vessel_trait")[:1] if has_curves else ())
    yield from map(plain, telling_labels(analysis, name))
    if field:
        zones = next(_zones(analysis, name), None)
        spatial = Addition("field", partial(with_field, kind="spatial"), ("spatial",), zones)
        yield Addition("field", partial(with_field, kind=field), (field,), spatial) if field != "spatial" else spatial
    if rules.is_a_count(analysis, name):
        yield Addition("negative_binomial", partial(with_family, family="negative_binomial"))


def _plain(records: Records, candidate: Candidate) -> Addition:
    column, values = candidate.name, records.values_of(candidate.name)
    if candidate.kind in ("vessel", "port") and candidate.levels >= rules.FEWEST_RANDOM_LEVELS:
        # They are a sample of the fleet. As classes, each would count in the index with its own yearly luck.
        return Addition(column, rules.bringing_in(candidate, values, at_random=True), (column,))
    return Addition(column, rules.bringing_in(candidate, values), (column,))


def _by_year(records: Records, column: str) -> Addition:
    name = f"{column}:{records.year}"
    return Addition(name, partial(with_random, term=(column, records.year)), (name, column))


def _renewal(analysis: Analysis, name: str, vessel: str) -> Iterator[Addition]:
    """In a fleet that is renewed, a random vessel effect leaves part of the newcomers' edge in the year's effect.

    A slope on each vessel's middle year takes it out (Mundlak 1978): the trend then rests on each vessel's own years.
    """
    series, records = analysis.study.series[name], analysis.records(name)
    years = records.factors[records.year].astype(int)
    active = pd.DataFrame({"vessel": records.levels_of(vessel).codes, "year": years}).drop_duplicates()
    if _RENEWED[0] <= variance_share(active["year"].to_numpy(float), active["vessel"].to_numpy() + 1) <= _RENEWED[1]:
        column = rules.free_column(analysis, name, f"{vessel}_{records.year}")
        making = partial(with_step, step=Average.checked(average=series.year, per=[vessel], into=column))
        yield Addition(column, in_turn(making, partial(with_treatment, column=column, treatment="slope")), (column,))


def _depth(analysis: Analysis, name: str, depth: Candidate) -> Iterator[Addition]:
    """Catches change faster with depth in shallow water than in deep, so the curve is in log depth."""
    records = analysis.records(name)
    values = records.values_of(depth.name)
    if depth.levels < rules.FEWEST_CURVE_VALUES:
        yield _plain(records, depth)
        return
    column = rules.free_column(analysis, name, f"log_{depth.name}")
    logged = Logged(depth.name, -1 if np.nanmedian(values) < 0 else 1).expression
    if (values * np.sign(np.nanmedian(values)) <= 0).mean() > 0.02:  # a depth of 0 is then a real one
        yield _plain(records, depth)
        return
    making, smooth = partial(with_step, step=Derive(derive=column, expression=logged)), rules.smooth_for(values)
    line = Addition(depth.name, in_turn(making, partial(with_treatment, column=column, treatment="slope")), (column,))
    curve = partial(with_treatment, column=column, treatment="curve", smooth=smooth.changed(column=column, period=None))
    yield replace(line, apply=in_turn(making, curve), weaker=line)


def _zones(analysis: Analysis, name: str) -> Iterator[Addition]:
    """The finest zones, each with its own trend. They count equally, since their areas are unknown."""
    records = analysis.records(name)
    zones = usable(analysis, name, "zone")
    for zone in sorted(zones, key=lambda each: (-round(each.filled, 1), -each.levels))[:1]:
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
