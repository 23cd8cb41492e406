"""Has the fleet turned towards the species, or away from it? The other species' catches show it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from deltaglm_core.analysis import Analysis
from deltaglm_core.arrays import Floats, Mask
from deltaglm_core.checks.effects import contrast, index_after
from deltaglm_core.draft.screening import lineage
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Question, Remedy
from deltaglm_core.indices.periods import Periods, compared_periods, period_text
from deltaglm_core.locale import Message
from deltaglm_core.records.recipes import free_column
from deltaglm_core.records.tactics import FEWEST_RECORDS, Composition, Fleet, composition_of, fleet_of
from deltaglm_core.roles.columns import CATCHES
from deltaglm_core.roles.prepared import prepared_columns
from deltaglm_core.study import Series
from deltaglm_core.study.scenario import Briefing
from deltaglm_core.study.steps import Tactics
from deltaglm_core.study.treatments import with_treatment
from deltaglm_core.tables.levels import as_typed

_SERIOUS, _NOTABLE = np.log(1.25), np.log(1.15)
_BEYOND_CHANCE = 3.3  # standard errors: p < 0.001
_MAX_CANDIDATES, _MAX_SPECIES = 30, 12
_LEAST_OCCURRENCE = 0.03
_ALWAYS = 0.99


def change_of_target(analysis: Analysis, name: str) -> Iterator[Finding]:
    series, result = analysis.study.series[name], analysis.series(name)
    if series.kind == "survey" or series.method != "delta" or series.index is not None or result.index.usable.sum() < 2:
        return
    steps = [step for step in series.steps if isinstance(step, Tactics)]
    if any(step.tactics in lineage(series, term) for step in steps for term in _modelled(series)):
        return
    step = steps[-1] if steps else usual_tactics(analysis, name)
    if step is None or (fleet := fleet_of(_composition(analysis, name, step), step.count)) is None:
        return
    periods = compared_periods(result.index.only(result.index.usable), Briefing())
    if not (_has_switched(fleet, periods) and _tells_the_catch(fleet)):
        return
    added = () if steps else (step.changed(count=len(fleet.rates)),)
    remedy = Remedy(Message("tactics.yes"), partial(_allowing_for, column=step.tactics, steps=added))
    after = index_after(analysis, name, remedy)
    if after is None or (found := contrast(result.index, after)) is None:
        return
    now, then = (change.percent for change in found.changes)
    if (shift := abs(np.log((100 + now) / (100 + then)))) < _NOTABLE:
        return
    before, today = (fleet.shares[_within(fleet, period)].mean(axis=0) for period in (periods.baseline, periods.today))
    # The tactic whose share does most to shift the index, against the one that differs most from it.
    logs = np.log(fleet.rates)
    tactic = int(np.argmax((today - before) * np.sign(now - then) * (logs - 0.6 * logs[0])))
    other = 0 if logs[tactic] > logs[0] / 2 else len(logs) - 1
    words = {"species": fleet.composition.species[0], "number": tactic + 1, "other": other + 1}
    message = Message(
        "tactics.found_more" if other < tactic else "tactics.found_less",
        **words,
        count=len(fleet.rates),
        times=float(np.exp(abs(logs[tactic] - logs[other]))),
        before=100 * before[tactic],
        after=100 * today[tactic],
        baseline=period_text(periods.baseline),
        today=period_text(periods.today),
    )
    asks = Message("tactics.asks_towards" if now > then else "tactics.asks_away", **words)
    yield Finding(
        "targeting",
        message,
        remedies=(remedy,),
        severity="serious" if shift >= _SERIOUS else "warning",
        title=Message("tactics.title"),
        page="draft",
        facts=("towards" if now > then else "away",),
        question=Question(
            asks, Message("tactics.no"), Message("tactics.assumes", **words), fleet.pictures, stake=shift
        ),
    )


def usual_tactics(analysis: Analysis, name: str) -> Tactics | None:
    """The step on the commonest other species; None if the table has fewer than two."""
    series, rows = analysis.study.series[name], analysis.rows(name)
    sheet, column = rows.main if rows.catches is None else rows.catches, free_column("targeting", rows.columns)
    if series.species:
        counts = sheet.levels(series.species.column)[sheet.kept].value_counts()
        commonest = counts[counts > 0].sort_values(ascending=False, kind="stable").index
        key, names = "species", list(commonest[:_MAX_CANDIDATES])
    else:
        roles = (role for role in (series.catch, series.number, series.effort, series.year) if role)
        own = {sheet.find(source) for role in roles for source in lineage(series, role) if sheet.has(source)}
        amounts = [each for each in prepared_columns(analysis, name)[1].of(*CATCHES) if each not in own]
        numbers = [each for each in amounts if sheet.column(each).dtype.kind == "f"]
        key, names = "columns", sorted(numbers, key=lambda each: -(sheet.column(each) > 0).sum())[:_MAX_CANDIDATES]

    def step_on(species: list[str]) -> Tactics:
        return Tactics.checked(tactics=column, **{key: list(map(as_typed, species)) if series.species else species})

    if len(names) < 2:
        return None
    try:
        chosen = _distinct_species(_composition(analysis, name, step_on(names)))
    except DeltaGLMError:
        return None
    return step_on(chosen) if len(chosen) > 1 else None


def _modelled(series: Series) -> tuple[str, ...]:
    return (*series.covariates, *series.chosen_factors)


def _composition(analysis: Analysis, name: str, step: Tactics) -> Composition:
    rows = analysis.rows(name)
    return composition_of(rows.main, rows.catches, rows.link, analysis.study.series[name], step)


def _allowing_for(series: Series, column: str, steps: tuple[Tactics, ...]) -> Series:
    return with_treatment(series.changed(steps=(*series.steps, *steps)), column, "slope")


def _distinct_species(composition: Composition) -> list[str]:
    """The commonest, less any that repeats another: its number, its value, a size class, or a total that holds it."""
    rates = composition.rates[:: len(composition.rates) // 5_000 + 1]
    if len(rates) < FEWEST_RECORDS:
        return []
    occurrence, kept = (rates > 0).mean(axis=0), [0]
    for each in np.lexsort((rates.sum(axis=0), occurrence)):  # so a total comes after its parts
        is_common = each > 0 and occurrence[each] >= _LEAST_OCCURRENCE
        if is_common and not any(_repeats(rates[:, each], rates[:, other]) for other in kept):
            kept.append(each)
    return [composition.species[each] for each in kept[:0:-1][:_MAX_SPECIES]]


def _repeats(one: Floats, other: Floats) -> bool:
    both = (one > 0) & (other > 0)
    if both.sum() < 20:
        return False
    logs = np.log([one[both], other[both]])
    tied = np.corrcoef(logs)[0, 1] if np.ptp(logs, axis=1).all() else 0.0
    implied = [both.sum() >= _ALWAYS * (a > 0).sum() and (b > 0).mean() < 0.95 for a, b in ((one, other), (other, one))]
    holds_it = (one >= other)[other > 0].mean() >= _ALWAYS and np.median(logs[0] - logs[1]) < np.log(20)
    return bool(tied > 0.9 or all(implied) or (any(implied) and tied > 0.4) or holds_it)


def _within(fleet: Fleet, period: tuple[int, int]) -> Mask:
    return (fleet.years >= period[0]) & (fleet.years <= period[1])


def _has_switched(fleet: Fleet, periods: Periods) -> bool:
    """Whether the tactics' shares have moved enough, and beyond chance, to shift the change between two periods."""
    before, today = _within(fleet, periods.baseline), _within(fleet, periods.today)
    weights, logs = today / today.sum() - before / before.sum(), np.log(fleet.rates)
    shift, variance = weights @ fleet.shares @ logs, weights**2 @ (fleet.share_covariances @ logs @ logs)
    return bool(abs(shift) >= max(_NOTABLE, _BEYOND_CHANCE * np.sqrt(variance)))


def _tells_the_catch(fleet: Fleet) -> bool:
    """Whether the tactic goes with the species' CPUE within years, beyond chance."""
    year = np.searchsorted(fleet.years, fleet.composition.years)

    def within_years(values: Floats) -> Floats:
        return values - (np.bincount(year, values) / np.bincount(year))[year]

    scores = within_years(fleet.targeting) * within_years(fleet.composition.rates[:, 0] ** 0.25)
    return bool(scores.sum() > _BEYOND_CHANCE * np.sqrt(scores @ scores))
