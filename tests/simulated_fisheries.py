"""Simulated fisheries whose true index is known, each with one way in which the nominal CPUE misleads.

The sea is 200 km by 100 km and deepens eastward. The truth is the mean density over all of it, for a constant fleet.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from deltaglm_core import Study, analyse
from deltaglm_core.roles.study import propose

YEARS = 12
KINDS = (
    "fleet moves",
    "fleet moves, zones only",
    "fleet deepens",
    "fleet is renewed",
    "fleet changes season",
    "fleet changes gear",
    "stock shifts",
    "clean survey",
)


def _patches(generator, scale):
    """A smooth random surface of unit variance, with patches about `scale` km across."""
    waves, phases = generator.normal(0, 2 / scale, (2, 60)), generator.uniform(0, 2 * np.pi, 60)
    return lambda x, y: np.cos(np.column_stack([x, y]) @ waves + phases).sum(axis=1) / np.sqrt(30)


def fishery(kind, seed, *, per_year=250, positions=True):
    """A table as a user would upload it, with columns that must be left aside, and the true relative index.

    Without `positions`, the table has none, and the density depends on the depth alone.
    """
    generator = np.random.default_rng([seed, KINDS.index(kind)])
    trend = np.cumsum(generator.normal(-0.05, 0.15, YEARS))
    ground = _patches(generator, 60)
    yearly = [_patches(generator, 60) for _ in range(YEARS)]

    def habitat(year, x, y):
        depth = 10 + 0.9 * x
        centre = 20 + 60 * year / (YEARS - 1) if kind == "stock shifts" else 75
        place = 0.4 * ground(x, y) + 0.15 * yearly[year](x, y) - ((y - centre) / 45) ** 2
        return depth, trend[year] - 0.9 * np.log(depth / 60) ** 2 + place * positions

    vessels = 48 if kind == "fleet is renewed" else 16
    arrival = np.linspace(-5, YEARS - 1, vessels)
    power = generator.normal(0, 0.3, vessels) + (0.07 * arrival if kind == "fleet is renewed" else 0)
    tables, truth = [], []
    everywhere = [axis.ravel() for axis in np.meshgrid(np.arange(2.5, 200, 5), np.arange(2.5, 100, 5))]
    for year in range(YEARS):
        late = year / (YEARS - 1)
        x, y = generator.uniform(0, 200, per_year), generator.uniform(0, 100, per_year)
        drawn = generator.random(per_year) < 0.75
        if kind.startswith("fleet moves"):
            y = np.where(drawn, np.clip(generator.normal(15 + 60 * late, 12, per_year), 0, 100), y)
        if kind == "stock shifts":
            y = np.where(drawn, generator.uniform(0, 40, per_year), y)
        if kind == "fleet deepens":
            x = np.where(drawn, np.clip(generator.normal(50 + 130 * late, 20, per_year), 0, 200), x)
        month = generator.integers(1, 13, per_year)
        if kind == "fleet changes season":
            month = np.where(drawn, np.round(generator.normal(2 + 6 * late, 1.2, per_year) - 1) % 12 + 1, month)
        active = np.flatnonzero((arrival <= year) & (year < arrival + 6) | (kind != "fleet is renewed"))
        vessel = generator.choice(active, per_year)
        is_new_gear = generator.random(per_year) < (0.1 + 0.8 * late if kind == "fleet changes gear" else 0.3)
        depth, link = habitat(year, x, y)
        table = {
            "year": 2005 + year,
            "programme": f"P{2005 + year}",
            "depth": depth.round(),
            "x_km": 400 + x,
            "y_km": 1000 + y,
        }
        if kind != "clean survey":
            luck = generator.normal(0, 0.15, vessels)
            link = link + (power + luck)[vessel] + 0.4 * np.cos((month - 8) * np.pi / 6) + 0.6 * is_new_gear
            table |= {"vessel": np.char.add("V", vessel.astype(str)), "month": month.astype(int)}
            table |= {"gear": np.where(is_new_gear, "twin trawl", "otter trawl")}
        if kind == "fleet moves, zones only" or not positions:
            del table["x_km"], table["y_km"]
        if kind == "fleet moves, zones only":
            table["zone"] = np.char.add("Z", np.minimum(y // 20, 4).astype(int).astype(str))
        hours = generator.uniform(1, 4, per_year).round(1)
        size = np.exp(3 + link + generator.normal(0, 0.7, per_year))
        catch = (hours * size * (generator.random(per_year) < expit(2 + link))).round(2)
        value = (catch * generator.uniform(2, 3, per_year)).round()
        tables.append(pd.DataFrame({**table, "hours": hours, "catch_kg": catch, "price_paid": value}))
        link = habitat(year, *everywhere)[1]
        truth.append(np.mean(expit(2 + link + 0.3 * (kind != "clean survey")) * np.exp(link)))
    return pd.concat(tables, ignore_index=True), np.array(truth) / np.exp(np.log(truth).mean())


def proposed(folder, table, target=None):
    """The analysis that an upload of the table proposes, and its series' name."""
    table.to_csv(folder / "records.csv", index=False)
    proposal = propose(analyse(Study(), folder), ["records.csv"], target=target)
    return proposal.analysis, proposal.names[0]
