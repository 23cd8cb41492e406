"""Changing a series' factors together with the terms, weights and strata that use them."""

from collections.abc import Sequence
from typing import Any

from deltaglm_core.study.series import Series, split_term
from deltaglm_core.study.steps import Bin, Group, column_made, columns_read


def with_factors(series: Series, factors: Sequence[str]) -> Series:
    """The series with these factors beside the year. A new one joins the listed terms as a main effect."""
    before = set(series.chosen_factors)
    after = tuple(dict.fromkeys([*([series.year] if series.year else []), *factors]))
    gone, added = before - set(after), [name for name in after if name not in before]
    changes: dict[str, Any] = {"factors": after, "strata": [name for name in series.strata if name not in gone]}
    for model in ("presence", "positive"):
        choice = getattr(series, model)
        if isinstance(choice.terms, tuple):
            staying = [term for term in choice.terms if gone.isdisjoint(split_term(term, before))]
            mains = [term for term in staying if len(split_term(term, before)) == 1]
            terms = (*mains, *added, *(term for term in staying if term not in mains))
            changes[model] = choice.changed(terms=terms or after[:1])
    if series.weights and not gone.isdisjoint(series.weights.by):
        changes["weights"] = None
    return series.changed(**changes)


def without_factor(series: Series, name: str) -> Series:
    return with_factors(series, [other for other in series.chosen_factors if other != name])


def with_factor_replaced(series: Series, old: str, new: str) -> Series:
    """The series with another column wherever `old` was a factor."""
    factors = set(series.chosen_factors)

    def swapped(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(new if name == old else name for name in names))

    changes: dict[str, Any] = {"factors": swapped(series.factors), "strata": swapped(series.strata)}
    if series.year == old:
        changes["year"] = new
    for model in ("presence", "positive"):
        choice = getattr(series, model)
        if choice.listed:
            terms = (":".join(swapped(split_term(term, factors))) for term in choice.listed)
            changes[model] = choice.changed(terms=tuple(dict.fromkeys(terms)))
    if series.weights:
        changes["weights"] = series.weights.changed(by=[new if name == old else name for name in series.weights.by])
    return series.changed(**changes)


def unused_classes(series: Series) -> list[str]:
    """The new columns of classes or groups that are no factor, and that nothing else reads."""
    read = {name for step in series.steps for name in columns_read(step)}
    read |= {*series.chosen_factors, *series.record, *([series.species.column] if series.species else [])}
    made = (column_made(step) for step in series.steps if isinstance(step, Bin | Group))
    return [name for name in dict.fromkeys(made) if name and name not in read]
