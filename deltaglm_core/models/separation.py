"""Separation: the cells whose probability of presence is 0 or 1 in the limit.

Most are found by counting: a level, or a combination of levels in an interaction, with no catch or no absence. Setting
those aside may leave others in the same state, which are found in further rounds. What remains shows as fitted
probabilities at 0 or 1, and a linear programme settles it. The other cells then have a finite fit of their own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.special import expit

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.models.cells import Cells, Codes, Levels
from deltaglm_core.models.design import Design, look_up
from deltaglm_core.models.matrix import Span
from deltaglm_core.models.terms import Term, contains, with_margins

NEVER = np.iinfo(np.int16).max
_ZERO = 1e-6


@dataclass(frozen=True)
class SeparatedLevel:
    """A level, or a combination of levels, where the probability of presence is 0 or 1."""

    levels: dict[str, str]
    probability: int


@dataclass(frozen=True, eq=False)
class Separation:
    """For each term concerned, the round in which each of its levels was found to have no catch, or no absence.

    `direction` is the way in which the coefficients run off to infinity for the cells that counting does not find.
    """

    no_catch: dict[Term, Integers] = field(default_factory=dict)
    no_absence: dict[Term, Integers] = field(default_factory=dict)
    direction: Floats | None = None

    def __bool__(self) -> bool:
        return bool(self.no_catch or self.no_absence) or self.direction is not None

    def rounds(self, codes: Codes) -> tuple[Integers, Integers]:
        """The first round that sends each cell to 0, and the first that sends it to 1."""
        return _first_round(self.no_catch, codes), _first_round(self.no_absence, codes)

    def sign(self, design: Design, codes: Codes) -> Floats:
        """−1 where the limit is 0, +1 where it is 1, else 0. The earlier round decides, and a tie goes to 0."""
        to_zero, to_one = self.rounds(codes)
        drifting = np.zeros(())
        if self.direction is not None:
            drifting = design.times(self.direction, codes)
            drifting = np.where(np.abs(drifting) > _ZERO, np.sign(drifting), 0.0)
        return np.where(to_one < to_zero, 1.0, np.where(to_zero < NEVER, -1.0, drifting))

    def named(self, levels: Levels) -> Iterator[SeparatedLevel]:
        """The separated levels, less the combinations that one of their own levels accounts for."""
        for probability, tables in enumerate((self.no_catch, self.no_absence)):
            for term, table in tables.items():
                codes = dict(zip(term, np.nonzero(table < NEVER), strict=True))
                margins = {margin: rounds for margin, rounds in tables.items() if contains(term, margin)}
                own = np.broadcast_to(_first_round(margins, codes) == NEVER, codes[term[0]].shape)
                for position in np.flatnonzero(own):
                    yield SeparatedLevel({name: levels[name][codes[name][position]] for name in term}, probability)


def _first_round(tables: dict[Term, Integers], codes: Codes) -> Integers:
    first = np.array(NEVER, dtype=np.int16)
    for term, table in tables.items():
        first = np.minimum(first, look_up(table, term, codes))
    return first


def separate_by_counting(cells: Cells, terms: Sequence[Term]) -> tuple[Separation, Mask]:
    """The separation that counts reveal, and the cells that it leaves to be fitted."""
    separation, remaining = Separation(), np.ones(len(cells), dtype=bool)
    for round_number in range(1, NEVER):
        presences, absences = cells.presences * remaining, cells.absences * remaining
        settled = np.zeros(len(cells), dtype=bool)
        for term in with_margins(terms):
            caught, missed = cells.totals(presences, term) > 0, cells.totals(absences, term) > 0
            for tables, pure in ((separation.no_catch, missed & ~caught), (separation.no_absence, caught & ~missed)):
                if pure.any():
                    tables.setdefault(term, np.full(pure.shape, NEVER, dtype=np.int16))[pure] = round_number
                    settled |= look_up(pure, term, cells.codes)
        if not settled.any():
            break
        remaining &= ~settled
    return separation, remaining


def diverging_direction(design: Design, cells: Cells, link: Floats, rank: int) -> Floats | None:
    """A change of coefficients that takes as many cells as possible towards their observed 0 or 1 and moves no other.

    `link` is a fit to `cells`, whose design has that `rank`. Only cells that it has taken to 0 or 1 are candidates.
    """
    misfit = np.where(cells.presences > 0, expit(-link), 0) + np.where(cells.absences > 0, expit(link), 0)
    suspect = misfit * (cells.presences + cells.absences) < 1e-4
    suspect &= (cells.presences == 0) | (cells.absences == 0)
    if not suspect.any():
        return None
    others = Span(design.matrix(cells.where(~suspect)))
    if others.rank == rank:
        return None
    from scipy.optimize import linprog

    free = others.null_vectors()
    candidates = cells.where(suspect)
    moves = design.matrix(candidates).times(free) * np.where(candidates.presences > 0, 1.0, -1.0)[:, None]
    moves = np.unique(np.round(moves, 9), axis=0)
    count, width = moves.shape
    # Maximise Σ gain, where 0 ≤ gain ≤ 1 and each candidate moves by at least its gain.
    programme = linprog(
        np.concatenate([np.zeros(width), -np.ones(count)]),
        A_ub=sparse.hstack([-sparse.csr_array(moves), sparse.eye_array(count)]),
        b_ub=np.zeros(count),
        bounds=[(-1e4, 1e4)] * width + [(0, 1)] * count,
    )
    return free @ programme.x[:width] if programme.success and programme.fun < -0.5 else None
