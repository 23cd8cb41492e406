"""Changing a series' factors together with the terms, weights and strata that use them."""

from collections.abc import Sequence
from typing import Any

from deltaglm_core.study.map_steps import Zones
from deltaglm_core.study.series import Series, split_term
from deltaglm_core.study.steps import Bin, Group, column_made, columns_read


def with_factors(series: Series, factors: Sequence[str]) -> Series:
    """The series with these factors beside the year. A new one joins the listed terms as a main effect."""
    before = set(series.chosen_factors)
    after = tuple(dict.fromkeys([*([series.year] if series.year else []), *factors]))
    gone, added = before - set(after), [name for name in after if name not in before]
    changes: dict[str, Any] = {"factors": after, "strata": [name for name in series.strata if name not in gone]}
    for part, choice in series.parts.items():
        keys: dict[str, Any] = {"random": [term for term in choice.random if gone.isdisjoint(split_term(term, before))]}
        if isinstance(choice.terms, tuple):
            staying = [term for term in choice.terms if gone.isdisjoint(split_term(term, before))]
            mains = [term for term in staying if len(split_term(term, before)) == 1]
            new = [name for name in added if name not in choice.covariates]
            keys["terms"] = (*mains, *new, *(term for term in staying if term not in mains)) or after[:1]
        changes[part] = choice.changed(**keys)
    if series.weights and not gone.isdisjoint(series.weights.by):
        changes["weights"] = None
    return series.changed(**changes)


def without_factor(series: Series, name: str) -> Series:
    return with_factors(series, [other for other in series.chosen_factors if other != name])


def with_factor_replaced(series: Series, old: str, new: str) -> Series:
    """The series with another column wherever `old` was a factor or a covariate."""
    factors = set(series.chosen_factors)

    def swapped(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(new if name == old else name for name in names))

    changes: dict[str, Any] = {"factors": swapped(series.factors), "strata": swapped(series.strata)}
    if series.year == old:
        changes["year"] = new
    for part, choice in series.parts.items():
        listed = {key: terms for key, terms in (("terms", choice.listed), ("random", choice.random)) if terms}
        renamed = {
            key: tuple(dict.fromkeys(":".join(swapped(split_term(term, factors))) for term in terms))
            for key, terms in listed.items()
        }
        smooths = [
            (new if each == old else each) if isinstance(each, str) else each.changed(column=swapped([each.column])[0])
            for each in choice.smooths
        ]
        changes[part] = choice.changed(**renamed, slopes=swapped(choice.slopes), smooths=smooths)
    changes["at"] = {swapped([name])[0]: value for name, value in series.at.items()}
    changes["habitat"] = series.habitat and swapped(series.habitat)
    if series.weights:
        changes["weights"] = series.weights.changed(by=[new if name == old else name for name in series.weights.by])
    return series.changed(**changes)


def unused_classes(series: Series) -> list[str]:
    """The new columns of classes or groups that are no factor, and that nothing else reads."""
    read = {name for step in series.steps for name in columns_read(step)}
    read |= {
        *series.chosen_factors,
        *series.covariates,
        *series.record,
        *([series.species.column] if series.species else []),
    }
    made = (column_made(step) for step in series.steps if isinstance(step, Bin | Group | Zones))
    return [name for name in dict.fromkeys(made) if name and name not in read]
