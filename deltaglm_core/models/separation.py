"""Separation: the cells whose probability of presence is 0 or 1 in the limit.

Most are found by counting: a level, or a combination of levels in an interaction, with no catch or no absence. Setting
those aside may leave others in the same state, which are found in further rounds. What remains shows as fitted
probabilities at 0 or 1, and a linear programme settles it. The other cells then have a finite fit of their own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import prod

import numpy as np
from scipy import sparse
from scipy.special import expit

from deltaglm_core.arrays import Floats, Integers, Mask, sum_by
from deltaglm_core.models.cells import Cells, Codes, Levels
from deltaglm_core.models.design import Design, look_up
from deltaglm_core.models.matrix import Span
from deltaglm_core.models.terms import Term, contains, with_margins

NEVER = np.iinfo(np.int16).max
_ZERO = 1e-6


@dataclass(frozen=True)
class SeparatedLevel:
    """A level, or a combination of levels, where the probability of presence is 0 or 1.

    If it is not so `outright`, it is so only outside the levels that were found before it.
    """

    levels: dict[str, str]
    probability: int
    outright: bool


@dataclass(frozen=True, eq=False)
class JointSeparation:
    """Separation that no single level shows, among the cells of `span`.

    The coefficients run off to infinity within `directions`, shape (columns, any). Each row of `moves` is a separated
    cell's design row in those directions, signed so that it grows.
    """

    span: Span
    directions: Floats
    moves: Floats

    def sign(self, design: Design, codes: Codes) -> Floats:
        """A cell goes to 1 only if every way of running off takes it there. Any other that moves goes to 0."""
        from scipy.optimize import nnls

        estimable = design.estimable(self.span, codes)
        rows = np.stack([design.times(direction, codes)[estimable] for direction in self.directions.T], axis=-1)
        moving = np.abs(rows).max(axis=1) > _ZERO
        distinct, kind = np.unique(np.round(rows[moving], 9), axis=0, return_inverse=True)
        rising = np.array([nnls(self.moves.T, row)[1] < _ZERO for row in distinct], dtype=bool)
        signs, sign = np.zeros(len(rows)), np.zeros(estimable.shape)
        signs[moving] = np.where(rising[kind], 1.0, -1.0)
        sign[estimable] = signs
        return sign


@dataclass(frozen=True, eq=False)
class Separation:
    """For each term concerned, the round in which each of its levels was found to have no catch, or no absence."""

    no_catch: dict[Term, Integers] = field(default_factory=dict)
    no_absence: dict[Term, Integers] = field(default_factory=dict)
    joint: JointSeparation | None = None

    def __bool__(self) -> bool:
        return bool(self.no_catch or self.no_absence or self.joint)

    def rounds(self, codes: Codes) -> tuple[Integers, Integers]:
        """The first round that sends each cell to 0, and the first that sends it to 1."""
        return _first_round(self.no_catch, codes), _first_round(self.no_absence, codes)

    def sign(self, design: Design, codes: Codes) -> Floats:
        """−1 where the limit is 0, +1 where it is 1, else 0. The earlier round decides, and a tie goes to 0."""
        to_zero, to_one = self.rounds(codes)
        jointly = self.joint.sign(design, codes) if self.joint else 0.0
        return np.where(to_one < to_zero, 1.0, np.where(to_zero < NEVER, -1.0, jointly))

    def named(self, levels: Levels) -> Iterator[SeparatedLevel]:
        """The separated levels, less the combinations that one of their own levels accounts for."""
        for probability, tables in enumerate((self.no_catch, self.no_absence)):
            for term, table in tables.items():
                codes = dict(zip(term, np.nonzero(table < NEVER), strict=True))
                margins = {margin: rounds for margin, rounds in tables.items() if contains(term, margin)}
                own = _first_round(margins, codes) > table[table < NEVER]
                for position in np.flatnonzero(own):
                    cell = tuple(codes[name][position] for name in term)
                    names = {name: levels[name][code] for name, code in zip(term, cell, strict=True)}
                    yield SeparatedLevel(names, probability, outright=table[cell] == 1)


def _first_round(tables: dict[Term, Integers], codes: Codes) -> Integers:
    first = np.array(NEVER, dtype=np.int16)
    for term, table in tables.items():
        first = np.minimum(first, look_up(table, term, codes))
    return first


def separate_by_counting(cells: Cells, terms: Sequence[Term]) -> tuple[Separation, Mask]:
    """The separation that counts reveal, and the cells that it leaves to be fitted."""
    separation, remaining = Separation(), np.ones(len(cells), dtype=bool)
    shapes = {term: [len(cells.levels[factor]) for factor in term] for term in with_margins(terms)}
    positions = {term: np.ravel_multi_index([cells.codes[f] for f in term], shape) for term, shape in shapes.items()}
    for round_number in range(1, NEVER):
        presences, absences = cells.presences * remaining, cells.absences * remaining
        settled = np.zeros(len(cells), dtype=bool)
        for term, shape in shapes.items():
            caught, missed = (sum_by(positions[term], counts, prod(shape)) > 0 for counts in (presences, absences))
            for tables, pure in ((separation.no_catch, missed & ~caught), (separation.no_absence, caught & ~missed)):
                if pure.any():
                    tables.setdefault(term, np.full(shape, NEVER, dtype=np.int16))[pure.reshape(shape)] = round_number
                    settled |= pure[positions[term]]
        if not settled.any():
            break
        remaining &= ~settled
    return separation, remaining


def joint_separation(design: Design, cells: Cells, link: Floats, span: Span) -> JointSeparation | None:
    """The cells that some change of coefficients takes towards their observed 0 or 1 while it moves no other.

    `link` is a fit to `cells`, whose design has that `span`. Only cells that it has taken to 0 or 1 are candidates.
    """
    misfit = np.where(cells.presences > 0, expit(-link), 0) + np.where(cells.absences > 0, expit(link), 0)
    separated = misfit * (cells.presences + cells.absences) < 1e-4
    separated &= (cells.presences == 0) | (cells.absences == 0)
    while separated.any():
        others = Span(design.matrix(cells.where(~separated)))
        if others.rank == span.rank:
            break
        free, candidates = others.null_vectors(), cells.where(separated)
        moves = design.matrix(candidates).times(free) * np.where(candidates.presences > 0, 1.0, -1.0)[:, None]
        axes = np.linalg.svd(moves, full_matrices=False)[2][: span.rank - others.rank].T
        moves, kind = np.unique(np.round(moves @ axes, 10), axis=0, return_inverse=True)
        movable = _movable(moves)
        if movable.all():
            return JointSeparation(span, free @ axes, moves)
        separated[separated] = movable[kind]
    return None


def _movable(moves: Floats) -> Mask:
    """The rows that one vector z can make positive in `moves`·z while it makes none negative."""
    from scipy.optimize import linprog

    count, width = moves.shape
    # Maximise Σ gain, where 0 ≤ gain ≤ 1 and each row moves by at least its gain.
    programme = linprog(
        np.concatenate([np.zeros(width), -np.ones(count)]),
        A_ub=sparse.hstack([-sparse.csr_array(moves), sparse.eye_array(count)]),
        b_ub=np.full(count, _ZERO),
        bounds=[(-1e3, 1e3)] * width + [(0, 1)] * count,
    )
    return programme.x[width:] > 0.5
