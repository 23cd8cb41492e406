"""Where the indices of the two styles of draft part."""

import numpy as np

from deltaglm_core.indices.views import on_common_scale
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.status.effects import contrast

_APART = 1.25


def where_they_part(modern: YearlyIndex, classical: YearlyIndex) -> Message | None:
    """None if the two share fewer than two years."""
    if (found := contrast(modern, classical)) is None:
        return None
    one, other = on_common_scale({"modern": modern, "classical": classical}).values()
    years, here, there = np.intersect1d(one.years[one.usable], other.years[other.usable], return_indices=True)
    apart = np.abs(np.log(one.values[one.usable][here] / other.values[other.usable][there])) > np.log(_APART)
    changes = Message(
        "draft.two_changes", **found.period_names, modern=found.changes[0].percent, classical=found.changes[1].percent
    )
    if not apart.any():
        return Message("draft.styles_agree", changes=changes, percent=round(100 * (_APART - 1)))
    return Message("draft.styles_part", changes=changes, percent=round(100 * (_APART - 1)), years=years[apart].tolist())
