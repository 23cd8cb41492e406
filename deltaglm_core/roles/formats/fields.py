"""What the formats share: fields that are known by their names."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from deltaglm_core.roles.columns import Columns
from deltaglm_core.roles.making import NewSteps
from deltaglm_core.roles.species import Target
from deltaglm_core.study import Series
from deltaglm_core.tables.vocabulary import squeezed, word_file


def fields_of(format_name: str, columns: Iterable[str]) -> dict[str, str]:
    """The table's column for each field of fields.toml that it has."""
    known = {squeezed(name): name for name in columns}
    spellings = word_file("roles/formats/fields")[format_name].items()
    return {
        field: known[key] for field, names in spellings for key in map(squeezed, names.split()[::-1]) if key in known
    }


@dataclass(frozen=True)
class Format:
    """A table of hauls has all of `haul_fields`, and one of catches all of `catch_fields`; one table may be both.

    `with_roles` takes a series that names its tables, then the hauls, the catches, the target if the user named one,
    and the steps to add to.
    """

    name: str
    haul_fields: tuple[str, ...]
    catch_fields: tuple[str, ...]
    species_fields: tuple[tuple[str, ...], ...]
    with_roles: Callable[[Series, Columns, Columns, Target | None, NewSteps], Series]

    def holds_hauls(self, columns: Iterable[str]) -> bool:
        return fields_of(self.name, columns).keys() >= set(self.haul_fields)

    def holds_catches(self, columns: Iterable[str]) -> bool:
        return fields_of(self.name, columns).keys() >= set(self.catch_fields)

    def species_columns(self, columns: Iterable[str]) -> list[tuple[str, ...]]:
        fields = fields_of(self.name, columns)
        return [tuple(fields[field] for field in way) for way in self.species_fields if fields.keys() >= set(way)]

    def is_related(self, columns: Iterable[str]) -> bool:
        """Whether a table is of the format at all: those of ages or lengths are, and give no series."""
        return fields_of(self.name, columns).keys() >= set(self.haul_fields) & set(self.catch_fields)


def keyed(series: Series, key: list[str]) -> Series:
    """The series with these columns naming a haul, whether its catches are in the same table or another."""
    return series.changed(catches=series.catches.changed(on=key)) if series.catches else series.changed(record=key)
