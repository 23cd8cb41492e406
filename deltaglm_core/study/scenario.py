"""A scenario: which series are combined, and under what drift. And the periods that a briefing compares."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from deltaglm_core.study.base import InvalidError, Name, Number, Part

DriftRule = Literal["none", "optimistic", "medium", "pessimistic"]
DRIFT_RULES: tuple[DriftRule, ...] = get_args(DriftRule)
WINDOWS = (1, 3, 5, 7)
LOWEST_RATE, HIGHEST_RATE = -50, 100

Entry = Name | tuple[Name, ...]
"""A series, or a group of series that counts as one."""


def _in_order(period: tuple[int, int]) -> tuple[int, int]:
    if period[0] > period[1]:
        raise InvalidError("scenarios.period_reversed", first=period[0], last=period[1])
    return period


Year = Annotated[int, Field(ge=0, le=9999)]
Period = Annotated[tuple[Year, Year], AfterValidator(_in_order)]
Rate = Annotated[Number, Field(ge=LOWEST_RATE, le=HIGHEST_RATE)]


class DriftPeriod(Part):
    """In each of `years`, ends included, a fleet gains `percent` on the year before, in place of its usual rate."""

    series: Name
    years: Period
    percent: Rate


class DriftStep(Part):
    """An event: from `year` on, a fleet's fishing power is `percent` higher, on top of its drift."""

    name: str = ""
    series: Name
    year: Year
    percent: Annotated[Number, Field(gt=-100, le=1000)]


class Scenario(Part):
    """A `[scenarios.NAME]` table."""

    series: tuple[Entry, ...]
    reference: Name
    drift: DriftRule | Rate | dict[Name, Rate] = "none"
    drift_periods: tuple[DriftPeriod, ...] = ()
    drift_steps: tuple[DriftStep, ...] = ()
    smooth: Literal[1, 3, 5, 7] = 1
    exclude_years: tuple[Year, ...] = ()
    exclude_by_series: dict[Name, tuple[Year, ...]] = Field(default_factory=dict)
    weights: Literal["equal", "inverse_variance"] | dict[Name, Annotated[Number, Field(gt=0)]] = "equal"
    rescale_on: Literal["shared_years", "common_years"] = "shared_years"
    rescale_before_drift: bool = False

    @field_validator("series", "drift", "weights", mode="wrap")
    @classmethod
    def _name_every_form(cls, value: Any, validate: ValidatorFunctionWrapHandler, field: Any) -> Any:
        """These keys take several forms, and pydantic's message would name only the first."""
        try:
            return validate(value)
        except ValidationError:
            shown = repr(value)[:80]
            key = f"scenarios.bad_{field.field_name}"
            raise InvalidError(key, value=shown, lowest=LOWEST_RATE, highest=HIGHEST_RATE) from None

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if not self.series or () in self.series:
            raise InvalidError("scenarios.empty_list")
        for name, count in Counter(self.members).items():
            if count > 1:
                raise InvalidError("scenarios.series_twice", name=name)
        named: dict[str, Iterable[str]] = {
            "reference": [self.reference],
            "drift": self.drift if isinstance(self.drift, dict) else (),
            "drift_periods": [period.series for period in self.drift_periods],
            "drift_steps": [step.series for step in self.drift_steps],
            "exclude_by_series": self.exclude_by_series,
            "weights": self.weights if isinstance(self.weights, dict) else (),
        }
        for key, names in named.items():
            for name in names:
                if name not in self.members:
                    raise InvalidError("scenarios.not_a_member", key=key, name=name, members=self.members)
        for one, other in combinations(self.drift_periods, 2):
            start = max(one.years[0], other.years[0])
            if one.series == other.series and start <= min(one.years[1], other.years[1]):
                raise InvalidError("scenarios.periods_overlap", name=one.series, year=start)
        return self

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The entries of `series`, a lone series as a group of one."""
        return tuple((entry,) if isinstance(entry, str) else entry for entry in self.series)

    @property
    def members(self) -> tuple[str, ...]:
        """Every series of the scenario, groups unfolded."""
        return tuple(name for group in self.groups for name in group)

    def excluded(self, name: str) -> tuple[int, ...]:
        """The years left out of one series."""
        return (*self.exclude_years, *self.exclude_by_series.get(name, ()))

    def renamed(self, old: str, new: str) -> "Scenario":
        """The scenario after a series has changed its name."""
        return self._mapped({name: new if name == old else name for name in self.members})

    def without(self, *names: str) -> "Scenario | None":
        """The scenario after some series have left it; None if it has no other.

        If the reference leaves, the first series that remains takes its place.
        """
        kept = {name: name for name in self.members if name not in names}
        return self._mapped(kept) if kept else None

    def _mapped(self, names: dict[str, str]) -> "Scenario":
        """The scenario with only the series in `names`, each under the name that it maps to."""

        def table(value: Any) -> Any:
            return {names[key]: value[key] for key in value if key in names} if isinstance(value, dict) else value

        def rows(changes: Iterable[DriftPeriod | DriftStep]) -> list[Part]:
            return [change.changed(series=names[change.series]) for change in changes if change.series in names]

        groups = [tuple(names[name] for name in group if name in names) for group in self.groups]
        return self.changed(
            series=[group if len(group) > 1 else group[0] for group in groups if group],
            reference=names.get(self.reference, next(iter(names.values()))),
            drift=table(self.drift),
            drift_periods=rows(self.drift_periods),
            drift_steps=rows(self.drift_steps),
            exclude_by_series=table(self.exclude_by_series),
            weights=table(self.weights),
        )


class Briefing(Part):
    """The `[briefing]` table. Whatever is left out is chosen from the scenarios and their years."""

    scenario: Name | None = None
    baseline: Period | None = None
    earlier: Period | None = None
    today: Period | None = None
    trend_years: Annotated[int, Field(ge=3, le=50)] = 5

    @model_validator(mode="after")
    def _baseline_comes_first(self) -> Self:
        if self.baseline and self.today and self.baseline[1] > self.today[1]:
            raise InvalidError("briefing.periods_overlap")
        return self
