"""Bringing series to the reference's scale."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.locale import Message
from deltaglm_core.scenarios.editing import ScenarioError, setting, taking_out
from deltaglm_core.scenarios.track import Level, Track, average

Names = tuple[str, ...]
"""One series, or the members of a group."""


@dataclass(frozen=True, eq=False)
class Rescaling:
    """A series or group was multiplied by `factor`, to have the mean of `against` over `years`.

    Round 1 is against the reference, and a later round against the mean of the earlier ones.
    """

    series: Names
    against: Names
    years: Integers
    factor: Level
    round: int


def rescalings(
    tracks: Mapping[Names, Track], reference: Names, years: Integers, *, on_common_years: bool
) -> dict[Names, Rescaling]:
    """How each track but the reference is rescaled."""
    allowed = _common_years(tracks) if on_common_years else np.ones(len(years), dtype=bool)
    found: dict[Names, Rescaling] = {}
    rescaled = {reference: tracks[reference]}
    round_number = 0
    while waiting := [names for names in tracks if names not in rescaled]:
        round_number += 1
        against = _flat(list(rescaled))
        target, _ = average(list(rescaled.values()), [1.0] * len(rescaled))
        for names in waiting:
            shared = tracks[names].present & target.present & allowed
            if shared.any():
                factor = target.mean(shared) / tracks[names].mean(shared)
                found[names] = Rescaling(names, against, years[shared], factor, round_number)
                rescaled[names] = tracks[names].times(factor)
        if not any(names in rescaled for names in waiting):
            apart = _flat(waiting)
            message = Message("scenarios.no_overlap", names=apart, count=len(apart), others=against)
            raise ScenarioError("no_overlap", message, taking_out(*apart), series=apart)
    return found


def _common_years(tracks: Mapping[Names, Track]) -> Mask:
    common = np.logical_and.reduce([track.present for track in tracks.values()])
    if not common.any():
        remedy = setting(Message("scenario_page.use_shared_years"), rescale_on="shared_years")
        raise ScenarioError("no_common_year", Message("scenarios.no_common_year", names=_flat(list(tracks))), remedy)
    return common


def _flat(groups: list[Names]) -> Names:
    return tuple(name for names in groups for name in names)
