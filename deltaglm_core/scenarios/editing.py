"""Changes to a scenario that touch several of its keys, or the shape of its list of series."""

from collections.abc import Collection, Iterable, Mapping

from deltaglm_core.study.scenario import Scenario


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


def with_steady_drift(scenario: Scenario, name: str, rates: Mapping[str, float]) -> Scenario:
    """The scenario under `rates`, with no drift period or step for one series."""
    return scenario.changed(
        drift=dict(rates),
        drift_periods=[period for period in scenario.drift_periods if period.series != name],
        drift_steps=[step for step in scenario.drift_steps if step.series != name],
    )
