"""Choices for the downloads and the production-model files."""

from typing import Annotated, Literal

from pydantic import Field

from deltaglm_core.study.base import Name, Number, Part
from deltaglm_core.study.source import Source

_LARGEST_CV = 10.0


class CatchTable(Source):
    """The stock's total catch by year: the columns `year` and `catch` of a table. Several catches are added up.

    `rows` names the columns that tell a year's rows apart, each with the levels that count; none means all of them.
    """

    year: Name
    catch: Name | Annotated[tuple[Name, ...], Field(min_length=1)]
    rows: dict[Name, tuple[str, ...]] = Field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.catch,) if isinstance(self.catch, str) else tuple(dict.fromkeys(self.catch))


class Export(Part):
    """The `[export]` table. `assumed_cv` stands in for the errors of an index that has none.

    `csv` is the form of the pages' CSV downloads; without it, the form follows the reader's language.
    """

    indices: Literal["separate", "combined"] = "separate"
    added_cv: Annotated[Number, Field(ge=0, le=_LARGEST_CV)] = 0.0
    min_cv: Annotated[Number, Field(ge=0, le=_LARGEST_CV)] = 0.0
    assumed_cv: Annotated[Number, Field(gt=0, le=_LARGEST_CV)] = 0.2
    stock: str = ""
    catch: CatchTable | None = None
    csv: Literal["plain", "french_excel"] | None = None

    @property
    def file_names(self) -> tuple[str, ...]:
        return (self.catch.file,) if self.catch else ()
