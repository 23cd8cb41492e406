"""A series' terms as one list, whatever their kind, and the interactions that follow their factors."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from deltaglm_core.study.made import Side, TakenTerm
from deltaglm_core.study.models import ModelChoice, Smooth
from deltaglm_core.study.series import Series, split_term
from deltaglm_core.study.treatments import with_part, written_out

Kind = Literal["terms", "slopes", "smooths", "random"]
MODEL_KEYS = ("terms", "slopes", "smooths", "random", "field", "family")
"""The keys that make a model what it is. The others are its options."""
FIELD_KEYS = ("resolution", "anisotropy", "footprint")
"""The keys of a series that come and go with its field."""
SIDES: tuple[Side, ...] = ("presence", "positive")


class ListedTerm(NamedTuple):
    """A term of one model. `kind` is the key that lists it."""

    side: Side
    kind: Kind
    columns: tuple[str, ...]
    smooth: Smooth | None = None

    @property
    def place(self) -> tuple[Side, frozenset[str]]:
        """A model has at most one term in each place."""
        return self.side, frozenset(self.columns)

    @property
    def is_interaction(self) -> bool:
        return len(self.columns) > 1


def model_on(series: Series, side: Side) -> ModelChoice:
    return series.single or series.parts[side]


def has_field(series: Series) -> bool:
    return any(choice.field for choice in series.parts.values())


def is_searched(series: Series) -> bool:
    return any(choice.terms == "auto" for choice in series.parts.values())


def listed_terms(series: Series) -> list[ListedTerm]:
    """Those of the presence model, then the positive one. A search stands for the main effects."""
    if series.index is not None:
        return []
    series, factors, terms = written_out(series), set(series.chosen_factors), []
    for side in SIDES:
        model = model_on(series, side)
        terms += [ListedTerm(side, "terms", split_term(term, factors)) for term in model.listed]
        terms += [ListedTerm(side, "slopes", (column,)) for column in model.slopes]
        terms += [ListedTerm(side, "smooths", (smooth.column,), smooth) for smooth in model.curves]
        terms += [ListedTerm(side, "random", split_term(term, factors)) for term in model.random]
    return terms


def with_listed_terms(series: Series, terms: Iterable[ListedTerm]) -> Series:
    """The series with these terms and no other. Of two in one place, the later is kept."""
    terms = list(terms)
    for part in series.parts:
        keys: dict[str, list[Any]] = {"terms": [], "slopes": [], "smooths": [], "random": []}
        for term in {frozenset(term.columns): term for term in terms if part in (term.side, "single")}.values():
            is_plain = term.smooth in (None, Smooth(column=term.columns[0]))
            keys[term.kind].append(":".join(term.columns) if is_plain else term.smooth)
        series = with_part(series, part, **keys)
    return series


def with_interactions_following(before: Series, after: Series) -> tuple[Series, list[ListedTerm], list[ListedTerm]]:
    """`after`, remembering the interactions that went with a factor and with those of a returning factor back.

    The terms that went and those that came back are returned too.
    """
    if is_searched(before) or is_searched(after):
        return after, [], []
    old, new = ({term.place: term for term in listed_terms(series)} for series in (before, after))
    changed = {place for place in old.keys() | new.keys() if old.get(place) != new.get(place)}

    def follows(term: ListedTerm) -> bool:
        return term.place not in new and any((term.side, frozenset([name])) in changed for name in term.columns)

    def fits(term: ListedTerm) -> bool:
        mains = (new.get((term.side, frozenset([name]))) for name in term.columns)
        return all(main and main.kind in ("terms", term.kind) for main in mains)

    fewer = sum(term.is_interaction for term in new.values()) < sum(term.is_interaction for term in old.values())
    gone = [term for term in old.values() if fewer and term.is_interaction and follows(term)]  # not merely renamed
    waiting = [ListedTerm(term.side, term.kind, term.columns) for term in after.made.taken_terms]
    back = [term for term in waiting if follows(term) and fits(term) and term.place not in old]
    left = {term.place: term for term in (*waiting, *gone) if term not in back and term.place not in new}
    after = with_listed_terms(after, (*new.values(), *back)) if back else after
    taken = [TakenTerm.checked(side=term.side, kind=term.kind, columns=term.columns) for term in left.values()]
    return after.changed(made=after.made.changed(taken_terms=taken)), gone, back
