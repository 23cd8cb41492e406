"""The stock's resilience and its depletion at the start, as priors, and where a prior contradicts the index."""

import math
from collections.abc import Collection, Iterator

from deltaglm_core.briefing.ceiling import FOX
from deltaglm_core.exports.production.inputs import Inputs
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


JABBA_START = (0.9, 0.25)
"""JABBA's default for the first year's biomass over K: a median and a CV."""


def contradictions(inputs: Inputs, models: Collection[str]) -> Iterator[Message]:
    """The priors of these tools, default ones included, that put the stock above the index's ceiling."""
    first, depletion = 100 * inputs.ceilings.iloc[0], inputs.facts.depletion
    start = {"year": int(inputs.ceilings.index[0]), "ceiling": first}
    if depletion and first < (lowest := 100 * START_RANGES[depletion][0]):
        yield Message("production.start_contradicted", **start, lowest=lowest)
    if "jabba" in models and not depletion and first < 100 * JABBA_START[0] * math.exp(-2 * JABBA_START[1]):
        yield Message("production.jabba_contradicted", **start)
    known = 100 * inputs.ceilings.dropna()
    if "cmsy" in models and known.iloc[-1] < FOX:
        yield Message("production.cmsy_contradicted", year=int(known.index[-1]), ceiling=known.iloc[-1])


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
