"""The untidy files of the second exercise: five species, a survey that changes vessel, a fleet that changes target."""

from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.example import world
from deltaglm_core.example.dice import Dice
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Language, Translator

YEARS = np.arange(2008, 2024)
NEW_VESSEL_YEAR, NEW_VESSEL_POWER = 2016, 2.0
DRIFT = 3.5
"""The trawlers' gain in fishing power, in % a year."""
MINUTES_YEAR = 2011
"""The year in which the survey's durations were typed in minutes."""

# Each species' abundance in the last year over that in the first; its survey catch in kg an hour; and its trawlers'
# catch in kg a day, when they aim at fish and when they aim at octopus.
_SPECIES = {
    "croaker": (0.4, 30, (400, 120)),
    "octopus": (1.0, 12, (60, 300)),
    "seabream": (1.8, 20, (250, 60)),
    "cuttlefish": (1.0, 0, (15, 150)),
    "catfish": (1.0, 0, (200, 25)),
}
_OCTOPUS_TRIPS = (0.15, 0.8)  # their share in the first year and in the last


def plenary_files(language: Language = "en") -> dict[str, bytes]:
    """Only their words depend on the language."""
    t = Translator(language).plain
    survey = _survey(t).to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
    logbooks = _logbooks(t).to_csv(index=False, lineterminator="\n")
    return {
        t("example.file_second_survey"): f"{t('example.second_survey_title')}\r\n\r\n{survey}".encode("cp1252"),
        t("example.file_logbooks"): logbooks.encode(),
    }


def abundance(species: str) -> YearlyIndex:
    """The truth, relative to the first year."""
    return YearlyIndex(YEARS.copy(), _SPECIES[species][0] ** np.linspace(0, 1, len(YEARS)))


def _catches(dice: Dice, species: str, year: Integers, usual: Floats, chance: Floats | float) -> Floats:
    expected = usual * abundance(species).values[year - YEARS[0]]
    return world.catches(dice, expected, np.broadcast_to(chance, len(year))).round(1)


def _survey(t: Translator) -> pd.DataFrame:
    """A row for each haul and a column for each species. The two vessels never fish in the same year."""
    dice = Dice(11)
    year = np.repeat(YEARS, 80)
    zone = dice.choice(len(year), [1, 1, 1])
    hours = np.take([0.5, 0.75, 1.0], dice.choice(len(year), [6, 2, 2]))
    is_new = year >= NEW_VESSEL_YEAR
    power = hours * np.where(is_new, NEW_VESSEL_POWER, 1) * np.take([0.7, 1.0, 1.4], zone)
    table: dict[str, Any] = {
        t("example.column_haul"): np.arange(1, len(year) + 1),
        t("example.column_year"): year,
        t("example.column_vessel"): np.where(is_new, "Harmattan", "Alizé"),
        t("example.column_zone"): np.array([t(f"example.level_{name}") for name in world.ZONES])[zone],
        t("example.column_duration"): np.where(year == MINUTES_YEAR, 60 * hours, hours),
    }
    for species, (_, rate, _) in _SPECIES.items():
        if rate:
            catch = _catches(dice, species, year, rate * power, 0.75)
            cells = np.array([f"{kg:g}".replace(".", ",") for kg in catch])
            table[t(f"example.level_{species}")] = np.where(dice.uniform(len(year)) < 0.01, "n.d.", cells)
    return pd.DataFrame(table)


def _logbooks(t: Translator) -> pd.DataFrame:
    """A row for each species of a trip. No column says what a trip aimed at, and one clerk wrote in capitals."""
    dice = Dice(12)
    year = np.repeat(YEARS, 150)
    first, last = _OCTOPUS_TRIPS
    tactic = dice.choice(len(year), world.shifting(year, [1 - first, first], [1 - last, last]))
    vessel, days = dice.choice(len(year), np.ones(8)), 3 + dice.choice(len(year), np.ones(6))
    trips = {
        t("example.column_trip"): np.array([f"M{number:04}" for number in range(1, len(year) + 1)]),
        t("example.column_year"): year,
        t("example.column_vessel"): np.array([f"V{number}" for number in range(1, 9)])[vessel],
        t("example.column_days"): days,
    }
    tables = []
    for species, (_, _, rates) in _SPECIES.items():
        usual = (
            np.take(rates, tactic) * days * np.linspace(0.8, 1.25, 8)[vessel] * world.fishing_power(year, percent=DRIFT)
        )
        catch = _catches(dice, species, year, usual, np.where(np.take(rates, tactic) == max(rates), 0.95, 0.7))
        name = t(f"example.level_{species}")
        spelt = np.where((year >= 2021) & (species == "croaker"), name.upper(), name)
        landed = {t("example.column_species"): spelt, t("example.column_catch"): catch}
        tables.append(pd.DataFrame(trips | landed)[catch > 0])
    return pd.concat(tables).sort_index(kind="stable")
