"""What the law of the catches shows of their recording: a spread that drifts, zeros that stop, and a ceiling."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.checks.asking import asked, by_year, keeping_comparable, rescaling, years_in
from deltaglm_core.diagnostics.absences import Absences
from deltaglm_core.diagnostics.yardstick import NOTABLE, SERIOUS, Yardstick
from deltaglm_core.draft.unused import screen_of
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.study import Series

_FEWEST_AT_CAP, _LEAST_SHARE_AT_CAP = 5, 0.04
_FEWEST_BELOW_CAP = 8  # distinct values: small counts pile up everywhere
_BAND = 0.97  # catches within so much of a limit are at it
_PILED = 3  # times as many as in the next band


def changing_spread(analysis: Analysis, name: str) -> Iterator[Finding]:
    """One variance for all years turns growing patchiness into a decline."""
    series = analysis.study.series[name]
    if series.method != "delta" or series.positive.yearly_variance or series.record_weight:
        return
    screen = screen_of(analysis, name)
    if series.positive.correction == "none" or (found := screen.spread()) is None:
        return
    (deviations, shift), yardstick = found, screen.yardstick
    if shift.is_clear and abs(shift.moved) >= NOTABLE:
        was, became = (np.nanmean(deviations[period]) for period in (yardstick.before, yardstick.after))
        yield asked(
            "changing_spread",
            Message("questions.changing_spread", was=was, became=became, **yardstick.words(shift.moved)),
            shift.moved,
            [Remedy(Message("questions.changing_spread_yes"), _with_yearly_variance)],
            by_year(analysis.records(name), deviations, Message("questions.spread")),
        )


def _with_yearly_variance(series: Series) -> Series:
    return series.changed(positive=series.positive.changed(yearly_variance=True, correction="residual"))


def zeros_not_recorded(analysis: Analysis, name: str) -> Iterator[Finding]:
    absences = Absences.of(analysis.records(name))
    odd, due = absences.unrecorded()
    if odd.any():
        logs = np.log(np.where(odd, 1 - due, 1) / np.where(odd, 1 - absences.share, 1))
        usual = 100 * absences.absent[~odd].sum() / absences.records[~odd].sum()
        yield _of_years(analysis, name, "zeros_not_recorded", logs, 100 * absences.share, percent=usual)


def capped_catch(analysis: Analysis, name: str) -> Iterator[Finding]:
    records = analysis.records(name)
    year, caught = records.factors[records.year].array.codes, records.in_positive
    found = np.array([_ceiling(records.catch[caught & (year == code)]) for code in range(len(years_in(records)))])
    caps, shares, logs = found.T
    if (capped := shares > 0).sum() > 1 or shares.max() >= 5 * _LEAST_SHARE_AT_CAP:
        values = {"cap": float(np.median(caps[capped])), "percent": 100 * shares[capped].mean()}
        yield _of_years(analysis, name, "capped_catch", logs, 100 * shares, **values)


def _ceiling(catches: Floats) -> tuple[float, float, float]:
    """A year's limit, the share of its catches piled there, and the log of what their mean would gain without it.

    A few catches may break the limit. The gain takes those below it as the lower part of a lognormal law.
    """
    catches = np.sort(catches)
    for cap in np.unique(catches[int(0.97 * len(catches)) :]):
        at, below = (catches >= _BAND * cap) & (catches <= cap), catches[catches < _BAND * cap]
        if len(np.unique(below)) < _FEWEST_BELOW_CAP:
            continue
        next_band = (below >= _BAND * below[-1]).sum()
        least = max(_FEWEST_AT_CAP, _LEAST_SHARE_AT_CAP * len(catches), _PILED * next_band, 10 * (catches > cap).sum())
        if at.sum() >= least and at.sum() > _PILED / 2 * np.unique(below[below >= cap / 2], return_counts=True)[1].max(
            initial=0
        ):
            normal = ndtri((np.arange(len(catches)) + 0.5) / len(catches))
            sd, mean = np.polyfit(normal[: len(below)], np.log(below), 1)
            beyond = np.maximum(np.exp(mean + sd * normal[len(below) :]), cap)
            return float(cap), float(at.mean()), float(np.log((below.sum() + beyond.sum()) / catches.sum())) + 1e-9
    return np.nan, 0.0, 0.0


def _of_years(analysis: Analysis, name: str, kind: str, logs: Floats, shown: Floats, **values: float) -> Finding:
    """The question about the years whose log index would gain `logs` if they had been recorded in full."""
    series, records = analysis.study.series[name], analysis.records(name)
    years, yardstick, odd = years_in(records), Yardstick.of(analysis.series(name).index), logs != 0
    moved, concerned = yardstick.moved(logs), years[odd].tolist()
    in_full = rescaling(Message(f"questions.{kind}_if"), dict(zip(concerned, np.exp(logs[odd]).round(3), strict=True)))
    return asked(
        kind,
        Message(f"questions.{kind}", years=concerned, **values, **yardstick.words(moved)),
        moved,
        keeping_comparable(series, years.tolist(), concerned),
        by_year(records, shown, Message(f"questions.{kind}_share"), "bars"),
        what_ifs=[in_full],
        severity="serious" if abs(moved) >= SERIOUS else "warning",
        years=tuple(concerned),
        facts=(concerned[0],),
    )
