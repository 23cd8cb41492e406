"""Fields that follow the data: their shape, their footprint and their resolution, on simulated surveys."""

import numpy as np
import pandas as pd
import pytest

from deltaglm_core.checks.field import extrapolation, field_resolution
from deltaglm_core.diagnostics.field import explains_nothing
from deltaglm_core.draft.field import with_enough_resolution
from deltaglm_core.geography.soundness import position_faults
from deltaglm_core.indices.density import Density
from deltaglm_core.models.together import together
from tests.exports.conftest import rscript  # noqa: F401
from tests.exports.test_check import exported
from tests.mixed.fishery import analysis_of
from tests.models.penalised.making import matern_fields

POSITION = {"position": {"x": "x", "y": "y"}}


def survey(seed, *, elongation=1.0, bearing=0.0, sd=1.0, hauls=700):
    generator = np.random.default_rng(seed)
    x, y = generator.uniform(0, 150, (2, hauls))
    turned = (x + 1j * y) * np.exp(-1j * np.radians(90 - bearing))
    (field,) = matern_fields(generator, turned.real / elongation**0.5, turned.imag * elongation**0.5, 50, 1)
    catch = generator.lognormal(sd * field, 0.5)
    return pd.DataFrame({"year": 2000 + np.arange(hauls) % 4, "x": x, "y": y, "effort": 1, "catch": catch})


def fitted(folder, frame, **keys):
    return analysis_of(folder, frame, **{**POSITION, "positive": {"field": "spatial"}, "resolution": 120, **keys})


@pytest.mark.parametrize("bearing", [20, 90, 135])
def test_a_field_of_known_shape_is_recovered(tmp_path, bearing):
    model = fitted(tmp_path, survey(bearing, elongation=4, bearing=bearing), anisotropy=True).model("s")
    patch = Density.of(model).patch
    assert patch.bearing == pytest.approx(bearing, abs=10)
    assert patch.width == pytest.approx(25, rel=0.15)
    assert 90 < patch.length < 150  # truly 100 km: knots 16 km apart smooth the field, and so lengthen it
    assert model.positive.converged


def test_a_round_field_stays_round(tmp_path):
    plain, free = (fitted(tmp_path, survey(1), anisotropy=each).model("s") for each in (False, True))
    assert Density.of(free).patch is None
    np.testing.assert_allclose(free.index.values, plain.index.values, rtol=1e-3)


def test_r_finds_the_same_under_anisotropy(tmp_path, rscript):  # noqa: F811
    frame = survey(0, elongation=4, bearing=60, hauls=300)
    analysis = fitted(tmp_path, frame, anisotropy=True, footprint="seen", resolution=50)
    assert Density.of(analysis.model("s")).patch
    code, printed = rscript(exported(analysis, tmp_path / "out"))
    assert code == 0, printed


@pytest.mark.parametrize(("sd", "nothing"), [(0, True), (0.3, False)])
def test_a_field_must_explain_something(tmp_path, sd, nothing):
    assert [explains_nothing(fitted(tmp_path, survey(seed, sd=sd)).model("s")) for seed in range(3)] == [nothing] * 3


def test_the_draft_adds_knots_until_the_index_stops_moving(tmp_path):
    """The hauls close in, year by year, on small rich banks that a coarse field cannot see."""
    generator, year = np.random.default_rng(0), np.repeat(np.arange(4), 2_000)
    x, y = generator.uniform(0, [[600], [30]], (2, len(year)))
    banks = np.sin(x / 6)
    frame = pd.DataFrame({"year": 2000 + year, "x": x, "y": y, "effort": 1, "catch": generator.lognormal(banks, 0.3)})
    coarse = fitted(tmp_path, frame[generator.random(len(year)) < np.exp(0.5 * year * (banks - 1))], resolution=50)
    (finding,) = field_resolution(coarse.model("s"))
    assert finding.remedies[0].apply(coarse.study.series["s"]).resolution == 100
    fine = with_enough_resolution(coarse, "s")
    assert not list(field_resolution(fine.model("s")))
    before, after = (each.series("s").index.values for each in (coarse, fine))
    assert before[-1] / before[0] > 1.4
    assert after[-1] / after[0] == pytest.approx(1, abs=0.15)


def test_unsampled_squares_that_carry_an_index_are_found_and_trimmed(tmp_path, shared):
    frame = pd.read_csv(shared / "published" / "aleutian_perch.csv")
    frame = frame.set_axis(["year", "north", "east", "kg", "catch"], axis=1).assign(effort=1)
    field = {"field": "spatial"}
    keys = {"position": {"longitude": "east", "latitude": "north"}, "presence": field}
    whole = analysis_of(tmp_path, frame, **keys, positive={**field, "family": "gamma"})
    finding = next(extrapolation(whole.model("s")))
    assert (finding.kind, finding.severity) == ("carried_by_few_places", "serious")
    seen = whole.with_series("s", finding.remedies[0].apply(whole.study.series["s"])).series("s")
    assert "carried_by_few_places" not in [each.kind for each in extrapolation(seen.model)]
    assert 1 / 1.5 < seen.index.values.mean() / seen.nominal.mean() < 1.5


def test_corners_of_large_squares_are_not_on_land():
    east, north = (axis.ravel() for axis in np.meshgrid(np.arange(-45.0, -10, 5), np.arange(0.0, 25, 5)))
    assert position_faults(east + 0.01, north, degrees=True).inland.any()
    assert position_faults(east, north, degrees=True).sound.all()
    assert position_faults(np.append(east, 10), np.append(north, 20), degrees=True).sound.sum() == len(east)


def test_fits_made_together_keep_their_order_and_can_be_stopped():
    def endless(report):
        while True:
            report(0.5)

    def stop(share):
        if share > 0:
            raise KeyError

    assert together([lambda _: 1, lambda _: 2], lambda _: None) == [1, 2]
    with pytest.raises(KeyError):
        together([endless, endless], stop)
    with pytest.raises(ZeroDivisionError):
        together([lambda _: 1 / 0, endless], lambda _: None)
