"""The effect, ratio and interaction charts with gaps, a level seen in one year, zeros and a very wide interval."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.diagnostics.coefficients import coefficients
from deltaglm_core.diagnostics.effects import factor_effect
from deltaglm_core.diagnostics.interactions import interaction
from deltaglm_core.figures import models
from deltaglm_core.locale import Translator
from tests.diagnostics.making import fitted, with_no_catch
from tests.simulate import World

T = Translator()
RECORDS = World(1, year=5, zone=3).sample(1, 300)
ERRATIC = RECORDS.assign(cpue=RECORDS["cpue"] ** 3)
AWKWARD = {
    "gaps": RECORDS.query("year not in (2001, 2003)"),
    "one year": RECORDS.query("year == 2000 or zone != 'z1'"),
    "zeros": with_no_catch(RECORDS, (RECORDS["year"] == 2002) | (RECORDS["zone"] == "z1")),
    "wide interval": pd.concat([ERRATIC, pd.DataFrame({"year": 2000, "zone": "z9", "cpue": [0, 20.0]})]),
}


def charts_of(model):
    for part, fit in model.fits.items():
        table = coefficients(fit)
        yield (
            "interaction",
            models.interaction_figure(interaction(model.cells, ("year", "zone"), fit.family, fit=fit), T),
        )
        for factor in ("year", "zone"):
            yield f"{part} effect of {factor}", models.effect_figure(factor_effect(model, factor, part), T)
            if len(ratios := table[table["term"] == factor]):
                yield f"{part} ratios of {factor}", models.ratios_figure(ratios, factor, T, y_title="")


@pytest.mark.parametrize("case", AWKWARD)
def test_every_point_is_in_sight_lines_break_at_gaps_and_no_interval_flattens_the_points(case):
    records = AWKWARD[case].reset_index(drop=True)
    for name, figure in charts_of(fitted(records).model):
        axis, every = figure.layout.yaxis, np.concatenate([np.array(trace.y, float) for trace in figure.data])
        points = every[np.isfinite(every)]
        assert len(points) and all("markers" in trace.mode for trace in figure.data), name
        assert axis.type != "log" or points.min() > 0, name
        bars = [np.array(trace.y) + trace.error_y.array for trace in figure.data if trace.error_y.array is not None]
        low, high = 0, np.nanmax(np.concatenate([points, *bars]))
        if axis.range:
            low, high = np.power(10.0, axis.range) if axis.type == "log" else axis.range
        assert low <= points.min() and points.max() <= high < 6 * points.max(), name
        if name == "interaction":
            line = next(trace for trace in figure.data if "lines" in trace.mode)
            assert list(line.x) == list(range(records["year"].min(), records["year"].max() + 1))
            assert set(np.array(line.x)[np.isfinite(line.y)]) <= set(records["year"])
            assert figure.layout.xaxis.dtick >= 1
