"""A series' index as it was before its data were last replaced."""

from typing import Self

from pydantic import model_validator

from deltaglm_core.study.base import InvalidError, Number, Part


class Previous(Part):
    """The lists have an entry for each year with a positive index. A ready-made one has no `records` or `nominal`.

    `data` and `choices` are digests of the files and of the other keys that gave it. `reported` puts the comparison
    with today's index in the report.
    """

    replaced_on: str = ""
    data: str
    choices: str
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
