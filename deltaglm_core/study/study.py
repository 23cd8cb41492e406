"""The study: every choice of an analysis."""

from collections.abc import Collection, Iterable
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.study.base import InvalidError, Name, Part
from deltaglm_core.study.comments import Comment
from deltaglm_core.study.decisions import Decision
from deltaglm_core.study.export import Export
from deltaglm_core.study.previous import Previous
from deltaglm_core.study.production import Production
from deltaglm_core.study.scenario import Briefing, Scenario
from deltaglm_core.study.series import Series
from deltaglm_core.study.settled import Settled
from deltaglm_core.study.stock import Stock, following

FORMAT = 1


class Study(Part):
    """Immutable: each method that edits it returns a new study."""

    format: Literal[1] = 1
    title: str = ""
    authors: str = ""
    institute: str = ""
    area: str = ""
    labels: dict[Name, Name] = Field(default_factory=dict)
    series: dict[Name, Series] = Field(default_factory=dict)
    scenarios: dict[Name, Scenario] = Field(default_factory=dict)
    stocks: dict[Name, Stock] = Field(default_factory=dict)
    briefing: Briefing = Briefing()
    export: Export = Export()
    production: Production = Production()
    comments: tuple[Comment, ...] = ()
    previous: dict[Name, Previous] = Field(default_factory=dict)
    settled: tuple[Settled, ...] = ()
    decisions: tuple[Decision, ...] = ()

    @model_validator(mode="after")
    def _scenarios_name_series(self) -> Self:
        for name, scenario in self.scenarios.items():
            for member in scenario.members:
                if member not in self.series:
                    raise InvalidError("study.scenario_series", scenario=name, name=member, known=list(self.series))
        return self

    @model_validator(mode="after")
    def _stocks_stand_apart(self) -> Self:
        stock_of: dict[str, str] = {}
        for name, stock in self.stocks.items():
            for member in stock.series:
                if member not in self.series:
                    raise InvalidError("stocks.unknown_series", stock=name, name=member, known=list(self.series))
                if member in stock_of:
                    raise InvalidError("stocks.series_twice", name=member, first=stock_of[member], second=name)
                stock_of[member] = name
        for group in self.joined_series if self.stocks else ():
            if len(stocks := list(dict.fromkeys(stock_of[name] for name in group if name in stock_of))) > 1:
                names = [name for name, scenario in self.scenarios.items() if scenario.reference in group]
                raise InvalidError("stocks.scenario_across", names=names, count=len(names), stocks=stocks)
        return self

    @property
    def joined_series(self) -> list[list[str]]:
        """The series, in the groups that scenarios tie together."""
        return connected(self.series, [scenario.members for scenario in self.scenarios.values()])

    @property
    def unused_series(self) -> list[str]:
        """The series that are in no scenario, if there is any scenario."""
        used = {member for scenario in self.scenarios.values() for member in scenario.members}
        return [name for name in self.series if used and name not in used]

    @property
    def file_names(self) -> tuple[str, ...]:
        """Every file that the study reads."""
        names = [name for series in self.series.values() for name in series.file_names]
        exports = [self.export, *(stock.export for stock in self.stocks.values())]
        return tuple(dict.fromkeys([*names, *(name for export in exports for name in export.file_names)]))

    def with_series(self, name: str, series: Series) -> "Study":
        """Add a series, or replace the one of that name."""
        return self.changed(series={**self.series, name: series})

    def without_series(self, name: str) -> "Study":
        """Remove a series from the study and from its scenarios."""
        study = self._with_only({key: rest for key, each in self.scenarios.items() if (rest := each.without(name))})
        return study.changed(
            series={key: series for key, series in self.series.items() if key != name},
            stocks={key: left for key, stock in self.stocks.items() if (left := stock.renamed(name, None))},
            production=self.production.renamed(name, None),
            previous={key: index for key, index in self.previous.items() if key != name},
            settled=[entry for entry in self.settled if entry.series != name],
        )

    def with_series_renamed(self, old: str, new: str) -> "Study":
        return self.changed(
            series=renamed(self.series, old, new),
            scenarios={key: each.renamed(old, new) for key, each in self.scenarios.items()},
            stocks={key: stock.renamed(old, new) for key, stock in self.stocks.items()},
            production=self.production.renamed(old, new),
            comments=following(self.comments, old, new),
            previous={new if key == old else key: index for key, index in self.previous.items()},
            settled=[entry.changed(series=new) if entry.series == old else entry for entry in self.settled],
        )

    def with_scenario(self, name: str, scenario: Scenario) -> "Study":
        """Add a scenario, or replace the one of that name."""
        return self.changed(scenarios={**self.scenarios, name: scenario})

    def without_scenario(self, name: str) -> "Study":
        return self._with_only({key: scenario for key, scenario in self.scenarios.items() if key != name})

    def with_scenario_renamed(self, old: str, new: str) -> "Study":
        briefing = self.briefing.changed(scenario=new) if self.briefing.scenario == old else self.briefing
        return self.changed(scenarios=renamed(self.scenarios, old, new), briefing=briefing)

    def _with_only(self, scenarios: dict[str, Scenario]) -> "Study":
        briefing = self.briefing if self.briefing.scenario in scenarios else self.briefing.changed(scenario=None)
        return self.changed(scenarios=scenarios, briefing=briefing)


def renamed(entries: dict[str, Any], old: str, new: str) -> dict[str, Any]:
    """Named entries, one of them under a new name."""
    if not new.strip():
        raise DeltaGLMError("study.name_empty")
    if new != old and new in entries:
        raise DeltaGLMError("study.name_taken", name=new)
    return {new if key == old else key: entry for key, entry in entries.items()}


def connected(names: Iterable[str], ties: Iterable[Collection[str]]) -> list[list[str]]:
    """Names in the groups that some ties make of them, in their first order."""
    leaders = {name: name for name in names}
    for tie in ties:
        tied = [leaders[name] for name in tie]
        leaders = {name: tied[0] if leader in tied else leader for name, leader in leaders.items()}
    groups: dict[str, list[str]] = {}
    for name, leader in leaders.items():
        groups.setdefault(leader, []).append(name)
    return list(groups.values())


def free_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, or `wanted 2`, `wanted 3`… if that is taken."""
    candidates = (wanted, *(f"{wanted} {number}" for number in range(2, len(taken) + 2)))
    return next(name for name in candidates if name not in taken)
