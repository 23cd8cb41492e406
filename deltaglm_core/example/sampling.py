"""What a survey and two fleets bring back from the example's shelf, as the tables that an institute would hold."""

from typing import Any

import numpy as np
import pandas as pd

from deltaglm_core.example import world
from deltaglm_core.example.dice import Dice
from deltaglm_core.locale import Translator

SURVEY_VESSELS = {"Alizé": 0.8, "Harmattan": 1.2}
"""The share of the true density that each research vessel measures."""

PORTS = {"Port A": 0, "Port B": 0, "Port C": 1, "Port D": 1, "Port E": 2, "Port F": 2}
"""Each landing site's zone, by position."""

DRY_MONTHS = (11, 12, 1, 2, 3, 4)
POWER_EDGES = (600, 1000)

_SURVEY_YEARS = {"Alizé": range(2000, 2013), "Harmattan": range(2010, 2024)}
_SURVEY_GAPS = (2003, 2008, 2014, 2015, 2020)
_GEARS = ("gillnet", "line", "seine")
_GEAR_BY_ZONE = np.array([[1.0, 1.0, 1.0], [0.7, 0.5, 0.35], [1.2, 1.7, 2.2]])
_TRAWLER_POWERS = np.array([420, 450, 500, 560, 680, 750, 820, 900, 1050, 1200, 1300, 1450])


def survey(t: Translator) -> pd.DataFrame:
    """One row a haul. The second vessel catches more than the first, and the two work side by side for three years."""
    dice = Dice(1)
    cruises = [(year, name) for name, years in _SURVEY_YEARS.items() for year in years if year not in _SURVEY_GAPS]
    year, vessel = (np.repeat(column, 120) for column in zip(*sorted(cruises), strict=True))
    count = len(year)
    zone = dice.choice(count, [1, 1, 1])
    depth = dice.choice(count, world.shifting(year, [3, 4, 3], [4, 4, 2]))
    latitude, longitude, metres = world.place(dice, zone, depth)
    swept = dice.uniform(count, 0.04, 0.06).round(4)
    density = world.density(year, zone, depth)
    efficiency = np.array([SURVEY_VESSELS[name] for name in vessel])
    catch = world.catches(dice, density * efficiency * swept, world.chance_of_catch(density))

    # A few hauls beyond the stock's depths, and a few with a torn net, give the ledger something to show.
    too_deep, torn = dice.uniform(count) < 0.02, dice.uniform(count) < 0.003
    table = {
        "haul": np.arange(1, count + 1),
        "year": year,
        "vessel": vessel,
        "latitude": latitude,
        "longitude": np.where(too_deep, longitude - 0.4, longitude).round(3),
        "depth": np.where(too_deep, metres + 50, metres).astype(int),
        "swept_area": np.where(torn, 0, swept),
        "catch": np.where(too_deep | torn, 0, catch.round(2)),
    }
    return _named(table, t)


def artisanal(t: Translator) -> pd.DataFrame:
    """One row for each species of a trip. Canoes move to the rich north and take up the seine, at its best there."""
    dice = Dice(3)
    year = np.repeat(np.arange(2005, 2024), 320)
    count = len(year)
    month = 1 + dice.choice(count, np.ones(12))
    port = dice.choice(count, world.shifting(year, [6, 5, 3, 3, 2, 1], [1, 2, 2, 3, 6, 6]))
    zone = np.array(list(PORTS.values()))[port]
    gear = dice.choice(count, world.shifting(year, [5, 3, 2], [4, 2, 4]))
    days = 1 + dice.choice(count, [5, 3, 2])
    density = world.density(year, zone, np.zeros(count, dtype=int))
    catchability = 0.05 * _GEAR_BY_ZONE[gear, zone] * np.where(np.isin(month, DRY_MONTHS), 1.15, 0.85)
    power = world.fishing_power(year, percent=world.TRUE_DRIFT["artisanal"])
    chance = world.chance_of_catch(density * np.take([1.0, 0.6, 1.4], gear), even_at=200)
    croaker = world.catches(dice, density * catchability * power * days, chance).round(1)
    catfish = (12 * days * dice.lognormal(count, 0.6)).round(1) * ((croaker == 0) | (dice.uniform(count) < 0.3))

    trips = {
        "trip": np.arange(1, count + 1),
        "year": year,
        "month": month,
        "port": np.array(list(PORTS))[port],
        "gear": np.array([t(f"example.level_{name}") for name in _GEARS])[gear],
        "days": days,
    }
    landings = [
        _named({**trips, "species": t(f"example.level_{species}"), "catch": catch}, t)[catch > 0]
        for species, catch in (("croaker", croaker), ("catfish", catfish))
    ]
    return pd.concat(landings).sort_index(kind="stable").reset_index(drop=True)


def industrial(t: Translator) -> pd.DataFrame:
    """One row a fishing day. Trawlers move north too, and the stronger ones take over."""
    dice = Dice(10)
    year = np.repeat(np.arange(2000, 2023), 300)
    count = len(year)
    month = 1 + dice.choice(count, np.ones(12))
    vessel = dice.choice(count, world.shifting(year, np.linspace(3, 1, 12), np.linspace(1, 3, 12)))
    zone = dice.choice(count, world.shifting(year, [11, 6, 3], [3, 6, 11]))
    depth = dice.choice(count, [2, 4, 4])
    latitude, longitude, metres = world.place(dice, zone, depth)
    hours = dice.uniform(count, 6, 16).round(1)
    density = world.density(year, zone, depth)
    power_class = np.digitize(_TRAWLER_POWERS[vessel], POWER_EDGES)
    catchability = np.take([0.075, 0.1, 0.13], power_class) * np.where(np.isin(month, DRY_MONTHS), 1.15, 0.85)
    power = world.fishing_power(year, percent=world.TRUE_DRIFT["industrial"])
    catch = world.catches(dice, density * catchability * power * hours, world.chance_of_catch(density, even_at=70))
    table = {
        "year": year,
        "month": month,
        "vessel": np.array([f"V{number:02}" for number in range(1, 13)])[vessel],
        "power": _TRAWLER_POWERS[vessel],
        "latitude": latitude,
        "longitude": longitude,
        "depth": metres.astype(int),
        "hours": hours,
        "catch": catch.round().astype(int),
    }
    return _named(table, t)


def landings(t: Translator) -> pd.DataFrame:
    """The whole fishery's yearly catch, in tonnes: a share of the stock that rises until 2014, then eases."""
    biomass = world.true_abundance().values * world.AREAS.sum() / 1000
    harvest_rate = np.interp(world.YEARS, [2000, 2014, 2023], [0.2, 0.45, 0.33])
    tonnes = biomass * harvest_rate * Dice(4).lognormal(len(biomass), 0.05)
    return _named({"year": world.YEARS, "landings": tonnes.round().astype(int)}, t)


def _named(columns: dict[str, Any], t: Translator) -> pd.DataFrame:
    return pd.DataFrame({t(f"example.column_{name}"): values for name, values in columns.items()})
