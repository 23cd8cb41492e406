"""Record weights, and the lognormal's variance by year, on simulated records."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.exports.check import check_files
from deltaglm_core.exports.folder import write_folder
from deltaglm_core.exports.tables import result_files
from deltaglm_core.locale import Translator
from tests.exports.conftest import rscript  # noqa: F401
from tests.mixed.fishery import analysis_of, both, fleet

SLOPE = {"slopes": ["depth"]}
MODELS = {
    "lognormal": {"factors": ["zone"], "positive": {"correction": "none"}},
    "gamma": {"factors": ["zone"], "positive": {"family": "gamma"}},
    "gamma with a slope": {"presence": SLOPE, "positive": {"family": "gamma", **SLOPE}, "at": {"depth": 50}},
    "negative binomial": {"single": {"family": "negative_binomial", **SLOPE}, "at": {"depth": 50}},
    "tweedie": {"single": {"family": "tweedie"}},
    "stratified": {"factors": ["zone"], "method": "stratified"},
}


def weighted_fleet():
    frame = fleet(3, records=500)
    return frame.assign(catch=np.ceil(frame["catch"]), trips=np.random.default_rng(0).integers(1, 4, len(frame)))


@pytest.mark.parametrize("model", MODELS)
def test_a_weight_of_two_gives_the_index_of_a_repeated_row(tmp_path_factory, model):
    frame, keys = weighted_fleet(), MODELS[model]
    weighted = analysis_of(tmp_path_factory.mktemp("a"), frame, record_weight="trips", **keys).series("s")
    repeated = analysis_of(tmp_path_factory.mktemp("b"), frame.loc[frame.index.repeat(frame["trips"])], **keys)
    # REML's shape and dispersion allow for the coefficients among fewer records.
    rtol = 2e-3 if "single" in keys else 1e-6
    np.testing.assert_allclose(weighted.index.values, repeated.series("s").index.values, rtol=rtol)
    np.testing.assert_allclose(weighted.nominal, repeated.series("s").nominal)
    assert weighted.records.sum() == 500
    assert (weighted.index.se_log > 1.2 * repeated.series("s").index.se_log).all()


def test_only_the_ratios_of_weights_matter_and_bad_ones_are_set_aside(tmp_path_factory):
    frame, keys = weighted_fleet(), {"record_weight": "trips", **both(random=["vessel"])}
    other = pd.concat([frame.assign(trips=1_000 * frame["trips"]), frame[:3].assign(trips=[0, -9, np.nan])])
    first, second = (analysis_of(tmp_path_factory.mktemp("a"), each, **keys).series("s") for each in (frame, other))
    pd.testing.assert_frame_equal(first.table(), second.table(), rtol=1e-5)


@pytest.mark.parametrize("keys", [{}, {"random": ["vessel"]}])
def test_growing_patchiness_is_no_decline_under_a_yearly_variance(tmp_path, keys):
    generator, year = np.random.default_rng(0), np.repeat(np.arange(10), 600)
    sd = 0.6 + 0.1 * year
    frame = pd.DataFrame({"year": 2000 + year, "effort": 1, "catch": generator.lognormal(-(sd**2) / 2, sd)})
    frame["vessel"] = generator.integers(8, size=len(frame))
    common, own = (
        analysis_of(tmp_path, frame, positive={"yearly_variance": yearly, **keys}).series("s").index
        for yearly in (False, True)
    )
    assert common.values[-1] / common.values[0] < 0.5
    assert (np.abs(np.log(own.values)) < 3 * own.se_log).all()
    assert own.se_log[-1] == pytest.approx(np.sqrt((1.5**2 + 1.5**4 / 2) / 600), rel=0.15)


def test_r_finds_the_same(tmp_path, rscript):  # noqa: F811
    analysis = analysis_of(tmp_path, weighted_fleet(), record_weight="trips", factors=["zone"])
    base = analysis.study.series["s"]
    others = [
        both(random=["vessel"]),
        MODELS["gamma"],
        MODELS["tweedie"],
        {"method": "per_stratum", "strata": ["zone"]},
    ]
    for number, keys in enumerate(others):
        analysis = analysis.with_series(f"s{number}", base.changed(**keys))
    write_folder(tmp_path / "out", {**result_files(analysis, Translator()), **check_files(analysis, Translator())})
    code, printed = rscript(tmp_path / "out" / "check.R")
    assert code == 0, printed
