"""Model terms. A term is a tuple of factors: one for a main effect, more for an interaction."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

Term = tuple[str, ...]


class AnyTerm(NamedTuple):
    """A term of any kind, by name: `fixed`, or an `ExtraTerm`'s kind. `columns` are its factors or its covariate."""

    kind: str
    columns: tuple[str, ...]

    @property
    def name(self) -> str:
        return term_name(self.columns) or self.kind


def term_name(term: Term) -> str:
    return ":".join(term)


def formula(terms: Iterable[Term]) -> str:
    return " + ".join(map(term_name, terms))


def in_order(terms: Iterable[Term]) -> tuple[Term, ...]:
    """Main effects in the order given, then interactions, each once: R's order."""
    distinct: dict[frozenset[str], Term] = {}
    for term in terms:
        distinct.setdefault(frozenset(term), term)
    return tuple(sorted(distinct.values(), key=len))


def factors_of(terms: Iterable[Term]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(factor for term in terms for factor in term))


def contains(outer: Term, inner: Term) -> bool:
    """Whether `outer` is an interaction that has `inner` as a margin."""
    return set(inner) < set(outer)


def outermost(terms: Sequence[Term]) -> tuple[Term, ...]:
    """The terms that no other contains. They alone decide what a model can fit."""
    margins = {frozenset(part) for term in terms for size in range(len(term)) for part in combinations(term, size)}
    return tuple(term for term in terms if frozenset(term) not in margins)


def with_margins(terms: Iterable[Term]) -> tuple[Term, ...]:
    """The terms and all their margins: the same model, written hierarchically."""
    return in_order(part for term in terms for size in range(1, len(term) + 1) for part in combinations(term, size))


def main_effects(factors: Iterable[str]) -> tuple[Term, ...]:
    return tuple((factor,) for factor in factors)


def two_way(factors: Sequence[str]) -> tuple[Term, ...]:
    """Every main effect and every interaction of two factors."""
    return (*main_effects(factors), *combinations(factors, 2))
