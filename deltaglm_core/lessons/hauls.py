"""Surveys of the example's shelf made to order, and their indices from the same code as any user's series."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.example import world
from deltaglm_core.example.dice import Dice
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.series import compute_series
from deltaglm_core.records import build_records, prepare_rows
from deltaglm_core.study import Series
from deltaglm_core.tables import DataTable

ZONE_AREAS = world.AREAS.sum(axis=1)
BY_AREA = ZONE_AREAS / ZONE_AREAS.sum()
GAP_YEARS = range(2012, 2016)

_HAULS_A_YEAR = 600


@dataclass(frozen=True, eq=False)
class Hauls:
    """Hauls of one km² each, so that a catch is a CPUE. Zones and vessels are given by position."""

    year: Integers
    zone: Integers
    vessel: Integers
    cpue: Floats

    def only(self, keep: Mask) -> "Hauls":
        return Hauls(self.year[keep], self.zone[keep], self.vessel[keep], self.cpue[keep])

    def missing(self, zone: str) -> "Hauls":
        """Without the hauls of one zone in `GAP_YEARS`."""
        return self.only((self.zone != world.ZONES.index(zone)) | ~np.isin(self.year, GAP_YEARS))

    def caught_by(self, vessel: Mask, *, power: float) -> "Hauls":
        """The same hauls, had a second vessel with `power` times the first's catchability made the marked ones."""
        return replace(self, vessel=vessel.astype(int), cpue=self.cpue * np.where(vessel, power, 1))

    def result(self, *terms: str, **choices: Any) -> SeriesResult:
        """The index under these terms (after the year) and series keys, with the sampled zones weighted by area."""
        frame = pd.DataFrame(vars(self), dtype=float)
        areas = [[int(zone), int(ZONE_AREAS[zone])] for zone in np.unique(self.zone)]
        model = {"terms": ["year", *terms]}
        series = Series.checked(
            file="hauls",
            kind="survey",
            year="year",
            catch="cpue",
            presence=model,
            positive=model,
            weights={"by": ["zone"], "rows": areas},
            **choices,
        )
        return series_result(frame, series)


def series_result(frame: pd.DataFrame, series: Series) -> SeriesResult:
    rows = prepare_rows(DataTable(series.file, frame), series)
    return compute_series(build_records(rows, series), series)


def zone_densities() -> Floats:
    """The true density in kg/km², shape (years, zones)."""
    year, zone, depth = np.ix_(world.YEARS, np.arange(len(world.ZONES)), np.arange(len(world.DEPTHS)))
    return (world.density(year, zone, depth) * world.AREAS).sum(axis=2) / ZONE_AREAS


def survey(
    *, first: ArrayLike = BY_AREA, last: ArrayLike = BY_AREA, densities: Floats | None = None, even_at: float = 0
) -> Hauls:
    """Hauls whose shares by zone move from `first` to `last`. With `even_at`, half of them are empty at that density.

    The dice are the same at every call, so a lesson's control changes nothing but what it names.
    """
    dice = Dice(5)
    year = np.repeat(world.YEARS, _HAULS_A_YEAR)
    zone = dice.choice(len(year), world.shifting(year, first, last))
    density = (zone_densities() if densities is None else densities)[year - year[0], zone]
    chance = world.chance_of_catch(density, even_at=even_at) if even_at else np.ones(len(year))
    return Hauls(year, zone, np.zeros_like(year), world.catches(dice, density, chance))
