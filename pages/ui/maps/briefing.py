"""The one map of the briefing: where the fish were in the last years."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from deltaglm_core.diagnostics.distribution import density_of
from deltaglm_core.figures.maps_density import density_map
from pages.ui import controls
from pages.ui.visit import Visit

_RECENT_YEARS = 3


def choose_map(visit: Visit, members: Sequence[str]) -> go.Figure | None:
    """A switch, if one of the computed series has a map, and that map while it is on. A survey's is preferred."""
    t, study = visit.t, visit.study
    for name in sorted(members, key=lambda name: study.series[name].kind != "survey"):
        if (density := density_of(visit.analysis, name)) is not None:
            if not controls.toggle(visit, t("maps.briefing_switch"), key="briefing_map"):
                return None
            recent = np.flatnonzero((density.values > 0).any(axis=1))[-_RECENT_YEARS:]
            title = t.plain("maps.briefing_title", name=name, years=density.years[recent].tolist())
            return density_map(density, recent, t, unit=study.series[name].unit, title=title, records=False)
    return None
