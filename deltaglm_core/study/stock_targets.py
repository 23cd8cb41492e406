"""Which series are surely of different species. One species has many names, so no two are surely of the same."""

from collections.abc import Iterable
from typing import NamedTuple

from deltaglm_core.study.series import Series
from deltaglm_core.study.steps import column_made


class Target(NamedTuple):
    """A species, and where it is named: in a `column` of a table, or in the table's header if that is empty."""

    table: tuple[str, str | None]
    column: str
    name: str

    @property
    def spelling(self) -> str:
        return spelling(self.name)


def spelling(name: str) -> str:
    return " ".join(name.split()).casefold()


def target_of(series: Series) -> Target | None:
    """None for a catch that steps compute, and for a ready-made index that names no species."""
    if series.index:
        return Target((series.subject.table, None), "species", series.subject.species) if series.subject else None
    source = series.catches or series
    table = source.file, source.sheet
    if series.species:
        level = series.species.target
        name = str(int(level) if isinstance(level, float) and level.is_integer() else level)
        return Target(table, series.species.column.casefold(), name)
    is_read = all(column_made(step) != series.catch for step in series.steps)
    return Target(table, "", series.catch) if series.catch and is_read else None


def are_different_species(one: Series, other: Series) -> bool:
    """Two targets in one column, or two columns of catches of which neither counts the other's fish."""
    first, second = target_of(one), target_of(other)
    if not (first and second) or (first.table, first.column) != (second.table, second.column):
        return False
    is_count = not first.column and (one.catch == other.number or other.catch == one.number)
    return first.spelling != second.spelling and not is_count


def differs_from_any(series: Series, others: Iterable[Series]) -> bool:
    return any(are_different_species(series, other) for other in others)
