"""A series: one survey or fleet, from its file to its index."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from deltaglm_core.study.base import InvalidError, Level, Name, Number, Part
from deltaglm_core.study.source import Catches, Source, Stack
from deltaglm_core.study.steps import Step

Criterion = Literal["aic", "bic", "share"]
Family = Literal["lognormal", "gamma"]
Correction = Literal["residual", "fit", "none"]
Method = Literal["delta", "nominal", "stratified", "robson", "per_stratum"]

_MODELLING_KEYS = ("catch", "effort", "species", "record", "catches", "factors", "weights", "bootstrap")


class Species(Part):
    column: Name
    target: Level


class ModelChoice(Part):
    """One model's terms, or how to search for them. Without `terms`: the main effect of every chosen factor."""

    terms: tuple[Name, ...] | Literal["auto"] | None = None
    criterion: Criterion = "aic"
    share: Annotated[Number, Field(gt=0, lt=1)] = 0.01
    keep_years: bool = False

    @field_validator("terms")
    @classmethod
    def _terms_name_factors(cls, terms: tuple[str, ...] | str | None) -> tuple[str, ...] | str | None:
        for term in terms if isinstance(terms, tuple) else ():
            if not all(part.strip() for part in term.split(":")):
                raise InvalidError("study.bad_term", term=term)
        return terms

    @property
    def listed(self) -> tuple[str, ...]:
        """The terms written out, if any."""
        return self.terms if isinstance(self.terms, tuple) else ()


class PositiveChoice(ModelChoice):
    family: Family = "lognormal"
    correction: Correction = "residual"


class Weights(Part):
    """Each row is the levels of `by`, then their weight. With `areas`, the weights are areas and give a total."""

    by: Annotated[tuple[Name, ...], Field(min_length=1)]
    rows: tuple[tuple[Level, ...], ...] = ()
    areas: bool = False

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
    species: Species | None = None
    record: tuple[Name, ...] = ()
    catches: Catches | None = None
    empty_catch: Literal["auto", "zero", "set_aside"] = "auto"
    steps: tuple[Step, ...] = ()
    factors: tuple[Name, ...] = ()
    presence: ModelChoice = ModelChoice()
    positive: PositiveChoice = PositiveChoice()
    weights: Weights | None = None
    method: Method = "delta"
    strata: tuple[Name, ...] = ()
    bootstrap: Bootstrap | None = None
    index: Name | None = None
    se: Name | None = None
    cv: Annotated[Number, Field(gt=0, le=10)] | None = None
    variants: dict[Name, "Series"] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _modelled_or_ready_made(self) -> Self:
        if self.index is None:
            for key in ("se", "cv"):
                if getattr(self, key) is not None:
                    raise InvalidError("study.needs_index", key=key)
        else:
            for key in (*_MODELLING_KEYS, "presence", "positive", "method", "strata"):
                if getattr(self, key) != Series.model_fields[key].default:
                    raise InvalidError("study.index_excludes", key=key)
        if any(variant.variants for variant in self.variants.values()):
            raise InvalidError("study.nested_variants")
        return self

    @property
    def all_sources(self) -> tuple[Source, ...]:
        """The main table's sources, then those of the catches."""
        return (*self.sources, *(self.catches.sources if self.catches else ()))

    @property
    def file_names(self) -> tuple[str, ...]:
        """Every file that the series or one of its variants reads."""
        own = [source.file for source in self.all_sources]
        return tuple(dict.fromkeys([*own, *(name for other in self.variants.values() for name in other.file_names)]))

    @property
    def chosen_factors(self) -> tuple[str, ...]:
        """The year, then `factors`, then any other factor of the terms, the weights and the strata."""
        year = (self.year,) if self.year else ()
        whole = {*year, *self.factors}
        terms = (*self.presence.listed, *self.positive.listed)
        in_terms = [factor for term in terms for factor in split_term(term, whole)]
        weighted = self.weights.by if self.weights else ()
        return tuple(dict.fromkeys([*year, *self.factors, *in_terms, *weighted, *self.strata]))


def split_term(term: str, factors: set[str]) -> tuple[str, ...]:
    """The factors of `a` or `a:b`. A known factor whose own name holds a colon stays whole."""
    if term in factors:
        return (term,)
    for position in (position for position, character in enumerate(term) if character == ":"):
        if {term[:position], term[position + 1 :]} <= factors:
            return (term[:position], term[position + 1 :])
    return tuple(dict.fromkeys(part.strip() for part in term.split(":")))
