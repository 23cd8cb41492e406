"""The tables that the current series reads, and the changes to them."""

from dataclasses import dataclass
from typing import Any

from deltaglm_core.exports.bundle import base_name
from deltaglm_core.roles.next_file import with_source_replaced
from deltaglm_core.roles.uploads import Upload, read_uploads, settled_reading
from deltaglm_core.study import Series
from deltaglm_core.study.source import Source
from deltaglm_core.tables import DataTable, tables_in
from pages.ui.visit import Visit

Uploads = list[tuple[str, bytes]]


@dataclass(frozen=True)
class Slot:
    """A source's place among a series' main tables or its catches: 0 for the first, then the appended ones."""

    position: int
    source: Source
    of_catches: bool = False

    @property
    def label(self) -> str:
        return label_of(self.source)

    @property
    def key(self) -> str:
        return f"catches_{self.position}" if self.of_catches else str(self.position)

    def filled(self, series: Series, *sources: Source) -> Series:
        """The series with another source in this place, or with none."""

        def among(old: tuple[Source, ...]) -> tuple[Source, ...]:
            return (*old[: self.position], *sources, *old[self.position + 1 :])

        if self.of_catches and series.catches:
            return series.changed(catches=series.catches.with_sources(among(series.catches.sources)))
        return series.with_sources(among(series.sources))


def label_of(source: Source) -> str:
    name = base_name(source.file)
    return f"{name} › {source.sheet}" if source.sheet else name


def slots(series: Series) -> list[Slot]:
    found = [Slot(position, source) for position, source in enumerate(series.sources)]
    catches = series.catches.sources if series.catches else ()
    return found + [Slot(position, source, of_catches=True) for position, source in enumerate(catches)]


def kept_tables(visit: Visit, uploads: Uploads) -> list[Upload]:
    """Keep uploaded files, and read every table in them."""
    return _read(visit, [visit.add_file(name, content) for name, content in sorted(uploads)])


def tables_of(visit: Visit, name: str) -> list[DataTable]:
    return [upload.table for upload in _read(visit, [name])]


def _read(visit: Visit, names: list[str]) -> list[Upload]:
    """A faulty sheet among good ones is told of, and left out."""
    uploads, faults = read_uploads(visit.analysis, names)
    visit.problem = next(iter(faults), visit.problem)
    return uploads


def other_sheets(visit: Visit) -> list[Source]:
    """The tables in the current series' files that it does not read yet."""
    used = [(slot.source.file, slot.source.sheet) for slot in slots(visit.series)]
    files = dict.fromkeys(file for file, sheet in used if sheet)
    listed = [(file, sheet) for file in files for sheet in tables_in(visit.workspace.files.find(file))]
    return [Source(file=file, sheet=sheet) for file, sheet in listed if (file, sheet) not in used]


def reread(visit: Visit, *chosen: Slot, **keys: Any) -> None:
    """Read tables with other keys of `read`, in every series that reads them. If one fails, nothing changes."""
    study, name = visit.study, visit.series_name
    for slot in chosen:
        table = visit.analysis.source(slot.source.changed(read=slot.source.read.changed(**keys)))
        source = slot.source.changed(read=settled_reading(table))
        study = with_source_replaced(study, slot.source, source)
        study = study.with_series(name, slot.filled(study.series[name], source))
    visit.change(study)


def set_series(visit: Visit, series: Series) -> None:
    visit.change(visit.study.with_series(visit.series_name, series))
