"""What dividing by the effort assumes: that the catch is proportional to it, and that a blank one means nothing."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.asking import asked, by_year, with_alike
from deltaglm_core.diagnostics.absences import Absences
from deltaglm_core.diagnostics.yardstick import NOTABLE, Yardstick
from deltaglm_core.draft import rules
from deltaglm_core.draft.naming import Logged
from deltaglm_core.draft.unused import Suspect, log_efforts, screen_of
from deltaglm_core.findings import Finding, Picture, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.records import Records
from deltaglm_core.records.remedies import without_step
from deltaglm_core.study.steps import AnyStep, Derive, Fill
from deltaglm_core.study.treatments import with_treatment

_CLASSES = 6


def effort_not_proportional(analysis: Analysis, name: str, suspect: Suspect) -> Finding:
    effort, shift = suspect.candidate.name, suspect.shift
    records, screen = analysis.records(name), screen_of(analysis, name)
    year, logs = records.factors[records.year].array.codes, log_efforts(records)
    column = rules.free_column(analysis, name, f"log_{effort}")
    steps: list[AnyStep] = [Derive(derive=column, expression=Logged(effort, 1).expression)]
    steps += [Fill(fill=column)] if np.isnan(records.effort).any() else []
    making = [partial(rules.with_step, step=step) for step in steps]
    correcting = rules.in_turn(*making, partial(with_treatment, column=column, treatment="slope"))
    values = {"column": effort, "times": 2 ** (1 + shift.effects[0])}
    evidence = Message("questions.effort_not_proportional", **values, **screen.yardstick.words(shift.moved))
    return asked(
        "effort_not_proportional",
        with_alike(evidence, suspect.alike),
        shift.moved,
        [Remedy(Message("questions.effort_not_proportional_yes"), correcting)],
        by_year(records, np.exp(pd.Series(logs).groupby(year).mean().to_numpy()), effort),
        _rate_by_effort(records, effort),
        about=effort,
    )


def _rate_by_effort(records: Records, column: str) -> Picture:
    rows = pd.DataFrame(
        {"effort": records.effort, "cpue": records.cpue, "year": records.factors[records.year]}
    ).dropna()
    rows["cpue"] /= rows.groupby("year", observed=True)["cpue"].transform("mean")
    means = rows.groupby(np.ceil(_CLASSES * rows["effort"].rank(pct=True)))[["effort", "cpue"]].mean()
    title = Message("questions.relative_rate")
    return Picture(means.set_index("effort").set_axis([title], axis=1), column, title)


def blank_efforts(analysis: Analysis, name: str) -> Iterator[Finding]:
    """Records with neither effort nor catch are failed hauls, or true absences. Either may make the trend."""
    series = analysis.study.series[name]
    if not series.effort or series.single:
        return
    step = rules.effort_filter(series.effort)
    number = series.steps.index(step) + 1 if step in series.steps else None
    other = partial(without_step, number=number) if number else partial(rules.with_step, step=step)
    records = (analysis.with_series(name, other(series)) if number else analysis).records(name)
    blank, yardstick = np.isnan(records.effort), Yardstick.of(analysis.series(name).index)
    kept, without = Absences.of(records), Absences.of(records, ~blank)
    if not blank.any() or len(kept.records) != len(yardstick.years):
        return
    if not number and rules.caught_something(records, series, blank):
        return
    with np.errstate(all="ignore"):
        logs = np.nan_to_num(np.log((1 - kept.share) / (1 - without.share)), posinf=0, neginf=0)
    if abs(moved := yardstick.moved(logs if number else -logs)) >= NOTABLE:
        topic, empty = "blank_dropped" if number else "blank_kept", 100 * (~records.present[blank]).mean()
        values = {"column": series.effort, "count": int(blank.sum()), "percent": empty, **yardstick.words(moved)}
        shares = 100 * (1 - without.records / np.maximum(kept.records, 1))
        yield asked(
            "blank_effort",
            Message(f"questions.{topic}", **values),
            moved,
            [Remedy(Message(f"questions.{topic}_yes"), other)],
            by_year(records, shares, Message("questions.share_blank"), "bars"),
            topic=topic,
            about=series.effort,
        )
