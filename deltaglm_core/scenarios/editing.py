"""Changes to scenarios that touch several keys, and the remedies that are made of them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.study import Scenario, Study
from deltaglm_core.study.study import free_name


class ScenarioError(DeltaGLMError):
    """A scenario that cannot be computed. `finding` holds the remedies, and `series` names those at fault."""

    def __init__(self, kind: str, message: Message, *remedies: Remedy, series: tuple[str, ...] = ()) -> None:
        super().__init__(message.key, **message.values)
        self.finding, self.series = Finding(kind, message, remedies=remedies, severity="serious"), series


def setting(label: Message, **keys: Any) -> Remedy:
    return Remedy(label, lambda scenario: scenario.changed(**keys))


def taking_out(*names: str) -> Remedy:
    return Remedy(Message("scenario_page.take_out", names=names), lambda scenario: scenario.without(*names))


def with_member(scenario: Scenario, name: str, *, fleets: Collection[str]) -> Scenario:
    """The scenario with one more series. A fleet joins the others if they are all in one group of their own."""
    theirs = [group for group in scenario.groups if any(member in fleets for member in group)]
    joins = name in fleets and len(theirs) == 1 and len(theirs[0]) > 1 and set(theirs[0]) <= set(fleets)
    added = scenario.changed(series=(*scenario.series, name))
    return grouped(added, name, theirs[0][0]) if joins else added


def grouped(scenario: Scenario, name: str, partner: str | None) -> Scenario:
    """The scenario with a series moved to the end of `partner`'s group; without a partner, out of any group."""
    groups = [tuple(member for member in group if member != name) for group in scenario.groups]
    groups = [(*group, name) if partner in group else group for group in groups] if partner else [*groups, (name,)]
    return scenario.changed(series=[group if len(group) > 1 else group[0] for group in groups if group])


def with_years_excluded(scenario: Scenario, name: str, years: Iterable[int]) -> Scenario:
    """The scenario with just these years left out of one series, besides those left out of all."""
    table = {**scenario.exclude_by_series, name: sorted(set(years))}
    return scenario.changed(exclude_by_series={member: years for member, years in table.items() if years})


def with_steady_drift(scenario: Scenario, name: str, rates: Mapping[str, float] | None = None) -> Scenario:
    """The scenario with no drift period or step for one series: under `rates`, or else with no rate of its own."""
    drift = rates or scenario.drift
    return scenario.changed(
        drift={key: drift[key] for key in drift if rates or key != name} if isinstance(drift, Mapping) else drift,
        drift_periods=[period for period in scenario.drift_periods if period.series != name],
        drift_steps=[step for step in scenario.drift_steps if step.series != name],
    )


def with_series_apart(study: Study, apart: Mapping[str, Collection[str]], indices: Mapping[str, YearlyIndex]) -> Study:
    """Cut scenarios in two: `apart` gives the series that leave each. The half that ends later keeps the name."""

    def last_year(scenario: Scenario) -> int:
        return max(indices[name].years[indices[name].usable][-1] if name in indices else 0 for name in scenario.members)

    for name, leaving in apart.items():
        whole = study.scenarios[name]
        halves = whole.without(*leaving), whole.without(*set(whole.members).difference(leaving))
        earlier, later = sorted(filter(None, halves), key=last_year)
        other = free_name(f"{name} ({earlier.reference})", study.scenarios)
        study = study.with_scenario(name, later).with_scenario(other, earlier)
    return study


def with_series_brought_in(study: Study, name: str) -> Study:
    """The study with a series in every scenario. Those that were made without the surveys stay without."""
    fleets = {key for key, series in study.series.items() if series.kind == "commercial"}
    with_survey = [key for key, scenario in study.scenarios.items() if set(scenario.members) - fleets]
    for key in with_survey if with_survey and name not in fleets else study.scenarios:
        study = study.with_scenario(key, with_member(study.scenarios[key], name, fleets=fleets))
    return study
