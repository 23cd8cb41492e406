"""What one part of a model is asked to fit."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from deltaglm_core.models.families import Family
from deltaglm_core.models.penalised import ExtraTerm, Field, Random, Smooth
from deltaglm_core.models.terms import AnyTerm as AnyTerm
from deltaglm_core.models.terms import Term, factors_of, in_order, term_name
from deltaglm_core.study import models as study


@dataclass(frozen=True, init=False)
class Formula:
    """A family, the fixed factors' `terms` and the `extra` ones, with columns spelled as the table spells them."""

    family: Family
    terms: tuple[Term, ...]
    extra: tuple[ExtraTerm, ...] = ()

    def __init__(
        self, family: Family, terms: tuple[Term, ...], extra: tuple[ExtraTerm, ...] = (), random: tuple[Term, ...] = ()
    ) -> None:
        vars(self).update(family=family, terms=terms, extra=tuple(dict.fromkeys((*extra, *map(Random, random)))))

    @property
    def is_factors_only(self) -> bool:
        """Whether it is fitted on cells, by the quick path."""
        return self.family.part != "single" and not self.extra

    @property
    def factors(self) -> tuple[str, ...]:
        """The factors of the fixed terms."""
        return factors_of(self.terms)

    @property
    def covariates(self) -> tuple[str, ...]:
        return tuple(name for term in self.extra for name in term.needs(year="").covariates)

    @property
    def slopes(self) -> tuple[str, ...]:
        return tuple(term.name for term in self.extra if term.kind == "slope")

    @property
    def smooths(self) -> tuple[study.Smooth, ...]:
        return tuple(study.Smooth(**vars(term)) for term in self.extra if isinstance(term, Smooth))

    @property
    def random(self) -> tuple[Term, ...]:
        return tuple(term.columns for term in self.extra if term.kind == "random")

    @property
    def field(self) -> study.FieldKind | None:
        return next((term.over_years for term in reversed(self.extra) if isinstance(term, Field)), None)

    @property
    def field_knots(self) -> int:
        return max((term.knots for term in self.extra if isinstance(term, Field)), default=0)

    @property
    def all_terms(self) -> tuple[AnyTerm, ...]:
        """Every term, in the order in which they enter a sequential table."""
        return (*(AnyTerm("fixed", term) for term in self.terms), *dict.fromkeys(term.key for term in self.extra))

    @property
    def text(self) -> str:
        """The terms, much as R writes them: `year + zone + s(depth) + (1|vessel)`."""
        extra = {term.key: term.spelling.format(term.name) for term in self.extra}
        return " + ".join([*map(term_name, self.terms), *extra.values()])

    def with_terms(self, terms: Iterable[Term]) -> "Formula":
        """The same with other fixed terms."""
        return replace(self, terms=in_order(terms))

    def with_extra(self, *terms: ExtraTerm) -> "Formula":
        """The same with more terms, which come before any field."""
        return replace(self, extra=tuple(sorted((*self.extra, *terms), key=lambda term: term.kind == "field")))

    def only(self, kept: Collection[AnyTerm]) -> "Formula":
        """The same with some of its terms. An interaction is the same whatever the order of its factors."""
        wanted = {(term.kind, frozenset(term.columns)) for term in kept}
        terms = tuple(term for term in self.terms if ("fixed", frozenset(term)) in wanted)
        extra = tuple(term for term in self.extra if (term.kind, frozenset(term.columns)) in wanted)
        return Formula(self.family, terms, extra)
