"""Stepwise selection of terms, as R's `MASS::stepAIC` does it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.cells import Cells
from deltaglm_core.models.deviances import Deviances, Trial
from deltaglm_core.models.families import Family
from deltaglm_core.models.terms import Term, contains, outermost, two_way
from deltaglm_core.progress import Progress, portion, silent
from deltaglm_core.study.models import Criterion

Terms = tuple[Term, ...]
Admissible = Callable[[Terms], bool]

_TIE = 1e-6


class Move(NamedTuple):
    """A step of a search, and the model after it. `score` is the AIC, the BIC, or the % of deviance explained."""

    action: Literal["start", "add", "drop"]
    term: Term | None
    terms: Terms
    rank: int
    deviance: float
    score: float


@dataclass(frozen=True)
class Selection:
    """The winning terms, the path from the year alone and the path from the fullest model, and which of them won.

    `barred` are the terms that would have entered but for the rule on admissible models, or for their size.
    """

    terms: Terms
    criterion: Criterion
    paths: tuple[tuple[Move, ...], ...]
    winner: int
    barred: Terms


def select_terms(
    cells: Cells,
    factors: Sequence[str],
    family: Family,
    *,
    criterion: Criterion = "aic",
    share: float = 0.01,
    admissible: Admissible | None = None,
    progress: Progress = silent,
) -> Selection:
    """Search both ways among `factors` and their two-way interactions. The first factor, the year, always stays.

    Under `"share"`, a term is worth keeping if it explains that share of the null deviance.
    """
    search = _Search(Deviances(cells, family), two_way(factors), criterion, share, admissible)
    year_alone = search.scope[:1]
    paths = [search.run(year_alone, portion(progress, 0, 0.7))]
    fullest = search.fullest(portion(progress, 0.7, 0.8))
    if fullest != year_alone:
        paths.append(search.run(fullest, portion(progress, 0.8, 1)))
    costs = [search.cost(path[-1].terms) for path in paths]
    winner = int(costs[-1] < costs[0] - _TIE)
    terms = paths[winner][-1].terms
    progress(1)
    barred = tuple(term for term in search.scope if term in search.barred and term not in terms)
    return Selection(terms, criterion, tuple(paths), winner, barred)


class _Search:
    def __init__(
        self, fits: Deviances, scope: Terms, criterion: Criterion, share: float, admissible: Admissible | None
    ) -> None:
        self.fits, self.scope, self.criterion, self.admissible = fits, scope, criterion, admissible
        self.null_deviance = fits.of(()).deviance
        self.per_column = {"aic": 2.0, "bic": float(np.log(fits.records)), "share": 0.0}[criterion]
        self.per_term = share * self.null_deviance if criterion == "share" else 0.0
        self.barred: set[Term] = set()
        self._refused: list[set[Term]] = []
        self._gains: dict[Term, float] = {}

    def run(self, terms: Terms, progress: Progress) -> tuple[Move, ...]:
        path = [self._move("start", None, terms)]
        while True:
            done = len(path) / (len(path) + len(self.scope) / 2)
            term = self._best_change(terms, lambda done=done: progress(done))  # type: ignore[misc]
            if term is None:
                return tuple(path)
            before, terms = terms, self._toggled(terms, term)
            path.append(self._move("drop" if term in before else "add", term, terms))
            # Only for Gamma, whose candidates R ranks by an approximation. R too stops on the model that it moved to.
            if self.cost(terms) > self.cost(before) + _TIE:
                return tuple(path)

    def fullest(self, progress: Progress) -> Terms:
        """Every term, or as many as can enter in turn."""
        if self.admissible is None and self._trial(self.scope) is not None:
            return self.scope
        terms = self.scope[:1]
        for position, term in enumerate(self.scope):
            progress(position / len(self.scope))
            larger = self._toggled(terms, term)
            if term in self._addable(terms) and self._allowed(larger) and self._trial(larger) is not None:
                terms = larger
        return terms

    def cost(self, terms: Terms) -> float:
        """What the search minimises."""
        trial = self.fits.of(terms)
        if self.criterion == "share":
            return trial.deviance + self.per_term * len(terms)
        family = self.fits.family
        columns = trial.rank + family.has_dispersion
        return family.aic(self.fits.cells, trial.deviance, trial.rank) + (self.per_column - 2) * columns

    def _best_change(self, terms: Terms, tick: Callable[[], None]) -> Term | None:
        """The term whose entry or removal lowers the cost most, if any does."""
        current = self.fits.of(terms)
        misfit = self._misfit_scale(current)
        own = misfit(current.deviance) + self.per_column * current.rank + self.per_term * len(terms)
        best, lowest, idle = None, own - _TIE, None
        droppable = [term for term in outermost(terms) if term != self.scope[0]]
        # The likeliest winners go first, so that the others can be given up early.
        for term in [*sorted(self._addable(terms), key=lambda term: -self._gains.get(term, np.inf)), *droppable]:
            tick()
            changed = self._toggled(terms, term)
            if term not in terms and any(refused <= set(changed) for refused in self._refused):
                continue
            to_beat = lowest - self.per_term * len(changed) if not self.fits.family.has_dispersion else np.inf
            trial = self._trial(changed, near=current, to_beat=to_beat)
            if trial is None:
                self.barred.add(term)
                continue
            cost = misfit(trial.deviance) + self.per_column * trial.rank + self.per_term * len(changed)
            self._gains[term] = own - cost
            if trial.rank == current.rank:
                idle = term if term in terms else idle
            elif cost < lowest:
                if self._allowed(changed):
                    best, lowest = term, cost - _TIE
                elif term not in terms:
                    self.barred.add(term)
                    self._refused.append(set(changed))
        # As in R, a term with no degree of freedom of its own leaves first, the last one first.
        return idle if idle and self._allowed(self._toggled(terms, idle)) else best

    def _misfit_scale(self, current: Trial) -> Callable[[float], float]:
        """How R turns a candidate's deviance into −2 × log-likelihood, up to a constant."""
        family, records = self.fits.family, self.fits.records
        if self.criterion != "share" and family.on_log_scale:
            return lambda deviance: records * float(np.log(max(deviance, 1e-300)))
        if self.criterion != "share" and family.pearson_dispersion:
            dispersion = family.dispersion(self.fits.cells, current.link, max(records - current.rank, 1))
            return lambda deviance: deviance / max(dispersion, 1e-300)
        return float

    def _trial(self, terms: Terms, *, near: Trial | None = None, to_beat: float = np.inf) -> Trial | None:
        """None if the model is too wide to fit, or leaves no record to estimate its dispersion."""
        try:
            trial = self.fits.of(terms, near=near, to_beat=to_beat, penalty=self.per_column)
        except DeltaGLMError:
            return None
        return trial if not self.fits.family.has_dispersion or trial.rank < self.fits.records else None

    def _allowed(self, terms: Terms) -> bool:
        return self.admissible is None or self.admissible(terms)

    def _addable(self, terms: Terms) -> Iterator[Term]:
        """Marginality: an interaction enters only after its main effects."""
        absent = [term for term in self.scope if term not in terms]
        return (term for term in absent if not any(contains(term, other) for other in absent))

    def _toggled(self, terms: Terms, term: Term) -> Terms:
        return tuple(other for other in self.scope if (other in terms) != (other == term))

    def _move(self, action: Literal["start", "add", "drop"], term: Term | None, terms: Terms) -> Move:
        trial = self.fits.of(terms)
        explained = 100 * (1 - trial.deviance / self.null_deviance) if self.null_deviance else 0.0
        score = explained if self.criterion == "share" else self.cost(terms)
        return Move(action, term, terms, trial.rank, trial.deviance, score)
