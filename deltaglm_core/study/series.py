"""A series: one survey or fleet, from its file to its index."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from deltaglm_core.study.base import InvalidError, Level, Name, Number, Part
from deltaglm_core.study.made import Made
from deltaglm_core.study.models import (
    FIELD_KNOTS,
    MAX_FIELD_KNOTS,
    GridFile,
    ModelChoice,
    PartName,
    Position,
    PositiveChoice,
    SingleChoice,
    Style,
)
from deltaglm_core.study.roles import Roles, Topic
from deltaglm_core.study.source import Catches, Source, Stack
from deltaglm_core.study.steps import Step

Method = Literal["delta", "nominal", "stratified", "robson", "per_stratum"]

_MODELLING_KEYS = (
    *("catch", "effort", "number", "species", "record", "catches", "factors", "weights", "bootstrap"),
    *("presence", "positive", "single", "method", "strata", "grid", "boundary", "at", "habitat", "draft", "robustness"),
    "record_weight",
)


class Species(Part):
    column: Name
    target: Level


class Subject(Part):
    """The species of a ready-made index. Two that came from the same `table` under two names are two species."""

    species: Name
    table: Name


class Weights(Part):
    """Each row is the levels of `by`, then their weight. With `areas`, the weights are areas and give a total.

    `estimated` says what the areas were measured on, if the app measured them.
    """

    by: Annotated[tuple[Name, ...], Field(min_length=1)]
    rows: tuple[tuple[Level, ...], ...] = ()
    areas: bool = False
    estimated: Literal["footprint", "polygons"] | None = None

    @model_validator(mode="after")
    def _rows_fit(self) -> Self:
        for row in self.rows:
            shown = ", ".join(map(str, row))
            if len(row) != len(self.by) + 1:
                raise InvalidError("study.weight_row_length", row=shown, by=self.by)
            if isinstance(row[-1], str | bool) or not 0 <= row[-1] < float("inf"):
                raise InvalidError("study.weight_not_number", row=shown)
        return self


class Bootstrap(Part):
    """Errors by resampling the records, or the levels of `cluster`, in place of the delta method."""

    replicates: Annotated[int, Field(ge=20, le=10_000)] = 500
    seed: Annotated[int, Field(ge=0)] = 1
    cluster: Name | None = None


class Series(Stack):
    """Columns may be left unchosen while a study is built; computing then says which one is missing."""

    kind: Literal["survey", "commercial"]
    year: Name | None = None
    catch: Name | None = None
    effort: Name | None = None
    number: Name | None = None
    record_weight: Name | None = None
    catch_is_cpue: bool = False
    roles: Roles = Roles()
    unsure: tuple[Topic, ...] = ()
    species: Species | None = None
    record: tuple[Name, ...] = ()
    catches: Catches | None = None
    empty_catch: Literal["auto", "zero", "set_aside"] = "auto"
    steps: tuple[Step, ...] = ()
    factors: tuple[Name, ...] = ()
    presence: ModelChoice = ModelChoice()
    positive: PositiveChoice = PositiveChoice()
    single: SingleChoice | None = None
    weights: Weights | None = None
    grid: GridFile | None = None
    boundary: Name | None = None
    at: dict[Name, Number] = Field(default_factory=dict)
    position: Position | None = None
    habitat: tuple[Name, ...] | None = None
    resolution: Literal["normal", "fine"] | Annotated[int, Field(ge=25, le=MAX_FIELD_KNOTS)] = "normal"
    anisotropy: bool = False
    footprint: Literal["whole", "seen"] = "whole"
    method: Method = "delta"
    strata: tuple[Name, ...] = ()
    bootstrap: Bootstrap | None = None
    index: Name | None = None
    se: Name | None = None
    cv: Annotated[Number, Field(gt=0, le=10)] | None = None
    subject: Subject | None = None
    unit: Annotated[str, Field(max_length=40)] = ""
    draft: Style | None = None
    robustness: bool = False
    made: Made = Made()
    variants: dict[Name, "Series"] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _modelled_or_ready_made(self) -> Self:
        if self.index is None:
            for key in ("se", "cv"):
                if getattr(self, key) is not None:
                    raise InvalidError("study.needs_index", key=key)
        else:
            for key in _MODELLING_KEYS:
                if getattr(self, key) != Series.model_fields[key].get_default(call_default_factory=True):
                    raise InvalidError("study.index_excludes", key=key)
        if any(variant.variants for variant in self.variants.values()):
            raise InvalidError("study.nested_variants")
        return self

    @model_validator(mode="after")
    def _models_agree(self) -> Self:
        if self.single:
            if self.presence != ModelChoice() or self.positive != PositiveChoice():
                raise InvalidError("study.single_excludes")
            if any(getattr(step, "only", None) for step in self.steps):
                raise InvalidError("study.single_one_filter")
        if self.grid and (self.weights or self.boundary):
            raise InvalidError("study.grid_excludes", key="weights" if self.weights else "boundary")
        if self.uses_position and self.position is None:
            raise InvalidError("study.needs_position")
        if self.year in self.covariates:
            raise InvalidError("study.year_is_factor", column=self.year)
        if not self.is_factors_only and any(choice.terms == "auto" for choice in self.parts.values()):
            raise InvalidError("study.search_needs_factors")
        if not self.is_factors_only and self.bootstrap:
            raise InvalidError("study.bootstrap_needs_factors")
        return self

    @property
    def parts(self) -> dict[PartName, ModelChoice]:
        """The models whose means multiply to give the expected CPUE: two, or a single one."""
        return {"single": self.single} if self.single else {"presence": self.presence, "positive": self.positive}

    @property
    def is_factors_only(self) -> bool:
        """Whether this is the classical delta-GLM, which is fitted on cells in an instant."""
        return all(choice.is_factors_only for choice in self.parts.values())

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that any model takes as numbers."""
        return tuple(dict.fromkeys(name for choice in self.parts.values() for name in choice.covariates))

    @property
    def uses_position(self) -> bool:
        return self.boundary is not None or any(choice.field for choice in self.parts.values())

    @property
    def field_knots(self) -> int:
        return self.resolution if isinstance(self.resolution, int) else FIELD_KNOTS * (1 + (self.resolution == "fine"))

    @property
    def all_sources(self) -> tuple[Source, ...]:
        """The main table's sources, then those of the catches."""
        return (*self.sources, *(self.catches.sources if self.catches else ()))

    @property
    def place_files(self) -> tuple[str, ...]:
        """The files that give the index's places."""
        return tuple(name for name in (self.grid.file if self.grid else None, self.boundary) if name)

    @property
    def file_names(self) -> tuple[str, ...]:
        """Every file that the series or one of its variants reads."""
        own = [*(source.file for source in self.all_sources), *self.place_files]
        return tuple(dict.fromkeys([*own, *(name for other in self.variants.values() for name in other.file_names)]))

    @property
    def fixed_factors(self) -> tuple[str, ...]:
        """The year, then `factors`, then any other factor of the fixed terms, the weights and the strata."""
        year = (self.year,) if self.year else ()
        whole = {*year, *self.factors}
        in_terms = [
            name for choice in self.parts.values() for term in choice.listed for name in split_term(term, whole)
        ]
        weighted = self.weights.by if self.weights else ()
        return tuple(dict.fromkeys([*year, *self.factors, *in_terms, *weighted, *self.strata]))

    @property
    def chosen_factors(self) -> tuple[str, ...]:
        """The fixed factors, then those of the random terms."""
        fixed = self.fixed_factors
        terms = [term for choice in self.parts.values() for term in choice.random]
        return tuple(dict.fromkeys([*fixed, *(name for term in terms for name in split_term(term, set(fixed)))]))


def split_term(term: str, factors: set[str]) -> tuple[str, ...]:
    """The factors of `a` or `a:b`. A known factor whose own name holds a colon stays whole."""
    if term in factors:
        return (term,)
    for position in (position for position, character in enumerate(term) if character == ":"):
        if {term[:position], term[position + 1 :]} <= factors:
            return (term[:position], term[position + 1 :])
    return tuple(dict.fromkeys(part.strip() for part in term.split(":")))
