"""A study's scenarios as the Scenarios and Briefing pages see them: computed, and ready to be changed."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from deltaglm_core.briefing.comparing import covers, longest
from deltaglm_core.briefing.numbers import featured_name
from deltaglm_core.edits.scenarios import briefing_changed, scenario_changed
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.indices.periods import Periods, compared_periods
from deltaglm_core.indices.yearly import YearlyIndex
from deltaglm_core.locale import Message
from deltaglm_core.scenarios import ScenarioResult
from deltaglm_core.scenarios.cautions import cautions
from deltaglm_core.scenarios.chain import combine
from deltaglm_core.scenarios.layouts import standard_scenarios
from deltaglm_core.study import Scenario, Study
from deltaglm_core.study.scenario import Briefing
from pages.ui.jobs import series_result
from pages.ui.statuses import status_of
from pages.ui.visit import Visit, explanation


@dataclass(frozen=True)
class Board:
    """`scenarios` are the study's or, while it has none, the published ones, which the first change puts into it.

    `results` are computed without the `broken` series. A scenario that cannot be computed is in `faults`.
    """

    visit: Visit
    scenarios: Mapping[str, Scenario]
    indices: Mapping[str, YearlyIndex]
    broken: Mapping[str, DeltaGLMError]
    results: Mapping[str, ScenarioResult]
    faults: Mapping[str, DeltaGLMError]
    name: str

    @property
    def scenario(self) -> Scenario:
        """The scenario being edited."""
        return self.scenarios[self.name]

    @property
    def result(self) -> ScenarioResult | None:
        return self.results.get(self.name)

    @property
    def study(self) -> Study:
        """The study with these scenarios in it."""
        study = self.visit.study
        return study if study.scenarios else study.changed(scenarios=self.scenarios)

    @property
    def fleets(self) -> list[str]:
        """The study's commercial series."""
        return [name for name, series in self.visit.study.series.items() if series.kind == "commercial"]

    @property
    def rates(self) -> dict[str, float]:
        """The yearly drift of each fleet that counts in the scenario. Empty if the scenario has a fault."""
        return {name: drift.percent for name, drift in self.result.drifts.items()} if self.result else {}

    @property
    def serious(self) -> dict[str, tuple[Finding, ...]]:
        """The open serious findings of each series that counts in the scenario and has some."""
        members = self.result.raw if self.result else ()
        found = {name: status_of(self.visit, name).serious for name in members}
        return {name: findings for name, findings in found.items() if findings}

    @cached_property
    def cautions(self) -> tuple[Finding, ...]:
        """What combining the series has shown."""
        return cautions(self.result) if self.result else ()

    def open_series(self, name: str, page: str) -> None:
        self.visit.select_series(name)
        self.visit.go(page)

    def choose(self, name: str) -> None:
        self.visit.view["scenario"] = (name, list(self.study.scenarios).index(name))

    def on(self, name: str) -> "Board":
        """The same board, with another scenario as the one being edited."""
        return replace(self, name=name)

    def periods(self, name: str) -> Periods:
        """The briefing's two periods, or a scenario's own first and last years if it does not cover those."""
        whole, own = (self.results[key].combined for key in (longest(self.results, name), name))
        periods = compared_periods(whole, self.study.briefing)
        return periods if covers(own, whole, periods) else compared_periods(own, Briefing())

    def put(self, scenario: Scenario) -> None:
        """Replace the scenario being edited. The briefing and the exports stay on the one that they showed."""
        study, old = self.study, self._present_name
        if study.briefing.scenario is None and self.results and scenario.drift != self.present.drift:
            study = study.changed(briefing=study.briefing.changed(scenario=featured_name(study.scenarios, None)))
        edit, name = scenario_changed(study, old, scenario, self.rates, self.visit.t)
        self.visit.apply(edit)
        self.choose(name)
        if name != old:
            self.visit.tell(Message("scenario_page.renamed", old=old, new=name))

    @property
    def _present_name(self) -> str:
        """A second quick change may reach this board after the first has renamed its scenario."""
        names = list(self.study.scenarios)
        return self.name if self.name in names else names[list(self.scenarios).index(self.name)]

    @property
    def present(self) -> Scenario:
        """The scenario being edited, with any change made since the page was drawn."""
        return self.study.scenarios[self._present_name]

    def change(self, **values: Any) -> None:
        self.put(self.present.changed(**values))

    def rates_with(self, name: str, percent: float) -> dict[str, float]:
        """A drift table in which one fleet has a new rate, and the others keep theirs."""
        drift = self.present.drift
        return {**self.rates, **(drift if isinstance(drift, dict) else {}), name: round(float(percent), 6)}

    def change_briefing(self, **values: Any) -> None:
        self.visit.apply(briefing_changed(self.study, **values))


def open_board(visit: Visit) -> Board:
    """Compute the scenarios. With no series that works, say so and end the page."""
    study = visit.study
    if not study.series:
        visit.require_series()
    used = {member for scenario in study.scenarios.values() for member in scenario.members} or set(study.series)
    outcomes = {name: _index_or_fault(visit, name) for name in study.series if name in used}
    indices = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, YearlyIndex)}
    broken = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, DeltaGLMError)}

    scenarios = study.scenarios or standard_scenarios({name: study.series[name] for name in indices}, visit.t)
    if not scenarios:
        visit.stop(Message("scenario_page.nothing_works", fault=next(iter(broken.values())).message), "data", "index")

    results, faults = {}, {}
    for name, scenario in scenarios.items():
        working = scenario.without(*broken) if broken else scenario
        try:
            if working is None:
                raise DeltaGLMError("scenario_page.all_broken")
            fleets = [member for member in working.members if study.series[member].kind == "commercial"]
            results[name] = combine(working, indices, commercial=fleets)
        except DeltaGLMError as fault:
            faults[name] = fault
    return Board(visit, scenarios, indices, broken, results, faults, _chosen(visit, scenarios))


def _chosen(visit: Visit, scenarios: Mapping[str, Scenario]) -> str:
    """The scenario last chosen. Its position finds it again after an undone renaming, or in another language."""
    if "scenario" in visit.view:
        (name, position), names = visit.view["scenario"], list(scenarios)
        return name if name in names else names[min(position, len(names) - 1)]
    return featured_name(scenarios, visit.study.briefing.scenario)


def _index_or_fault(visit: Visit, name: str) -> YearlyIndex | DeltaGLMError:
    """A series that failed is remembered, so that moving a slider does not try to fit it again."""
    failures: dict[str, tuple[Hashable, DeltaGLMError]] = visit.view.setdefault("failed_series", {})
    key = None
    try:
        key = visit.analysis.series_key(name)
        if name in failures and failures[name][0] == key:
            return failures[name][1]
        index = series_result(visit, name).index
    except Exception as error:
        failures[name] = (key, explanation(error).with_traceback(None))
        return failures[name][1]
    return index if index.usable.any() else DeltaGLMError("scenarios.no_index", name=name)
