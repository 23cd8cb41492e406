"""The steps that prepare a table's rows. A step is known by its first key."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Tag

from deltaglm_core.study.base import Level, Name, Part


class Derive(Part):
    derive: Name
    expression: str


class Bin(Part):
    bin: Name
    into: Name
    edges: tuple[float, ...]
    labels: tuple[Level, ...] | None = None
    closed: Literal["left", "right"] = "right"


class Group(Part):
    group: Name
    into: Name | None = None
    levels: dict[str, tuple[Level, ...]]
    others: Literal["keep", "missing"] = "keep"


class Filter(Part):
    values: tuple[Level, ...] | None = None
    between: tuple[float, float] | None = None
    where: dict[str, tuple[Level, ...]] | None = None
    only: Literal["presence", "positive"] | None = None


class Keep(Filter):
    keep: Name


class Drop(Filter):
    drop: Name


class Rare(Part):
    rare: Name
    count: int | None = None
    share: float | None = None


class Scale(Part):
    scale: Name
    factors: dict[str, float]


def _kind(step: Any) -> str | None:
    return next((key for key in ("derive", "bin", "group", "keep", "drop", "rare", "scale") if key in dict(step)), None)


Step = Annotated[
    Annotated[Derive, Tag("derive")]
    | Annotated[Bin, Tag("bin")]
    | Annotated[Group, Tag("group")]
    | Annotated[Keep, Tag("keep")]
    | Annotated[Drop, Tag("drop")]
    | Annotated[Rare, Tag("rare")]
    | Annotated[Scale, Tag("scale")],
    Discriminator(_kind),
]
