"""A series' index as it was before its data were last replaced."""

from typing import Self

from pydantic import Field, model_validator

from deltaglm_core.study.base import InvalidError, Number, Part
from deltaglm_core.study.series import Series


class Previous(Part):
    """The lists have an entry for each year with a positive index. A ready-made one has no `records` or `nominal`.

    `data` and `choices` are digests of the files and of the other keys that gave it, and `measured` is what it was an
    index of. `reported` puts the comparison with today's index in the report.
    """

    replaced_on: str = ""
    data: str
    choices: str
    measured: dict[str, str] = Field(default_factory=dict)
    years: tuple[int, ...]
    index: tuple[Number, ...]
    records: tuple[int, ...] = ()
    nominal: tuple[Number, ...] = ()
    reported: bool = True

    @model_validator(mode="after")
    def _lists_fit(self) -> Self:
        is_ordered = list(self.years) == sorted(set(self.years))
        lengths = {len(self.index), *(len(values) for values in (self.records, self.nominal) if values)}
        if not is_ordered or lengths != {len(self.years)} or min(self.index, default=0) <= 0:
            raise InvalidError("update.damaged")
        return self


def measured(series: Series) -> dict[str, str]:
    """What a series is an index of: its species, its catch and its effort, as far as it has them."""
    named = {"species": series.species and series.species.target, "catch": series.catch or series.index}
    return {key: str(value) for key, value in {**named, "effort": series.effort}.items() if value is not None}
