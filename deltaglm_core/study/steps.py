"""The steps that prepare a table's rows. A step is known by its own key, which is written first."""

import math
from difflib import get_close_matches
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from deltaglm_core.study.base import InvalidError, Level, Name, Number, Part
from deltaglm_core.study.expression import expression_columns, parse_expression
from deltaglm_core.study.map_steps import DropPositions, Zones

MAX_LEVELS = 5_000
MAX_TACTICS = 5


def _not_nan(value: float) -> float:
    if math.isnan(value):
        raise InvalidError("steps.bound_nan")
    return value


Bound = Annotated[float, Field(strict=True), AfterValidator(_not_nan)]
"""A number, `inf` or `-inf`."""

Levels = Annotated[tuple[Level, ...], Field(min_length=1)]


class Derive(Part):
    """A column computed from others."""

    derive: Name
    expression: str

    @field_validator("expression")
    @classmethod
    def _parses(cls, expression: str) -> str:
        parse_expression(expression)
        return expression


class Bin(Part):
    """Classes of a number. Both outer edges are inside; beyond them is empty. Classes with one label are merged."""

    bin: Name
    into: Name
    edges: Annotated[tuple[Bound, ...], Field(max_length=MAX_LEVELS + 1)]
    labels: tuple[Level, ...] | None = None
    closed: Literal["left", "right"] = "right"

    @model_validator(mode="after")
    def _edges_and_labels_fit(self) -> Self:
        if len(self.edges) < 2 or any(low >= high for low, high in pairwise(self.edges)):
            raise InvalidError("steps.edges_order")
        if self.labels is not None and len(self.labels) != len(self.edges) - 1:
            raise InvalidError("steps.labels_count", classes=len(self.edges) - 1, labels=len(self.labels))
        if any(not str(label).strip() for label in self.labels or ()):
            raise InvalidError("steps.label_empty")
        return self


class Group(Part):
    """Merge or rename levels: each new level lists its old ones. The cells that end up empty get the level `empty`."""

    group: Name
    into: Name | None = None
    levels: dict[str, Levels] = Field(default_factory=dict)
    others: Literal["keep", "missing"] = "keep"
    empty: Name | None = None

    @model_validator(mode="after")
    def _groups_are_named(self) -> Self:
        if not self.levels and self.empty is None:
            raise InvalidError("steps.no_group")
        if any(not name.strip() for name in (*self.levels, self.empty or "-")):
            raise InvalidError("steps.label_empty")
        return self


class Join(Part):
    """A column of text: the values of other columns with a space between them, such as a genus and a species."""

    join: Annotated[tuple[Name, ...], Field(min_length=1)]
    into: Name


class Average(Part):
    """The mean of a column's distinct values in each combination of `per`, such as each vessel's middle year."""

    average: Name
    per: Annotated[tuple[Name, ...], Field(min_length=1)]
    into: Name


class Fill(Part):
    """A number's empty cells take the median of their year, or of the nearest year that has one."""

    fill: Name
    into: Name | None = None


class Once(Part):
    """A total that several rows repeat counts once for each combination of `per`: its repeats become 0."""

    once: Name
    per: Annotated[tuple[Name, ...], Field(min_length=1)]


class Tactics(Part):
    """How far each record aims at the series' species, from 0 to 1, by the tactic that its other catches show.

    The other species are `columns` of a wide table, or `species` of a long one. Without a `count`, the data decide.
    """

    tactics: Name
    columns: Annotated[tuple[Name, ...], Field(max_length=50)] = ()
    species: Annotated[tuple[Level, ...], Field(max_length=50)] = ()
    count: Annotated[int, Field(strict=True, ge=2, le=MAX_TACTICS)] | None = None

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if bool(self.columns) == bool(self.species):
            raise InvalidError("steps.one_of", first="columns", second="species")
        return self


class Match(Part):
    """The rows whose cell is among `values`, or `between` two ends, within those that `where` names."""

    values: Levels | None = None
    between: tuple[Bound, Bound] | None = None
    where: dict[Name, Levels] | None = None

    @model_validator(mode="after")
    def _one_test(self) -> Self:
        if (self.values is None) == (self.between is None):
            raise InvalidError("steps.one_of", first="values", second="between")
        if self.between and self.between[0] > self.between[1]:
            raise InvalidError("steps.between_order", low=self.between[0], high=self.between[1])
        return self


class Filter(Match):
    only: Literal["presence", "positive"] | None = None


# Fields are written in the reverse order of the bases, so a step's own key needs a base of its own to come first.
class _KeepKey(Part):
    keep: Name


class _DropKey(Part):
    drop: Name


class _BlankKey(Part):
    blank: Name


class Keep(Filter, _KeepKey):
    """Keep the matching rows."""


class Drop(Filter, _DropKey):
    """Drop the matching rows."""


class Blank(Match, _BlankKey):
    """Empty the matching cells, and keep their rows."""


