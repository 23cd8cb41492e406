"""What one part of a model is asked to fit."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from deltaglm_core.models.families import Family
from deltaglm_core.models.penalised import FIELD_KNOTS
from deltaglm_core.models.terms import Term, factors_of, in_order, term_name
from deltaglm_core.study.models import FieldKind, Smooth

TermKind = Literal["fixed", "slope", "smooth", "random", "field"]


class AnyTerm(NamedTuple):
    """A term of any kind. `columns` are its factors or its covariate; a field has none."""

    kind: TermKind
    columns: tuple[str, ...]

    @property
    def name(self) -> str:
        return term_name(self.columns) or self.kind


@dataclass(frozen=True)
class Formula:
    """A family and its terms, with columns spelled as the table spells them. `terms` are the fixed factors' terms."""

    family: Family
    terms: tuple[Term, ...]
    slopes: tuple[str, ...] = ()
    smooths: tuple[Smooth, ...] = ()
    random: tuple[Term, ...] = ()
    field: FieldKind | None = None
    field_knots: int = FIELD_KNOTS

    @property
    def is_factors_only(self) -> bool:
        """Whether it is fitted on cells, by the quick path."""
        return self.family.part != "single" and not (self.slopes or self.smooths or self.random or self.field)

    @property
    def factors(self) -> tuple[str, ...]:
        """The factors of the fixed terms."""
        return factors_of(self.terms)

    @property
    def covariates(self) -> tuple[str, ...]:
        return (*self.slopes, *(smooth.column for smooth in self.smooths))

    @property
    def all_terms(self) -> tuple[AnyTerm, ...]:
        """Every term, in the order in which they enter a sequential table."""
        return (
            *(AnyTerm("fixed", term) for term in self.terms),
            *(AnyTerm("slope", (column,)) for column in self.slopes),
            *(AnyTerm("smooth", (smooth.column,)) for smooth in self.smooths),
            *(AnyTerm("random", term) for term in self.random),
            *([AnyTerm("field", ())] if self.field else []),
        )

    @property
    def text(self) -> str:
        """The terms, much as R writes them: `year + zone + s(depth) + (1|vessel)`."""
        spelling = {"smooth": "s({})", "random": "(1|{})", "field": f"field({self.field})"}
        return " + ".join(spelling.get(term.kind, "{}").format(term.name) for term in self.all_terms)

    def with_terms(self, terms: Iterable[Term]) -> "Formula":
        """The same with other fixed terms."""
        return replace(self, terms=in_order(terms))

    def only(self, kept: Collection[AnyTerm]) -> "Formula":
        """The same with some of its terms. An interaction is the same whatever the order of its factors."""
        wanted = {(term.kind, frozenset(term.columns)) for term in kept}

        def stays(kind: TermKind, *columns: str) -> bool:
            return (kind, frozenset(columns)) in wanted

        return replace(
            self,
            terms=tuple(term for term in self.terms if stays("fixed", *term)),
            slopes=tuple(column for column in self.slopes if stays("slope", column)),
            smooths=tuple(smooth for smooth in self.smooths if stays("smooth", smooth.column)),
            random=tuple(term for term in self.random if stays("random", *term)),
            field=self.field if stays("field") else None,
        )
