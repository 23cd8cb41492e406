"""A shape that ends on its bound."""

import numpy as np
import pytest

from deltaglm_core.checks.fit import shape_on_bound
from tests.mixed.fishery import analysis_of, fleet


@pytest.mark.parametrize(("family", "found"), [("tweedie", 1), ("negative_binomial", 0)])
def test_poisson_counts_strain_the_tweedie_alone(tmp_path, family, found):
    frame = fleet(1, records=400).assign(effort=1.0, catch=np.random.default_rng(0).poisson(2, 400))
    analysis = analysis_of(tmp_path, frame, single={"family": family})
    findings = list(shape_on_bound(analysis, "s"))
    assert len(findings) == found
    for finding in findings:
        assert "1.01" in str(finding.message)
        mended = analysis.with_series("s", finding.remedies[0].apply(analysis.study.series["s"]))
        assert not list(shape_on_bound(mended, "s"))


def test_an_ordinary_power_is_no_finding(tmp_path):
    assert not list(shape_on_bound(analysis_of(tmp_path, fleet(1, records=400), single={"family": "tweedie"}), "s"))
