"""Each family against SciPy's distributions, numerical integrals and numerical derivatives."""

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import expit

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.families import BINOMIAL, FAMILIES, GAMMA, LOGNORMAL
from tests.models.draws import draw

TWEEDIE = FAMILIES["tweedie"]

SETTINGS = {
    "binomial": (1.0, np.nan),
    "lognormal": (0.7, np.nan),
    "gamma": (0.7, np.nan),
    "tweedie": (2.0, 1.4),
    "negative_binomial": (1.0, 0.8),
}
every_family = pytest.mark.parametrize("name", FAMILIES)


def sample(name, size=40):
    generator = np.random.default_rng(3)
    link = generator.normal(0.5, 1, size)
    return FAMILIES[name], draw(generator, name, link, *SETTINGS[name]), link, *SETTINGS[name]


def slope(function, at, step=1e-6):
    return (np.asarray(function(at + step)) - np.asarray(function(at - step))) / (2 * step)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        (BINOMIAL, lambda y, link: stats.bernoulli.logpmf(y, expit(link))),
        (LOGNORMAL, lambda y, link: stats.lognorm.logpdf(y, np.sqrt(0.7), scale=np.exp(link))),
        (GAMMA, lambda y, link: stats.gamma.logpdf(y, 1 / 0.7, scale=0.7 * np.exp(link))),
        (FAMILIES["negative_binomial"], lambda y, link: stats.nbinom.logpmf(y, 0.8, 0.8 / (0.8 + np.exp(link)))),
    ],
)
def test_densities_are_scipys(family, law):
    _, observed, link, dispersion, shape = sample(family.name)
    np.testing.assert_allclose(family.log_density(observed, link, dispersion, shape), law(observed, link))


@pytest.mark.parametrize("power", [1.01, 1.3, 1.7, 1.99])
@pytest.mark.parametrize("dispersion", [0.003, 0.2, 15])
def test_the_tweedie_is_a_poisson_sum_of_gammas(power, dispersion):
    y, mean = np.array([2.6, 3.0, 3.5]), 3.0
    number = np.arange(1, 50_000)[:, None]
    chance = stats.poisson.pmf(number, clumps := mean ** (2 - power) / (dispersion * (2 - power)))
    total = stats.gamma(number * (2 - power) / (power - 1), scale=dispersion * (power - 1) * mean ** (power - 1))
    link = np.full(3, np.log(mean))
    density = np.exp(TWEEDIE.log_density(y, link, dispersion, power))
    np.testing.assert_allclose(density, (chance * total.pdf(y)).sum(axis=0), rtol=1e-6)
    below, _, above = TWEEDIE.tails(y, link, dispersion, power)
    np.testing.assert_allclose(above, (chance * total.sf(y)).sum(axis=0), rtol=1e-6)
    np.testing.assert_allclose(below + above, 1, rtol=1e-6)
    assert TWEEDIE.log_density(np.zeros(1), link[:1], dispersion, power) == pytest.approx(-clumps)


@every_family
def test_derivatives_are_those_of_the_likelihood(name):
    family, observed, link, dispersion, shape = sample(name)
    y = family.modelled(observed)

    def chain(link, shape):
        score, information, _ = family.link_derivatives(y, link, shape)
        return family.kernel(y, link, shape), score, information

    close = {"rtol": 1e-5, "atol": 1e-7}
    by_link = slope(lambda link: chain(link, shape), link) * [[1], [-1], [1]]
    np.testing.assert_allclose(family.link_derivatives(y, link, shape), by_link, **close)
    expected = family.link_derivatives(family.fitted(link), link, shape)[1]
    np.testing.assert_allclose(family.expected_information(link, shape), expected)
    _, by_dispersion, by_shape = family.normaliser(y, dispersion, shape)
    numerical = slope(lambda log: family.normaliser(y, np.exp(log), shape)[0], np.log(dispersion))
    np.testing.assert_allclose(by_dispersion, numerical, **close)
    if family.shape_range:
        numerical = slope(lambda shape: chain(link, shape), shape)
        np.testing.assert_allclose(family.shape_derivatives(y, link, shape), numerical, **close)
        numerical = slope(lambda shape: family.normaliser(y, dispersion, shape)[0], shape)
        np.testing.assert_allclose(by_shape, numerical, **close)


@every_family
def test_the_deviance_is_twice_the_fall_from_a_perfect_fit(name):
    family, observed, link, _, shape = sample(name)
    y = family.modelled(observed)
    with np.errstate(divide="ignore"):
        perfect = np.clip(family.link_of(y), -60, 60)
    fall = family.kernel(y, perfect, shape) - family.kernel(y, link, shape)
    np.testing.assert_allclose(family.deviance_residuals(observed, link, shape) ** 2, 2 * fall, atol=1e-9)


@every_family
def test_residuals_of_the_true_model_are_standard(name):
    family, observed, link, dispersion, shape = sample(name, 8_000)
    assert stats.kstest(family.quantile_residuals(observed, link, dispersion, shape), "norm").pvalue > 0.01
    assert stats.kstest(family.quantile_residuals(observed, link + 0.3, dispersion, shape), "norm").pvalue < 1e-4
    assert family.pearson_residuals(observed, link, shape).var() == pytest.approx(dispersion, rel=0.1)


@pytest.mark.parametrize("family", [BINOMIAL, TWEEDIE, FAMILIES["negative_binomial"]])
def test_a_record_at_the_limit_of_separation_has_ordinary_residuals(family):
    nothing, limit, (dispersion, shape) = np.zeros(500), np.full(500, -np.inf), SETTINGS[family.name]
    assert stats.kstest(family.quantile_residuals(nothing, limit, dispersion, shape), "norm").pvalue > 0.01
    assert not family.deviance_residuals(nothing, limit, shape).any()
    assert not family.pearson_residuals(nothing, limit, shape).any()


@pytest.mark.parametrize("sd", [0.01, 1, 3, 7, 12])
@pytest.mark.parametrize("link", [-40.0, -12.0, -1.0, 0.0, 5.0])
def test_the_average_probability_is_the_logistic_normal_integral(link, sd):
    z = np.linspace(-14, 14, 20_001)
    exact = integrate.trapezoid(expit(link + sd * z) * stats.norm.pdf(z), z)
    assert BINOMIAL.mean(np.array(link), sd**2) == pytest.approx(exact, rel=1e-6)
    numerical = slope(lambda link: np.log(BINOMIAL.mean(link, sd**2)), np.array(link), 1e-4)
    assert BINOMIAL.log_slope(np.array(link), sd**2) == pytest.approx(numerical, rel=1e-5)


def test_averages_keep_the_limits():
    link = np.array([-np.inf, np.inf, np.nan])
    np.testing.assert_array_equal(BINOMIAL.mean(link, 4.0), [0, 1, np.nan])
    np.testing.assert_array_equal(BINOMIAL.log_slope(link, 4.0), [1, 0, np.nan])
    np.testing.assert_allclose(TWEEDIE.mean(np.array([-np.inf, 1]), 4.0), [0, np.exp(3)])


def test_fractional_counts_are_refused():
    FAMILIES["negative_binomial"].check(np.array([0, 3, 0.1 * 3 * 10]))
    with pytest.raises(DeltaGLMError, match=r"2 catches are not \(for example 2\.5\)"):
        FAMILIES["negative_binomial"].check(np.array([0, 2.5, 1, 0.3]))
