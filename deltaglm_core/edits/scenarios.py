"""Changes to scenarios, each with the words that a report would print."""

from collections.abc import Iterator, Mapping, Sequence

from deltaglm_core.edits.edit import Edit
from deltaglm_core.indices.periods import period_text
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios.names import with_scenario_changed
from deltaglm_core.study import Scenario, Study
from deltaglm_core.study.scenario import DriftPeriod, DriftStep
from deltaglm_core.study.study import free_name


def scenario_changed(
    study: Study, name: str, scenario: Scenario, rates: Mapping[str, float], t: Translator
) -> tuple[Edit, str]:
    """The edit, and the scenario's name after it. `rates` are those that its fleets had."""
    changes = list(_changes(study.scenarios[name], scenario, rates))
    study, name = with_scenario_changed(study, name, scenario, t)
    return Edit(study, Message("scenario_edits.changed", name=name, changes=changes) if changes else None), name


def scenario_added(study: Study, wanted: str, scenario: Scenario) -> tuple[Edit, str]:
    name = free_name(wanted, study.scenarios)
    return Edit(study.with_scenario(name, scenario), Message("scenario_edits.added", name=name)), name


def event_tried(study: Study, name: str, steps: Sequence[DriftStep]) -> tuple[Edit, str]:
    """A copy of a scenario with one more event, a step for each fleet, so that with and without can be compared."""
    scenario, event = study.scenarios[name], steps[0]
    tried = scenario.changed(drift_steps=(*scenario.drift_steps, *steps))
    edit, new = scenario_added(study, f"{name} + {event.name or event.year}", tried)
    fleets = [step.series for step in steps]
    words = Message("scenario_edits.tried", name=new, old=name, event=event_words(event), fleets=fleets)
    return Edit(edit.study, words), new


def briefing_changed(study: Study, **keys: object) -> Edit:
    old, new = study.briefing, study.briefing.changed(**keys)
    changes = [
        Message(f"scenario_edits.briefing_{key}", value=period_text(value) if isinstance(value, tuple) else value)
        for key, value in new
        if value is not None and value != getattr(old, key)
    ]
    return Edit(study.changed(briefing=new), Message("scenario_edits.briefing", changes=changes) if changes else None)


def event_words(step: DriftStep) -> Message:
    key = "briefing.event" if step.name else "briefing.unnamed_event"
    return Message(key, name=step.name, year=step.year, percent=step.percent)


def _changes(old: Scenario, new: Scenario, rates: Mapping[str, float]) -> Iterator[Message]:
    if gone := [name for name in old.members if name not in new.members]:
        yield Message("scenario_edits.taken_out", names=gone)
        old = old.without(*gone) or old
    if added := [name for name in new.members if name not in old.members]:
        yield Message("scenario_edits.brought_in", names=added)
    elif new.groups != old.groups:
        yield Message("scenario_edits.groups", groups=[" + ".join(group) for group in new.groups])
    if new.reference != old.reference:
        yield Message("scenario_edits.reference", name=new.reference)
    if new.drift != old.drift:
        yield from _drift_changes(old, new, rates)
    for key in ("drift_steps", "drift_periods"):
        before, after = getattr(old, key), getattr(new, key)
        new_rows = [row for row in after if row not in before]
        for row in new_rows or (row for row in before if row not in after):
            what = _row_words(row)
            yield Message(
                "scenario_edits.row_set" if new_rows else "scenario_edits.row_gone", name=row.series, what=what
            )
    if new.exclude_years != old.exclude_years:
        yield _years_left_out(new.exclude_years)
    for name in new.members:
        if (years := new.exclude_by_series.get(name, ())) != old.exclude_by_series.get(name, ()):
            yield Message("scenario_edits.of_series", name=name, what=_years_left_out(years))
    if new.smooth != old.smooth:
        yield Message("scenario_edits.smooth", count=new.smooth)
    if new.weights != old.weights:
        own = isinstance(new.weights, dict) and [
            Message("scenario_edits.weight", name=name, weight=weight) for name, weight in new.weights.items()
        ]
        rule = new.weights if isinstance(new.weights, str) else "own"
        yield Message("scenario_edits.weights", how=own or Message(f"scenario_page.weights_{rule}"))
    if new.rescale_on != old.rescale_on:
        yield Message(f"scenario_edits.on_{new.rescale_on}")
    if new.rescale_before_drift != old.rescale_before_drift:
        yield Message("scenario_edits.before_drift" if new.rescale_before_drift else "scenario_edits.after_drift")


def _drift_changes(old: Scenario, new: Scenario, rates: Mapping[str, float]) -> Iterator[Message]:
    """A table holds every fleet's rate, but only those that moved are named."""
    if isinstance(new.drift, str):
        yield Message("scenario_edits.rule", rule=Message(f"scenario_page.rule_{new.drift}"))
        return
    before = {**rates, **(old.drift if isinstance(old.drift, dict) else {})}
    after = new.drift if isinstance(new.drift, dict) else dict.fromkeys(rates, new.drift)
    moved = [
        Message("scenario_edits.rate", name=name, percent=rate)
        for name, rate in after.items()
        if rate != before.get(name)
    ]
    yield from moved or [Message("scenario_edits.rule", rule=Message("scenario_page.rule_own"))]


def _row_words(row: DriftStep | DriftPeriod) -> Message:
    if isinstance(row, DriftStep):
        return Message("scenario_edits.event", event=event_words(row))
    return Message("scenario_edits.period", percent=row.percent, years=period_text(row.years))


def _years_left_out(years: Sequence[int]) -> Message:
    return (
        Message("scenario_edits.years_out", years=years, count=len(years))
        if years
        else Message("scenario_edits.all_years")
    )
