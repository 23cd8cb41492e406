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
from deltaglm_core.models.families import FAMILIES
from deltaglm_core.study import Series
from deltaglm_core.study.treatments import family_of

_FEWEST_AT_CAP, _LEAST_SHARE_AT_CAP = 5, 0.04
_SHARE_IN_ONE_YEAR = 0.2  # a single year must show more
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
    yearly = [np.sort(records.catch[caught & (year == code)]) for code in range(len(years_in(records)))]
    caps = np.array([_ceiling(catches) for catches in yearly])
    if not (is_clear := np.isfinite(caps)).any():
        return
    # A limit that some years show clearly also holds in a year that stops at it.
    largest = np.array([catches.max(initial=0) for catches in yearly])
    caps = np.where(np.isin(largest, caps), largest, caps)
    in_logs = FAMILIES[family_of(analysis.study.series[name])].on_log_scale
    shares, logs = np.array(
        [_lost_to(cap, catches, in_logs=in_logs) for cap, catches in zip(caps, yearly, strict=True)]
    ).T
    if is_clear.sum() > 1 or shares.max() >= _SHARE_IN_ONE_YEAR:
        values = {"cap": float(np.nanmedian(caps)), "percent": 100 * shares[shares > 0].mean()}
        yield _of_years(analysis, name, "capped_catch", logs, 100 * shares, **values)


def _ceiling(catches: Floats) -> float:
    """The value at which a year's sorted catches pile up and stop, if any. A few may break the limit."""
    for cap in np.unique(catches[int(0.97 * len(catches)) :]):
        below, at = catches[catches < _BAND * cap], ((catches >= _BAND * cap) & (catches <= cap)).sum()
        values, counts = np.unique(below, return_counts=True)
        if len(values) >= _FEWEST_BELOW_CAP:
            next_band, heaps = (below >= _BAND * below[-1]).sum(), counts[values >= cap / 2].max(initial=0)
            stands_out = at >= _PILED * max(next_band, heaps / 2) and at >= 10 * (catches > cap).sum()
            if stands_out and at >= max(_FEWEST_AT_CAP, _LEAST_SHARE_AT_CAP * len(catches)):
                return float(cap)
    return np.nan


def _lost_to(cap: float, catches: Floats, *, in_logs: bool) -> tuple[float, float]:
    """The share of a year's sorted catches at a limit, and the log of what their mean would gain without it.

    Those below it are taken as the lower part of a lognormal law. A model fitted `in_logs` follows the geometric mean.
    """
    below = catches[catches < _BAND * cap]
    if len(np.unique(below)) < 2:
        return 0.0, 0.0
    normal = ndtri((np.arange(len(catches)) + 0.5) / len(catches))
    sd, mean = np.polyfit(normal[: len(below)], np.log(below), 1)
    beyond = np.maximum(np.exp(mean + sd * normal[len(below) :]), catches[len(below) :] / _BAND)
    whole = np.append(below, beyond)
    gain = np.log(whole / catches).mean() if in_logs else np.log(whole.sum() / catches.sum())
    return 1 - len(below) / len(catches), float(gain)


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
