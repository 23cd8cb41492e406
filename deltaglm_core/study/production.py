"""What the production models need to know about the stock and its indices."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from deltaglm_core.study.base import InvalidError, Name, Part

Resilience = Literal["very_low", "low", "medium", "high"]
Depletion = Literal["unfished", "light", "moderate", "heavy"]

MAX_FLEETS = 200
FleetNumber = Annotated[int, Field(strict=True, ge=1, le=MAX_FLEETS)]


class Production(Part):
    """The `[production]` table. What is left out keeps each tool's default.

    `depletion` is that of the catch table's first year. `months` says when each series is taken, and `fleets` gives its
    number in a Stock Synthesis model of `fleet_count` fleets.
    """

    resilience: Resilience | None = None
    depletion: Depletion | None = None
    months: dict[Name, Annotated[int, Field(strict=True, ge=1, le=12)]] = Field(default_factory=dict)
    fleets: dict[Name, FleetNumber] = Field(default_factory=dict)
    fleet_count: FleetNumber | None = None

    @model_validator(mode="after")
    def _fleets_differ(self) -> Self:
        numbers = list(self.fleets.values())
        if twice := [number for number in numbers if numbers.count(number) > 1]:
            raise InvalidError("production.fleet_twice", number=twice[0])
        return self

    def renamed(self, old: str, new: str | None) -> "Production":
        """The same facts once a series has a new name, or has gone."""

        def moved(facts: dict[str, int]) -> dict[str, int]:
            return {new or "" if name == old else name: fact for name, fact in facts.items() if new or name != old}

        return self.changed(months=moved(self.months), fleets=moved(self.fleets))