class Rare(Part):
    """Drop the levels with fewer rows than a count, or than a share of all. Rows of one record count once."""

    rare: Name
    count: Annotated[int, Field(strict=True, ge=0)] | None = None
    share: Annotated[Number, Field(ge=0, lt=1)] | None = None

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if (self.count is None) == (self.share is None):
            raise InvalidError("steps.one_of", first="count", second="share")
        return self


class Scale(Part):
    """Intercalibration: multiply the catch of the named levels."""

    scale: Name
    factors: Annotated[dict[str, Annotated[Number, Field(gt=0)]], Field(min_length=1)]


class Distinct(Part):
    """Keep the first of the rows that are the same in every column, in the main table or in the catches."""

    distinct: Literal["rows", "catches"]


class MaxCpue(Part):
    """A record with a greater CPUE counts as a presence of unknown size. It acts once records are formed."""

    max_cpue: Annotated[Number, Field(gt=0)]


class Pool(Part):
    """Merge the records that share these columns and the chosen factors. It acts last."""

    pool: Annotated[tuple[Name, ...], Field(min_length=1)]


AnyStep = (
    Derive
    | Bin
    | Group
    | Join
    | Average
    | Once
    | Fill
    | Keep
    | Drop
    | Blank
    | Rare
    | Scale
    | Distinct
    | MaxCpue
    | Pool
    | Zones
    | DropPositions
    | Tactics
)

STEP_KINDS: dict[str, type[AnyStep]] = {next(iter(kind.model_fields)): kind for kind in AnyStep.__args__}


def step_kind(step: AnyStep | dict[str, Any]) -> str:
    """The step's own key."""
    return next(key for key in (step if isinstance(step, dict) else vars(step)) if key in STEP_KINDS)


def columns_read(step: AnyStep) -> tuple[str, ...]:
    """The columns that a step reads, its own first."""
    if isinstance(step, Derive):
        return expression_columns(step.expression)
    if isinstance(step, Zones | DropPositions):
        return step.position.columns
    if isinstance(step, Pool):
        return step.pool
    if isinstance(step, Join):
        return step.join
    if isinstance(step, Tactics):
        return step.columns
    if isinstance(step, Once):
        return (step.once, *step.per)
    if isinstance(step, Average):
        return (step.average, *step.per)
    if isinstance(step, Distinct | MaxCpue):
        return ()
    where = step.where if isinstance(step, Match) else None
    return (getattr(step, step_kind(step)), *(where or ()))


def column_made(step: AnyStep) -> str | None:
    """The column that a step adds or rewrites, the catch of an intercalibration aside."""
    if isinstance(step, Derive | Once | Zones | Tactics):
        return getattr(step, step_kind(step))
    if isinstance(step, Bin | Group | Join | Average | Fill):
        return step.into or columns_read(step)[0]
    return step.blank if isinstance(step, Blank) else None


def _of_one_kind(step: Any) -> Any:
    if isinstance(step, AnyStep):
        return step
    if not isinstance(step, dict) or not step:
        raise InvalidError("steps.not_a_step", known=list(STEP_KINDS))
    kinds = [key for key in step if key in STEP_KINDS]
    if len(kinds) > 1:
        raise InvalidError("steps.several_kinds", kinds=kinds)
    if not kinds:
        options = {key for kind in STEP_KINDS.values() for key in kind.model_fields}
        key = next((str(key) for key in step if key not in options), None)
        if key is None:
            raise InvalidError("steps.not_a_step", known=list(STEP_KINDS))
        nearest = get_close_matches(key.lower(), STEP_KINDS, n=1, cutoff=0)[0]
        raise InvalidError("steps.unknown_step", key=key, nearest=nearest)
    return step


def _tag(step: Any) -> str:
    # Unlike every key, so that the place of a fault does not take it for one.
    return f"{step_kind(step)} step"


Step = Annotated[
    Annotated[Derive, Tag("derive step")]
    | Annotated[Bin, Tag("bin step")]
    | Annotated[Group, Tag("group step")]
    | Annotated[Join, Tag("join step")]
    | Annotated[Average, Tag("average step")]
    | Annotated[Once, Tag("once step")]
    | Annotated[Fill, Tag("fill step")]
    | Annotated[Keep, Tag("keep step")]
    | Annotated[Drop, Tag("drop step")]
    | Annotated[Blank, Tag("blank step")]
    | Annotated[Rare, Tag("rare step")]
    | Annotated[Scale, Tag("scale step")]
    | Annotated[Distinct, Tag("distinct step")]
    | Annotated[MaxCpue, Tag("max_cpue step")]
    | Annotated[Zones, Tag("zones step")]
    | Annotated[DropPositions, Tag("drop_positions step")]
    | Annotated[Tactics, Tag("tactics step")]
    | Annotated[Pool, Tag("pool step")],
    Discriminator(_tag),
    BeforeValidator(_of_one_kind),
]
