"""The draft on simulated fisheries that each have one trouble, and how often a sound file raises a serious finding."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from deltaglm_core.checks import series_status
from deltaglm_core.checks.effects import index_after, usual_change
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.indices.yearly import Z_95, YearlyIndex
from tests import troubled_fisheries as troubled
from tests.simulated_fisheries import proposed

CLEAN = ("clean_survey", "clean_fleet", "longer_trips", "shrimp_collapses", "clean_survey_positions")
CORRECTED = (
    *("fleet_deepens", "vessel_renewal", "vessel_renewal_fast", "giant_hauls", "target_switch_declared"),
    *("survey_vessel_one_overlap", "temperature_drives_abundance", "effort_blank_without_catch"),
    *("aggregated_effort_grows", "night_hauls", "depth_from_second_year"),
)
ASKED = ("temperature_drives_catchability", "saturation", "target_switch", "spread_trends")
NAMED = (
    *("zeros_until_midway", "trip_limit_from_midway", "closed_area", "area_contracts_positions"),
    *("survey_vessel_no_overlap", "gap_and_new_fleet"),
)
SILENT_TARGET, FALSE_ALARM_TARGET = 0.25, 0.03


class Outcome(NamedTuple):
    """The log errors of the relative index, and whether its intervals hold the truth, year by year."""

    errors: np.ndarray
    covered: np.ndarray
    is_serious: bool
    is_right: bool


def outcome(name: str, seed: int, *, robustness: bool = False) -> Outcome:
    """That of the draft or, for a trouble that is asked about, of the first answer to its first serious question."""
    rng = np.random.default_rng(seed)
    fishery: Callable[[Any], Any] = getattr(troubled, name)
    table, truth, target = fishery(rng)
    with TemporaryDirectory() as folder:
        analysis, series = proposed(Path(folder), troubled.with_decoys(rng, table), target)
        analysis = analysis.with_series(series, draft_series(analysis, series).series.changed(robustness=robustness))
        serious, index = series_status(analysis, series, fit="always").serious, analysis.series(series).index
        if name in ASKED and serious and serious[0].remedies:
            index = index_after(analysis, series, serious[0].remedies[0]) or index
    index, true = index.relative(), YearlyIndex(truth.index.to_numpy(), truth.to_numpy())
    errors, off = np.log(index.values / true.values), np.log((100 + usual_change(index)) / (100 + usual_change(true)))
    return Outcome(errors, np.abs(errors) <= Z_95 * index.se_log, bool(serious), abs(off) <= np.log(1.25))


def troubles(simulations: int) -> bool:
    print(f"{'trouble':34}{'error':>7}{'covered':>9}{'right':>7}{'serious':>9}{'wrong in silence':>18}")
    passed = True
    for name in (*CORRECTED, *ASKED, *NAMED):
        found = [outcome(name, seed) for seed in range(10, 10 + simulations)]
        error, covered = np.sqrt(np.mean([each.errors**2 for each in found])), np.mean([each.covered for each in found])
        right, serious = (np.mean([each[field] for each in found]) for field in (3, 2))
        silent = np.mean([not (each.is_right or each.is_serious) for each in found])
        passed &= bool(silent <= SILENT_TARGET)
        print(f"{name:34}{error:7.3f}{covered:9.1%}{right:7.0%}{serious:9.0%}{silent:18.0%}", flush=True)
    return passed


def false_alarms(files: int) -> bool:
    """The robustness check runs too, as it does after `draft`."""
    sound = [(CLEAN[number % len(CLEAN)], 100 + number) for number in range(files)]
    alarms = [(name, seed) for name, seed in sound if outcome(name, seed, robustness=True).is_serious]
    print(f"{len(alarms)} of {files} sound files with decoy columns have a serious finding", *alarms)
    return len(alarms) <= FALSE_ALARM_TARGET * files
