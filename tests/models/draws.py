"""Simulated observations from each family."""

import numpy as np
from scipy.special import expit

from deltaglm_core.models.families import FAMILIES

CELL_FAMILIES = {name: family for name, family in FAMILIES.items() if family.part != "single"}


def draw(generator, family, link, dispersion=1.0, shape=np.nan):
    mean = np.exp(link)
    match family:
        case "binomial":
            return (generator.random(link.shape) < expit(link)).astype(float)
        case "lognormal":
            return generator.lognormal(link, np.sqrt(dispersion))
        case "gamma":
            return generator.gamma(1 / dispersion, dispersion * mean)
        case "negative_binomial":
            return generator.negative_binomial(shape, shape / (shape + mean)).astype(float)
    clumps = generator.poisson(mean ** (2 - shape) / (dispersion * (2 - shape)))
    return generator.gamma(clumps * (2 - shape) / (shape - 1), dispersion * (shape - 1) * mean ** (shape - 1))
