"""A ready-made index by quarter."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.indices.quarterly import yearly_means

YEARS, VALUES, ERRORS = np.array([2005.0, 2005, 2006]), np.array([1.0, 3, 5]), np.array([0.3, 0.1, 0.2])


@pytest.mark.parametrize("columns", [{"t": [20051.0, 20052, 20061]}, {"t": YEARS, "Trimestre": [1.0, 2, 1]}])
def test_quarters_are_averaged(columns):
    means = yearly_means(pd.DataFrame(columns), "t", YEARS, VALUES, ERRORS)
    assert (means.years.tolist(), means.values.tolist()) == ([2005, 2006], [2, 5])
    assert means.se_log == pytest.approx([np.hypot(0.3, 0.3) / 4, 0.2])
    assert "2006 has fewer than the 2 values" in str(means.findings[1].message)


@pytest.mark.parametrize("columns", [{"t": [20051.0, 20051, 20061]}, {"t": YEARS, "fleet": [1.0, 2, 1]}])
def test_two_fleets_are_not(columns):
    means = yearly_means(pd.DataFrame(columns), "t", YEARS, VALUES, ERRORS)
    assert (means.values.tolist(), means.findings) == ([1, 3, 5], ())
