"""A series' models: their families and terms, and the places over which they make the index."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from deltaglm_core.study.base import InvalidError, Name, Number, Part
from deltaglm_core.study.source import Source

PartName = Literal["presence", "positive", "single"]
Criterion = Literal["aic", "bic", "share"]
PositiveFamily = Literal["lognormal", "gamma"]
SingleFamily = Literal["tweedie", "negative_binomial"]
FamilyName = PositiveFamily | SingleFamily
Correction = Literal["residual", "fit", "none"]
Style = Literal["modern", "classical"]
FieldKind = Literal["spatial", "spatiotemporal", "ar1"]

DEFAULT_KNOTS = 10
MAX_KNOTS = 50
FIELD_KNOTS = 200
MAX_FIELD_KNOTS = 1_600


class Smooth(Part):
    """A curve in one column. With a `period`, its two ends join, as December and January do."""

    column: Name
    knots: Annotated[int, Field(ge=3, le=MAX_KNOTS)] = DEFAULT_KNOTS
    period: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _period_has_length(self) -> Self:
        if self.period and self.period[0] >= self.period[1]:
            raise InvalidError("study.period_order", column=self.column)
        if self.period and self.knots < 4:
            raise InvalidError("study.cyclic_knots", column=self.column)
        return self


class ModelChoice(Part):
    """One model's terms, or how to search for them.

    Without `terms`, it has the main effect of every chosen factor that it does not use in another way.
    """

    terms: tuple[Name, ...] | Literal["auto"] | None = None
    slopes: tuple[Name, ...] = ()
    smooths: tuple[Name | Smooth, ...] = ()
    random: tuple[Name, ...] = ()
    field: FieldKind | None = None
    criterion: Criterion = "aic"
    share: Annotated[Number, Field(gt=0, lt=1)] = 0.01
    keep_years: bool = False

    @field_validator("terms", "random")
    @classmethod
    def _terms_name_factors(cls, terms: tuple[str, ...] | str | None) -> tuple[str, ...] | str | None:
        for term in terms if isinstance(terms, tuple) else ():
            if not all(part.strip() for part in term.split(":")):
                raise InvalidError("study.bad_term", term=term)
        return terms

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.terms == "auto" and not self.is_factors_only:
            raise InvalidError("study.search_needs_factors")
        fixed = {frozenset(term.split(":")) for term in self.listed}
        both = [term for term in self.random if frozenset(term.split(":")) in fixed]
        both += [name for name in self.covariates if self.covariates.count(name) > 1 or name in self.listed]
        if both:
            raise InvalidError("study.term_twice", term=both[0])
        return self

    @property
    def listed(self) -> tuple[str, ...]:
        """The fixed terms written out, if any."""
        return self.terms if isinstance(self.terms, tuple) else ()

    @property
    def curves(self) -> tuple[Smooth, ...]:
        """The smooths, each in full."""
        return tuple(Smooth(column=smooth) if isinstance(smooth, str) else smooth for smooth in self.smooths)

    @property
    def covariates(self) -> tuple[str, ...]:
        return (*self.slopes, *(smooth.column for smooth in self.curves))

    @property
    def is_factors_only(self) -> bool:
        """Whether fixed factors are all that it has, so that it is fitted on cells and its terms can be searched."""
        return not (self.slopes or self.smooths or self.random or self.field)


class PositiveChoice(ModelChoice):
    family: PositiveFamily = "lognormal"
    correction: Correction = "residual"
    yearly_variance: bool = False

    @model_validator(mode="after")
    def _correction_applies(self) -> Self:
        if self.correction == "fit" and self.family == "lognormal" and not self.is_factors_only:
            raise InvalidError("study.fit_correction")
        return self


class SingleChoice(ModelChoice):
    """One model of the catch, zeros included, with the effort as its offset."""

    family: SingleFamily

    @property
    def is_factors_only(self) -> bool:
        return False


class Position(Part):
    """Two columns: `longitude` and `latitude` in degrees, or `x` and `y` in km."""

    longitude: Name | None = None
    latitude: Name | None = None
    x: Name | None = None
    y: Name | None = None

    @model_validator(mode="after")
    def _is_one_pair(self) -> Self:
        given = {key for key, column in self if column is not None}
        if given not in ({"longitude", "latitude"}, {"x", "y"}) or len(set(self.columns)) < 2:
            raise InvalidError("study.position_pair")
        return self

    @property
    def in_degrees(self) -> bool:
        return self.longitude is not None

    @property
    def columns(self) -> tuple[str, ...]:
        """The eastward column, then the northward one."""
        return tuple(column for column in (self.longitude, self.latitude, self.x, self.y) if column is not None)


class GridFile(Source):
    """A row for each place of the index. `area` is one of its columns, or one number for every row."""

    area: Name | Annotated[Number, Field(gt=0)] | None = None
