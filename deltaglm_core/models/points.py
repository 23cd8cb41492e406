"""Where a model is fitted or asked for a prediction: records, or the cells of a grid."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import prod
from typing import NamedTuple

import numpy as np

from deltaglm_core.arrays import Floats, Integers
from deltaglm_core.models.cells import Codes, Levels


class Needs(NamedTuple):
    """What a term reads from points."""

    factors: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    position: bool = False


def all_of(needs: Iterable[Needs]) -> Needs:
    listed = list(needs)
    return Needs(
        tuple(dict.fromkeys(name for each in listed for name in each.factors)),
        tuple(dict.fromkeys(name for each in listed for name in each.covariates)),
        any(each.position for each in listed),
    )


@dataclass(frozen=True, eq=False)
class Points:
    """Arrays that broadcast together. `x` and `y` are in km. To a random term, the code −1 is a level never seen."""

    codes: Codes
    covariates: Mapping[str, Floats] = field(default_factory=dict)
    x: Floats | None = None
    y: Floats | None = None

    @property
    def arrays(self) -> list[np.ndarray]:
        return [*self.codes.values(), *self.covariates.values(), *(a for a in (self.x, self.y) if a is not None)]

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*map(np.shape, self.arrays))

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def position(self) -> tuple[Floats, Floats]:
        if self.x is None or self.y is None:
            raise ValueError("a field needs the points' positions")
        return self.x, self.y

    def has(self, needs: Needs) -> bool:
        named = set(needs.factors) <= set(self.codes) and set(needs.covariates) <= set(self.covariates)
        return named and (self.x is not None or not needs.position)

    def only(self, needs: Needs) -> "Points":
        codes = {name: self.codes[name] for name in needs.factors}
        covariates = {name: self.covariates[name] for name in needs.covariates}
        return Points(codes, covariates, *self.position) if needs.position else Points(codes, covariates)

    def flat(self) -> "Points":
        """The same points in a list."""
        shape = self.shape
        return self._each(lambda array: np.broadcast_to(array, shape).ravel())

    def take(self, which: Integers | slice) -> "Points":
        """Some of a list of points."""
        return self._each(lambda array: array[which])

    def _each(self, change: Callable[[np.ndarray], np.ndarray]) -> "Points":
        x, y = (None if array is None else change(array) for array in (self.x, self.y))
        codes = {name: change(array) for name, array in self.codes.items()}
        return Points(codes, {name: change(array) for name, array in self.covariates.items()}, x, y)


@dataclass(frozen=True, eq=False)
class Sample:
    """One model's records. Every array has shape (records,).

    `levels` has the year first. `observed` is 0 or 1, a CPUE, or a catch whose log effort is the `offset`. A weight
    of 2 counts a record twice, and 0 leaves it out.
    """

    points: Points
    levels: Levels
    observed: Floats
    offset: Floats | None = None
    weights: Floats | None = None

    @property
    def year(self) -> str:
        return next(iter(self.levels))
