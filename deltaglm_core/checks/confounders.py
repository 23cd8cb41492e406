"""Columns that no term holds, which explain the catch within years and shift across them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats
from deltaglm_core.checks.asking import asked, by_year, shares_by_year, with_alike
from deltaglm_core.checks.proportion import effort_not_proportional
from deltaglm_core.diagnostics.screen import PIECES
from deltaglm_core.draft.modern import additions_for
from deltaglm_core.draft.rules import in_turn
from deltaglm_core.draft.unused import TIMING, Suspect, codes_of, numbers_of, screen_of, suspects
from deltaglm_core.findings import Finding, Picture, Remedy
from deltaglm_core.indices.doubts import models_without_year
from deltaglm_core.locale import Message
from deltaglm_core.records import Records

_MAX_PICTURED_LEVELS = 12
_OFTEN_EMPTY = 0.2
_CYCLES = {"date": 365.25, "day_of_year": 365.25, "hour": 24}
_RATE = Message("questions.relative_rate")


def confounders(analysis: Analysis, name: str) -> Iterator[Finding]:
    if analysis.study.series[name].method == "nominal" or any(models_without_year(analysis.model(name))):
        return
    records, yardstick = analysis.records(name), screen_of(analysis, name).yardstick
    for suspect in suspects(analysis, name):
        candidate, moved = suspect.candidate, suspect.shift.moved
        if candidate.name == analysis.study.series[name].effort:
            yield effort_not_proportional(analysis, name, suspect)
            continue
        values = {"column": candidate.name, **yardstick.words(moved)}
        evidence = Message("questions.label_shifts", **values)
        cells, year = candidate.values(records), records.factors[records.year].array.codes
        if any(cells[period[year]].isna().mean() > _OFTEN_EMPTY for period in (yardstick.before, yardstick.after)):
            evidence = Message("questions.often_empty", **values)
        elif candidate.is_measure and (candidate.kind == "date" or candidate.kind not in _CYCLES):
            numbers = cells.to_numpy(float)
            was, became = (
                _mean(numbers[period[year]], candidate.kind) for period in (yardstick.before, yardstick.after)
            )
            key = "questions.date_shifts" if candidate.kind == "date" else "questions.measure_shifts"
            if f"{was:.3g}" != f"{became:.3g}":  # the shift may be in the spread alone
                evidence = Message(key, was=was, became=became, **values)
        correcting = in_turn(*(each.apply for each in additions_for(analysis, name, candidate)))
        yield asked(
            "confounder",
            with_alike(evidence, suspect.alike),
            moved,
            [Remedy(Message("questions.confounder_yes", column=candidate.name), correcting)],
            *_pictures(records, suspect),
            topic="timing" if candidate.kind in TIMING else None,
            about=candidate.name,
        )


def _mean(numbers: Floats, kind: str) -> float:
    """Days and hours go round: the mean of December and February is January."""
    if not len(numbers := np.asarray(numbers)[np.isfinite(numbers)]):
        return np.nan
    if kind not in _CYCLES:
        return float(numbers.mean())
    turn = 2 * np.pi / _CYCLES[kind]
    return float(np.angle(np.exp(1j * turn * numbers).mean()) / turn % _CYCLES[kind])


def _pictures(records: Records, suspect: Suspect) -> list[Picture]:
    """How the column moves over the years, and how the catch differs with it within a year."""
    candidate, effects = suspect.candidate, suspect.shift.effects
    if candidate.is_measure:
        numbers = numbers_of(records, candidate)
        title = Message("questions.day_of_year") if candidate.kind == "date" else candidate.name
        means = (
            candidate.values(records)
            .groupby(records.factors[records.year].array.codes)
            .agg(_mean, candidate.kind)
            .to_numpy()
        )
        at = np.quantile(numbers, np.linspace(0, 1, PIECES + 1).clip(0.02, 0.98))
        rates = pd.DataFrame({_RATE: np.exp(effects - effects.mean())}).groupby(at).mean()
        return [by_year(records, means, title), Picture(rates, title, _RATE)]
    if candidate.levels > _MAX_PICTURED_LEVELS:
        title = Message("questions.rate_of_levels", column=candidate.name)
        return [by_year(records, np.exp(suspect.shift.yearly.mean() - suspect.shift.yearly), title)]
    levels, codes = records.levels_of(candidate.name), codes_of(records, candidate)
    of_level = pd.Series(effects[codes + 1]).groupby(levels, observed=True).first()
    rates = np.exp(of_level - of_level.mean()).set_axis(of_level.index.astype(str)).to_frame(_RATE)
    return [shares_by_year(records, pd.Series(levels), candidate.name), Picture(rates, candidate.name, _RATE, "bars")]
