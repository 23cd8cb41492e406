"""Drift, rescaling, averaging and smoothing: from several series to one index."""

from deltaglm_core.scenarios.chain import compute_scenario
from deltaglm_core.scenarios.result import ScenarioResult

__all__ = ["ScenarioResult", "compute_scenario"]
