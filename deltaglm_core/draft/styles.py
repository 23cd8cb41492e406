"""Where a drafted series' index and that of the other style part."""

import numpy as np

from deltaglm_core.indices.periods import change_over, compared_periods, period_text
from deltaglm_core.indices.views import on_common_scale
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study.models import Style
from deltaglm_core.study.scenario import Briefing

_APART = 1.25


def other_style(style: Style) -> Style:
    return "classical" if style == "modern" else "modern"


def where_they_part(
    own: YearlyIndex, other: YearlyIndex, style: Style, briefing: Briefing, *, changed: bool = False
) -> Message | None:
    """The changes are those of the robustness check. None if one has no index in a period.

    `own` was drafted in `style`, and may have been `changed` since.
    """
    if len(np.intersect1d(own.years[own.usable], other.years[other.usable])) < 2:
        return None
    periods = compared_periods(own.only(own.usable), briefing)
    if np.isnan(other_change := change_over(other, periods)):
        return None
    changes = Message(
        "draft.two_changes",
        baseline=period_text(periods.baseline),
        today=period_text(periods.today),
        own=Message("draft.the_changed" if changed else f"draft.the_{style}"),
        change=change_over(own, periods),
        other=Message(f"draft.the_{other_style(style)}"),
        other_change=other_change,
    )
    one, two = on_common_scale({"own": own, "other": other}).values()
    years, here, there = np.intersect1d(one.years[one.usable], two.years[two.usable], return_indices=True)
    apart = np.abs(np.log(one.values[one.usable][here] / two.values[two.usable][there])) > np.log(_APART)
    if not apart.any():
        return Message("draft.styles_agree", changes=changes, percent=round(100 * (_APART - 1)))
    return Message("draft.styles_part", changes=changes, percent=round(100 * (_APART - 1)), years=years[apart].tolist())
