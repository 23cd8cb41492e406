"""Lessons 1 to 3: what a mean of CPUE can and cannot do."""

import numpy as np

from deltaglm_core.example import true_abundance, world
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.lessons.hauls import BY_AREA, GAP_YEARS, Hauls, survey, zone_densities
from deltaglm_core.lessons.outcome import Curve, Outcome
from deltaglm_core.locale import Message

NEW_NET_YEAR = 2012

_NOMINAL = Message("common.nominal")


def catchability(factor: float) -> Outcome:
    """A well-spread survey whose new net catches `factor` times what the old one did."""
    hauls = survey()
    nominal = hauls.caught_by(hauls.year >= NEW_NET_YEAR, power=factor).result(method="nominal").index
    truth = true_abundance()
    ratio = _mean_ratio(nominal.only(nominal.years >= NEW_NET_YEAR), truth)
    remark = Message("learn.remark_catchability", year=NEW_NET_YEAR, ratio=ratio)
    return Outcome(truth, {"nominal": Curve(_NOMINAL, nominal)}, remark)


def shift(percent: int) -> Outcome:
    """Hauls that start spread by area, and end with `percent` of them in the rich north."""
    nominal = _shifted_survey(percent).result(method="nominal").index
    zones = tuple(
        Curve(Message(f"example.level_{zone}"), YearlyIndex(world.YEARS, densities))
        for zone, densities in zip(world.ZONES, zone_densities().T, strict=True)
    )
    remark = Message("learn.remark_shift", first=100 * BY_AREA[-1], last=percent)
    return Outcome(true_abundance(), {"nominal": Curve(_NOMINAL, nominal)}, remark, context=zones)


def strata(missed: str) -> Outcome:
    """Hauls that shift north, with one zone, or "none", left unsampled for a few years."""
    hauls, truth = _shifted_survey(85), true_abundance()
    if missed in world.ZONES:
        hauls = hauls.missing(missed)
    stratified = Curve(Message("learn.curve_stratified"), hauls.result(method="stratified").index, best=True)
    if missed not in world.ZONES:
        curves = {"nominal": Curve(_NOMINAL, hauls.result(method="nominal").index), "stratified": stratified}
        return Outcome(truth, curves, Message("learn.remark_strata_full"))
    shortcut = hauls.only(np.isin(hauls.year, GAP_YEARS)).result(method="stratified").index
    curves = {"shortcut": Curve(Message("learn.curve_shortcut"), shortcut), "stratified": stratified}
    error = 100 * (_mean_ratio(shortcut, truth) - 1)
    return Outcome(truth, curves, Message("learn.remark_strata", first=GAP_YEARS[0], last=GAP_YEARS[-1], error=error))


def _shifted_survey(percent_north: int) -> Hauls:
    others = BY_AREA[:-1] / BY_AREA[:-1].sum() * (100 - percent_north)
    return survey(last=np.append(others, percent_north) / 100)


def _mean_ratio(index: YearlyIndex, truth: YearlyIndex) -> float:
    return float(np.mean(index.values / truth.values[np.isin(truth.years, index.years)]))
