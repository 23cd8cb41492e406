"""The published sources of the methods that a study uses."""

from deltaglm_core.study import Study

_MAUNDER = (
    "Maunder, M. N. and Punt, A. E. (2004). Standardizing catch and effort data: a review of recent approaches. "
    "Fisheries Research 70: 141–159."
)
_LO = (
    "Lo, N. C., Jacobson, L. D. and Squire, J. L. (1992). Indices of relative abundance from fish spotter data based "
    "on delta-lognormal models. Canadian Journal of Fisheries and Aquatic Sciences 49: 2515–2526."
)
_STEFANSSON = (
    "Stefánsson, G. (1996). Analysis of groundfish survey abundance data: combining the GLM and delta approaches. "
    "ICES Journal of Marine Science 53: 577–588."
)
_LAURENT = (
    "Laurent, A. G. (1963). The lognormal distribution and the translation method: description and estimation "
    "problems. Journal of the American Statistical Association 58: 231–235."
)
_RUBIN = "Rubin, D. B. (1981). The Bayesian bootstrap. The Annals of Statistics 9: 130–134."
_WOOD = (
    "Wood, S. N. (2011). Fast stable restricted maximum likelihood and marginal likelihood estimation of "
    "semiparametric generalized linear models. Journal of the Royal Statistical Society B 73: 3–36."
)
_THORSON = (
    "Thorson, J. T. and Kristensen, K. (2016). Implementing a generic method for bias correction in statistical models "
    "using random effects, with spatial and population dynamics examples. Fisheries Research 175: 66–74."
)
_PALOMARES = (
    "Palomares, M. L. D. and Pauly, D. (2019). On the creeping increase of vessels' fishing power. Ecology and Society "
    "24(3): 31."
)


def references(study: Study) -> list[str]:
    """In alphabetical order."""
    cited = set()
    for series in (series for series in study.series.values() if series.index is None):
        is_delta = series.method in ("delta", "per_stratum") and series.single is None
        is_lognormal = is_delta and series.positive.family == "lognormal"
        uses = {
            _MAUNDER: True,
            _LO: is_lognormal,
            _STEFANSSON: is_delta,
            _LAURENT: is_lognormal and series.positive.correction == "residual",
            _RUBIN: series.bootstrap is not None,
            _WOOD: not series.is_factors_only,
            _THORSON: any(part.random or part.field for part in series.parts.values()),
        }
        cited |= {source for source, is_used in uses.items() if is_used}
    if any(scenario.drift in ("medium", "pessimistic") for scenario in study.scenarios.values()):
        cited.add(_PALOMARES)
    return sorted(cited)
