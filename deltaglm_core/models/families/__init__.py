"""The distributions, one in each file. A new family is a subclass of `Family`, listed here."""

from deltaglm_core.models.families.base import Family
from deltaglm_core.models.families.binomial import Binomial
from deltaglm_core.models.families.gamma import Gamma
from deltaglm_core.models.families.lognormal import Lognormal
from deltaglm_core.models.families.negative_binomial import NegativeBinomial
from deltaglm_core.models.families.tweedie import Tweedie

BINOMIAL, LOGNORMAL, GAMMA = Binomial(), Lognormal(), Gamma()
TWEEDIE, NEGATIVE_BINOMIAL = Tweedie(), NegativeBinomial()
CELL_FAMILIES: dict[str, Family] = {family.name: family for family in (BINOMIAL, LOGNORMAL, GAMMA)}
"""Those that have a quick fit on cells, for models of factors alone."""
FAMILIES: dict[str, Family] = CELL_FAMILIES | {family.name: family for family in (TWEEDIE, NEGATIVE_BINOMIAL)}

__all__ = [
    "BINOMIAL",
    "CELL_FAMILIES",
    "FAMILIES",
    "GAMMA",
    "LOGNORMAL",
    "NEGATIVE_BINOMIAL",
    "TWEEDIE",
    "Family",
]
