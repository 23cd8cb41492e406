"""The stock's resilience and its depletion at the start, as priors."""

import math

from deltaglm_core.locale import Message
from deltaglm_core.study.production import Depletion, Production, Resilience

# FishBase's classes of resilience, as JABBA and CMSY++ read them: ranges of r, the intrinsic rate of increase.
R_RANGES: dict[Resilience, tuple[float, float]] = {
    "very_low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
RESILIENCE_NAMES: dict[Resilience, str] = {"very_low": "Very low", "low": "Low", "medium": "Medium", "high": "High"}

# Ranges of the biomass over the unfished biomass.
START_RANGES: dict[Depletion, tuple[float, float]] = {
    "unfished": (0.75, 1.0),
    "light": (0.4, 0.8),
    "moderate": (0.2, 0.6),
    "heavy": (0.05, 0.4),
}


def r_prior(facts: Production) -> tuple[float, float] | None:
    return _lognormal(*R_RANGES[facts.resilience]) if facts.resilience else None


def start_prior(facts: Production) -> tuple[float, float] | None:
    return _lognormal(*START_RANGES[facts.depletion]) if facts.depletion else None


def priors_used(facts: Production) -> Message:
    resilience = Message(f"production.resilience_{facts.resilience or 'unknown'}")
    return Message(
        "production.priors_used",
        resilience=resilience,
        depletion=Message(f"production.depletion_{facts.depletion or 'unknown'}"),
    )


def _lognormal(low: float, high: float) -> tuple[float, float]:
    """The median and the log-scale standard deviation that put a range's ends two deviations from the middle."""
    return round(math.sqrt(low * high), 3), round(math.log(high / low) / 4, 3)
