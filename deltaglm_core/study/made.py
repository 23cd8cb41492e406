"""What the app made for a series and what from, and what an edit took with it. None of it acts on the index."""

import hashlib
import json
from typing import Any, Literal

from pydantic import Field, JsonValue

from deltaglm_core.study.base import Name, Part
from deltaglm_core.study.steps import Step

Side = Literal["presence", "positive"]
"""One of a delta-GLM's two models. A single model stands for both."""


class Drafted(Part):
    """A draft: the `inputs` that it was made for, the `steps` that it added, and each choice that it `proposed`.

    `decided` holds the user's own choices, which it kept; an empty one is a refusal. `other_steps` is a digest of the
    user's steps at that time. A draft that is `due` is waiting to be made again.
    """

    inputs: dict[str, str] = Field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    proposed: dict[str, str] = Field(default_factory=dict)
    decided: dict[str, str] = Field(default_factory=dict)
    other_steps: str = ""
    due: bool = False


class TakenTerm(Part):
    """An interaction that left a model with one of its factors, and comes back with it."""

    side: Side
    kind: Literal["terms", "random"]
    columns: tuple[Name, ...]


class Made(Part):
    """`taken` holds weights that went with a factor, the two models that a single one replaced, and a field's settings.

    `weighted_strata` is a digest of the strata for which the user gave weights, if their limits have moved since.
    """

    draft: Drafted | None = None
    taken_terms: tuple[TakenTerm, ...] = ()
    taken: dict[str, JsonValue] = Field(default_factory=dict)
    weighted_strata: str = ""


def digest(*values: Any) -> str:
    """A short text that tells plain values and parts of a study apart. A later version's new keys do not change it."""
    text = json.dumps(values, default=lambda part: part.model_dump(exclude_defaults=True))
    return hashlib.sha256(text.encode()).hexdigest()[:12]
