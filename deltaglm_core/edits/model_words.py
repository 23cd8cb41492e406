"""A change of models in the words of the field: families, effects, curves, interactions and fields."""

from collections.abc import Iterable, Iterator

from deltaglm_core.locale import Message
from deltaglm_core.study import Series
from deltaglm_core.study.made import Side
from deltaglm_core.study.models import DEFAULT_KNOTS
from deltaglm_core.study.terms import SIDES, ListedTerm, listed_terms, model_on
from deltaglm_core.study.treatments import family_of, with_family


def term_names(terms: Iterable[ListedTerm]) -> list[str]:
    return list({frozenset(term.columns): " × ".join(term.columns) for term in terms}.values())


def model_differences(before: Series, after: Series) -> Iterator[Message]:
    """What holds for both models is said once."""
    if before.index is not None or after.index is not None:
        return
    if (old := family_of(before)) != (new := family_of(after)):
        yield Message("edits.family", old=Message(f"changes.value_{old}"), new=Message(f"changes.value_{new}"))
        before = with_family(before, new)
    said = {side: list(_differences(before, after, side)) for side in SIDES}
    yield from (each for each in said["positive"] if each in said["presence"])
    for side, other in (SIDES, SIDES[::-1]):
        yield from (Message(f"edits.in_{side}", change=each) for each in said[side] if each not in said[other])


def _differences(before: Series, after: Series, side: Side) -> Iterator[Message]:
    then, now = model_on(before, side), model_on(after, side)
    old, new = ({term.place: term for term in listed_terms(each) if term.side == side} for each in (before, after))
    if now.terms == "auto" != then.terms:
        yield Message("edits.search")
    elif then.terms == "auto" != now.terms:
        yield Message("edits.search_ended", terms=term_names(new.values()))
    elif before.year == after.year:
        for term in sorted((old | new).values(), key=lambda term: len(term.columns)):
            if old.get(term.place, term)[1::2] != term[1::2] or (term.place in old) != (term.place in new):
                yield _term(old.get(term.place), new.get(term.place), " × ".join(term.columns))
    if then.field != now.field:
        yield (
            Message("edits.field", kind=Message(f"changes.value_{now.field}"))
            if now.field
            else Message("edits.no_field")
        )


def _term(old: ListedTerm | None, new: ListedTerm | None, name: str) -> Message:
    what = "interaction" if (old and old.is_interaction) or (new and new.is_interaction) else "effect"
    if old and new:
        return Message(f"edits.{what}_changed", term=name, old=_form(old), new=_form(new))
    return (
        Message(f"edits.{what}_added", term=name, form=_form(new))
        if new
        else Message(f"edits.{what}_removed", term=name)
    )


def _form(term: ListedTerm) -> Message:
    if term.smooth is None:
        return Message("edits.as_fixed" if term.is_interaction and term.kind == "terms" else f"edits.as_{term.kind}")
    curve = Message("edits.as_cycle" if term.smooth.period else "edits.as_smooths")
    return (
        curve
        if term.smooth.knots == DEFAULT_KNOTS
        else Message("edits.with_knots", curve=curve, count=term.smooth.knots)
    )


def method_name(series: Series) -> Message:
    if series.single and series.method == "delta":
        return Message("common.single")
    return Message(f"columns.method_{'ready_made' if series.index else series.method}")
