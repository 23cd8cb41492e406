import numpy as np
import pytest

from deltaglm_core.checks.gathering import gathered_status
from deltaglm_core.checks.robustness.alternatives import alternatives_to
from deltaglm_core.diagnostics.terms import curve
from deltaglm_core.draft.naming import in_known_unit
from tests.mixed.fishery import analysis_of, both, fleet


@pytest.mark.parametrize(("sign", "expression"), [(1, "log(depth)"), (-1, "log(-depth)")])
def test_a_curve_in_log_depth_is_shown_in_the_depths_own_name_and_unit(tmp_path, sign, expression):
    frame = fleet(1).assign(depth=lambda table: sign * table["depth"])
    steps = [{"derive": "log_depth", "expression": expression}]
    analysis = analysis_of(tmp_path, frame, steps=steps, **both(terms=["year"], smooths=["log_depth"]))
    shown = in_known_unit(analysis.study.series["s"], curve(analysis.model("s"), "presence", "log_depth"))
    assert shown.column == "depth" and frame["depth"].min() < shown.held_at < frame["depth"].max()
    np.testing.assert_allclose([shown.x.min(), shown.x.max()], [frame["depth"].min(), frame["depth"].max()])
    assert {each.key: str(each.label) for each in alternatives_to(analysis, "s", gathered_status(analysis, "s"))}[
        "without log_depth"
    ] == "Without depth"
