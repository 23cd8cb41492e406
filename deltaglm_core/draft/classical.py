"""The working groups' draft: a delta-GLM of main effects, in classes that each hold a fair share of the catches."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.draft import rules
from deltaglm_core.draft.describing import month_column
from deltaglm_core.draft.rules import Addition, Change, in_turn, usable, with_step
from deltaglm_core.draft.screening import Candidate, unlinked_years
from deltaglm_core.geography.projection import Projection
from deltaglm_core.locale import Translator
from deltaglm_core.records import Records
from deltaglm_core.records.zones import sides_at
from deltaglm_core.study.map_steps import DropPositions, Line, PositionFault, Zones
from deltaglm_core.study.steps import AnyStep, Bin, Group
from deltaglm_core.study.treatments import with_treatment
from deltaglm_core.tables.levels import as_typed

_CATCHES_PER_CLASS = 50
_MAX_CLASSES = 6
_RARE_SHARE = 0.02
_MAX_VESSELS = 300
_SLOPING = 0.3  # the share of the depths' variance that a plane accounts for


def classical_additions(analysis: Analysis, name: str, t: Translator) -> Iterator[Addition]:
    """The weightiest first. `t` names the zones and the group of rare levels."""
    records = analysis.records(name)
    in_groups, in_classes = partial(_in_groups, analysis, name, t), partial(_in_classes, analysis, name)
    for depth in rules.depths(analysis, name):
        yield from in_classes(depth, most=4)
    zones = list(_bands(analysis, name, t))
    yield from zones or (each for place in usable(analysis, name, "zone", "port")[:1] for each in in_groups(place))
    for kind in ("gear", "fleet", "aimed"):
        for candidate in usable(analysis, name, kind)[:1]:
            yield from in_groups(candidate)
    vessels = [each for each in usable(analysis, name, "vessel")[:1] if each.levels <= _MAX_VESSELS]
    if traits := usable(analysis, name, "vessel_trait")[:1]:
        yield from in_classes(traits[0], most=3) if traits[0].is_measure else in_groups(traits[0])
    elif vessels and not unlinked_years(records, vessels[0].name):
        yield from in_groups(vessels[0], share=0)
    if season := month_column(analysis, name):
        candidate, _, making = season
        yield Addition(candidate.name, in_turn(making, _as_classes(candidate.name)), (candidate.name,))


def classes_for(analysis: Analysis, name: str, t: Translator, candidate: Candidate) -> Iterator[Addition]:
    """What brings any one column into the models."""
    if candidate.is_measure:
        return _in_classes(analysis, name, candidate, most=_MAX_CLASSES)
    return _in_groups(analysis, name, t, candidate, share=0)


def _as_classes(column: str) -> Change:
    return partial(with_treatment, column=column, treatment="classes")


def _made(source: str, step: AnyStep, column: str) -> Addition:
    return Addition(source, in_turn(partial(with_step, step=step), _as_classes(column)), (column,))


def _classes_for(records: Records, most: int) -> int:
    return min(most, int(records.in_positive.sum()) // _CATCHES_PER_CLASS)


def _in_classes(analysis: Analysis, name: str, measure: Candidate, *, most: int) -> Iterator[Addition]:
    """Classes with about as many catches each, cut at round numbers."""
    records = analysis.records(name)
    caught = records.values_of(measure.name)[records.in_positive].dropna().to_numpy(float)
    count = _classes_for(records, most)
    cuts = np.unique([float(f"{cut:.2g}") for cut in np.quantile(caught, np.arange(1, count) / max(count, 1))])
    if len(cuts := cuts[(cuts >= caught.min()) & (cuts < caught.max())]):
        column = rules.free_column(analysis, name, f"{measure.name}_classes")
        source, making = rules.as_number(measure)
        classes = _made(measure.name, Bin(bin=source, into=column, edges=(-np.inf, *cuts.tolist(), np.inf)), column)
        yield replace(classes, apply=in_turn(making, classes.apply))


def _in_groups(
    analysis: Analysis, name: str, t: Translator, label: Candidate, *, share: float = _RARE_SHARE
) -> Iterator[Addition]:
    """The levels with few catches go into one group, with the empty cells."""
    records = analysis.records(name)
    levels = records.levels_of(label.name)
    catches = pd.Series(levels[records.in_positive]).value_counts(sort=False)
    rare = catches.index[catches < max(share * catches.sum(), rules.WELL_SAMPLED / 2)]
    if len(rare) == len(catches) or (len(catches) - len(rare) == 1 and not catches[rare].sum()):
        return
    if not len(rare) and label.filled > 0.98:
        yield Addition(label.name, _as_classes(label.name), (label.name,))
        return
    if 0 < catches[rare].sum() < rules.WELL_SAMPLED / 2 and len(catches) - len(rare) > 1:
        rare = rare.append(catches.drop(rare).nsmallest(1).index)  # or the group itself would rest on a few catches
    column, others = rules.free_column(analysis, name, f"{label.name}_groups"), t.plain("draft.others")
    merged = {others: tuple(map(as_typed, rare))} if len(rare) else {}
    yield _made(label.name, Group.checked(group=label.name, into=column, levels=merged, empty=others), column)


def _bands(analysis: Analysis, name: str, t: Translator) -> Iterator[Addition]:
    """Three zones that follow one another along the coast, with about as many catches each."""
    series, records = analysis.study.series[name], analysis.records(name)
    positions = rules.sound_positions(analysis, name)
    if series.position is None or positions is None or not rules.field_for(analysis, name):
        return
    east, north, sound = positions
    degrees = series.position.in_degrees
    projection = Projection.suited_to(east[sound], north[sound], degrees=degrees)
    km = projection.to_km(east[sound & records.in_positive], north[sound & records.in_positive])
    centre = km.mean(axis=0)
    depth = next((records.values_of(each.name).to_numpy(float) for each in rules.depths(analysis, name)), None)
    across = _seaward(km, None if depth is None else depth[sound & records.in_positive])
    along = np.array([-across[1], across[0]])
    reach = 2 * float(np.std(km @ across)) + 1
    lines: list[Line] = []
    for cut in np.quantile((km - centre) @ along, [1 / 3, 2 / 3]):
        ends = np.column_stack(projection.from_km(centre + cut * along + np.outer([-reach, reach], across)))
        x1, y1, x2, y2 = np.round(ends, 2 if degrees else 1).ravel().tolist()
        lines.append((x1, y1, x2, y2))
    sides = sides_at(tuple(lines), east[sound], north[sound], degrees=degrees).categories
    words = {"NN": "north", "SS": "south", "EE": "east", "WW": "west"}
    names = {side: t.plain(f"draft.zone_{words.get(side, 'centre')}") for side in sides}
    column = rules.free_column(analysis, name, "zone")
    dropping = DropPositions(drop_positions=get_args(PositionFault), position=series.position)
    step = Zones(zones=column, position=series.position, lines=tuple(lines), names=names)
    step = next((own for own in series.steps if isinstance(own, Zones) and own.lines == step.lines), step)
    zones = _made(step.zones, step, step.zones)
    yield zones if sound.all() else replace(zones, apply=in_turn(partial(with_step, step=dropping), zones.apply))


def _seaward(km: Floats, depth: Floats | None) -> Floats:
    """The direction in which the sea deepens or, if there is no clear one, the shorter axis of the positions."""
    if depth is not None and (known := np.isfinite(depth)).sum() > 2:
        design, ranks = km[known] - km[known].mean(axis=0), pd.Series(depth[known]).rank().to_numpy()
        slope = np.linalg.lstsq(design, ranks - ranks.mean())[0]
        if np.var(design @ slope) > _SLOPING * ranks.var():
            return slope / np.linalg.norm(slope)
    return np.linalg.eigh(np.cov(km.T))[1][:, 0]
