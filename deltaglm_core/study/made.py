"""What the app made for a series and what from, and what an edit took with it. None of it acts on the index."""

from typing import Literal

from pydantic import Field, JsonValue

from deltaglm_core.study.base import Name, Part
from deltaglm_core.study.models import PartName
from deltaglm_core.study.steps import Step

Choices = dict[str, JsonValue]
"""Keys of a series, as its file spells them."""


class Drafted(Part):
    """What a draft proposed: the `steps` that it added and its `models`. `inputs` says what it was made for.

    `decided` names the choices that the user refused or made otherwise. `other_steps` is a digest of the user's own
    steps at that time. A draft that is `due` is waiting to be made again.
    """

    inputs: dict[str, str] = Field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    models: Choices = Field(default_factory=dict)
    decided: tuple[str, ...] = ()
    other_steps: str = ""
    due: bool = False


class TakenTerm(Part):
    """An interaction that left a model with one of its factors, and comes back with it."""

    part: PartName
    kind: Literal["terms", "random"]
    term: Name


class Made(Part):
    """`taken` holds the weights that went with a factor, and the two models that a single one replaced.

    `weighted_strata` is a digest of the strata for which the user gave weights, if their limits have moved since.
    """

    draft: Drafted | None = None
    taken_terms: tuple[TakenTerm, ...] = ()
    taken: Choices = Field(default_factory=dict)
    weighted_strata: str = ""
