"""A fleet, a vessel, a gear or a port that catches the species in some years, and never once in others."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Integers, Mask
from deltaglm_core.checks.asking import YEAR, asked, counts_by_year, years_in
from deltaglm_core.diagnostics.yardstick import NOTABLE
from deltaglm_core.draft.rules import usable
from deltaglm_core.findings import Finding, Picture, adding
from deltaglm_core.locale import Message
from deltaglm_core.study.steps import Drop
from deltaglm_core.tables.levels import as_typed

_MAX_LEVELS = 60
_FEWEST_DUE = 15  # catches in a year
_FEWEST_YEARS = 2
_NOTABLE_SHARE, _SERIOUS_SHARE = 0.02, 0.1  # of all the catches


def silent_years(analysis: Analysis, name: str) -> Iterator[Finding]:
    """One question, about the level that lacks most catches. It may not have recorded the species then."""
    series, records = analysis.study.series[name], analysis.records(name)
    years, found = years_in(records), []
    for candidate in usable(analysis, name, "fleet", "vessel", "gear", "port"):
        if candidate.levels <= _MAX_LEVELS:
            levels = records.levels_of(candidate.name)
            fished, caught = (
                counts_by_year(records, np.where(among, levels.codes, -1), len(levels.categories))
                for among in (True, records.present)
            )
            for code, level in enumerate(levels.categories):
                silent, due = _silence(fished, caught, code)
                found.append((due / records.present.sum(), candidate.name, level, silent, fished[code], caught[code]))
    if not found:
        return
    share, column, level, silent, own_fished, own_caught = max(found, key=lambda each: each[0])
    if share < _NOTABLE_SHARE:
        return
    concerned, title = years[silent].tolist(), Message("questions.silent_years_share", level=level)
    values = {"column": column, "level": level, "years": concerned, "count": int(own_fished[silent].sum())}
    step = Drop.checked(drop=column, values=[as_typed(level)], where={series.year: concerned})
    shares = pd.DataFrame({title: 100 * own_caught / np.where(own_fished > 0, own_fished, np.nan)}, index=years)
    yield asked(
        "silent_years",
        Message("questions.silent_years", percent=100 * own_caught.sum() / own_fished[~silent].sum(), **values),
        NOTABLE,
        [adding(Message("questions.silent_years_yes"), step)],
        Picture(shares, YEAR, title),
        severity="serious" if share >= _SERIOUS_SHARE else "warning",
        about=column,
        facts=(level, concerned[0]),
    )


def _silence(fished: Integers, caught: Integers, code: int) -> tuple[Mask, float]:
    """The years in which a level has no catch though the others' say that many were due, and the number due."""
    others = (caught.sum(axis=0) - caught[code]) / np.maximum(fished.sum(axis=0) - fished[code], 1)
    alike, speaks = fished[code] * others, caught[code] > 0
    due = np.minimum(alike * caught[code].sum() / max(alike[speaks].sum(), 1), fished[code]) * ~speaks
    if (due >= _FEWEST_DUE).sum() < _FEWEST_YEARS:
        return np.zeros(len(due), dtype=bool), 0.0
    return due >= 1, float(due.sum())
