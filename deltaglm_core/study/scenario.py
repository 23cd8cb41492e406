"""A scenario: which series are combined, and under what drift."""

from typing import Literal

from deltaglm_core.study.base import Name, Number, Part


class Scenario(Part):
    series: tuple[Name | tuple[Name, ...], ...]
    reference: Name
    drift: Literal["none", "optimistic", "medium", "pessimistic"] | Number | dict[str, Number] = "none"
    smooth: Literal[1, 3, 5, 7] = 1
    exclude_years: tuple[int, ...] = ()

    @property
    def members(self) -> tuple[str, ...]:
        """Every series of the scenario, groups unfolded."""
        return tuple(name for entry in self.series for name in ((entry,) if isinstance(entry, str) else entry))

    def renamed(self, old: str, new: str) -> "Scenario":
        """The scenario after a series has changed its name."""
        raise NotImplementedError

    def without(self, name: str) -> "Scenario | None":
        """The scenario after a series has left the study; None if it has no other."""
        raise NotImplementedError
