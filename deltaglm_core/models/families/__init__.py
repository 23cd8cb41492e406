"""The distributions, one in each file. A new family is a subclass of `Family`, listed here."""

from typing import cast

from deltaglm_core.models.families.base import Family
from deltaglm_core.models.families.binomial import Binomial
from deltaglm_core.models.families.gamma import Gamma
from deltaglm_core.models.families.lognormal import Lognormal
from deltaglm_core.models.families.negative_binomial import NegativeBinomial
from deltaglm_core.models.families.tweedie import Tweedie
from deltaglm_core.study.models import FamilyName

BINOMIAL, LOGNORMAL, GAMMA = Binomial(), Lognormal(), Gamma()
FAMILIES: dict[str, Family] = {each.name: each for each in (BINOMIAL, LOGNORMAL, GAMMA, Tweedie(), NegativeBinomial())}


def catch_families(*, counted: bool = True) -> list[FamilyName]:
    """The families that a study may choose, for catches that are counted or not."""
    fitting = (each for each in FAMILIES.values() if each.part != "presence" and (counted or not each.needs_counts))
    return [cast(FamilyName, each.name) for each in fitting]
