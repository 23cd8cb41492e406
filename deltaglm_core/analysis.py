"""A study joined to its files: the way to every result.

    file → table → rows → records → fits → index → scenarios

Each stage is cached under the digests of its files and the choices that it depends on, so a change recomputes only what
lies after it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

from deltaglm_core.cache import cached, is_cached
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.files import Files, FolderFiles
from deltaglm_core.indices.model import IndexModel
from deltaglm_core.indices.ready_made import ready_made_series
from deltaglm_core.indices.result import SeriesResult
from deltaglm_core.indices.series import compute_series, fit_series
from deltaglm_core.indices.specification import PlaceFiles, Specification, is_per_km2, specify
from deltaglm_core.locale import Message
from deltaglm_core.models.cells import Tally
from deltaglm_core.progress import Progress, silent
from deltaglm_core.records import Records, Rows, build_records, prepare_rows
from deltaglm_core.scenarios import ScenarioResult, compute_scenario
from deltaglm_core.study import Series, Study, load_study
from deltaglm_core.study.shared import SharedIndex, shared_in
from deltaglm_core.study.source import Source
from deltaglm_core.tables import DataTable, append_tables, read_table

T = TypeVar("T")
Stage = Literal["rows", "records", "model", "series"]

# A stage's key holds every key of the series but those listed here as first used by a later stage, or by none. A key
# that is in no list therefore recomputes everything, and can never leave a stale index.
_NEVER_COMPUTED = frozenset({"kind", "unit", "subject", "draft", "made", "robustness", "variants"})
_NEVER_COMPUTED |= {"catch_is_cpue", "roles", "unsure"}
_AFTER_MODELS = _NEVER_COMPUTED | {"bootstrap", "cv"}
_AFTER_RECORDS = _AFTER_MODELS | {"factors", "presence", "positive", "single", "weights", "strata", "method"}
_AFTER_RECORDS |= {"grid", "boundary", "at", "habitat", "resolution", "anisotropy", "footprint"}
_AFTER_ROWS = _AFTER_RECORDS | {"empty_catch", "position"}
_NAMING_FILES = frozenset({"file", "sheet", "read", "append"})  # these enter by their files' digests


@dataclass(frozen=True)
class Analysis:
    """The results of a study, computed on demand. Every method raises `DeltaGLMError` for a fault in the input."""

    study: Study
    files: Files

    def series(self, name: str, *, progress: Progress = silent) -> SeriesResult:
        """A series' index, with the models behind it."""

        def compute(series: Series) -> SeriesResult:
            if series.index is not None:
                return ready_made_series(self.rows(name), series, self.shared_index(name))
            fit, files = lambda report: self.model(name, progress=report), self._place_files(series)
            return compute_series(self.records(name), series, fit, files=files, progress=progress)

        return self._stage(name, self.series_key(name), compute)

    def model(self, name: str, *, progress: Progress = silent) -> IndexModel:
        """A series' fits, even where they give no year an index and `series` refuses them."""

        def compute(series: Series) -> IndexModel:
            return fit_series(self.records(name), series, self._place_files(series), progress=progress)

        return self._stage(name, self.model_key(name), compute)

    def specification(self, name: str) -> Specification:
        """A series' choices, checked against its records and its places, with nothing fitted or searched."""
        key = ("specification", self.model_key(name))
        return self._stage(name, key, lambda each: specify(Tally(self.records(name)), each, self._place_files(each)))

    def scenario(self, name: str) -> ScenarioResult:
        """A scenario's combined index. Changing a scenario never refits a model."""
        if name not in self.study.scenarios:
            raise DeltaGLMError("study.no_such_scenario", name=name, known=list(self.study.scenarios))
        scenario = self.study.scenarios[name]
        indices = {member: self.series(member).index for member in scenario.members}
        commercial = {member for member in indices if self.study.series[member].kind == "commercial"}
        with located("common.in_scenario", name=name):
            return compute_scenario(scenario, indices, commercial=commercial)

    def with_series(self, name: str, series: Series) -> "Analysis":
        """The analysis with one series added or replaced: for variants and what-ifs."""
        return Analysis(self.study.with_series(name, series), self.files)

    def shared_index(self, name: str) -> SharedIndex | None:
        """What a series' file says of its index, if that is a shared one."""
        series = self._series(name)
        shared = shared_in(self.files.find(series.file)) if series.index and not series.append else None
        return shared.index(series.sheet) if shared else None

    def source(self, source: Source) -> DataTable:
        """One file's table, as read."""
        file = self.files.find(source.file)
        return cached(self._source_key(source), lambda: read_table(file, sheet=source.sheet, read=source.read))

    def table(self, name: str) -> DataTable:
        """A series' main table, with the files appended to it."""
        return self._stacked(name, self._series(name).sources)

    def catches(self, name: str) -> DataTable | None:
        """A series' second table, if it has one."""
        catches = self._series(name).catches
        return self._stacked(name, catches.sources) if catches else None

    def rows(self, name: str) -> Rows:
        """A series' rows after its steps."""
        key = self._rows_key(name)
        return self._stage(name, key, lambda each: prepare_rows(self.table(name), each, catches=self.catches(name)))

    def records(self, name: str) -> Records:
        """The records that a series' models see."""
        return self._stage(name, self.records_key(name), lambda series: build_records(self.rows(name), series))

    def cached(self, stage: Stage, name: str, compute: Callable[[], T], *choices: Hashable) -> T:
        """What `compute` makes of one stage of a series, computed once.

        The function is known by its code, not by the variables that it closes over: whatever it reads besides the
        stage goes in `choices`.
        """
        keys = {"rows": self._rows_key, "records": self.records_key, "model": self.model_key, "series": self.series_key}
        return cached((compute.__module__, compute.__code__, keys[stage](name), *choices), compute)

    def is_computed(self, name: str) -> bool:
        """Whether `series(name)` would return at once."""
        return is_cached(self.series_key(name))

    def records_key(self, name: str) -> Hashable:
        """A cache key for anything computed from a series' records."""
        series = self._series(name)
        columns = series.chosen_factors, series.covariates, series.uses_position, series.single is None
        return ("records", self._rows_key(name), _keys_but(series, _AFTER_RECORDS), columns)

    def model_key(self, name: str) -> Hashable:
        """A cache key for anything computed from a series' fits."""
        series = self._series(name)
        with _in_series(name):
            places = [self.files.find(file).digest for file in series.place_files]
        # The unit is only a label, but for saying that the index is per km², which decides whether it has a total.
        return ("model", self.records_key(name), _keys_but(series, _AFTER_MODELS), is_per_km2(series), *places)

    def series_key(self, name: str) -> Hashable:
        """A cache key for anything computed from a series' result."""
        return ("series", self.model_key(name), _keys_but(self._series(name), _NEVER_COMPUTED))

    def _stage(self, name: str, key: Hashable, compute: Callable[[Series], T]) -> T:
        with _in_series(name):
            return cached(key, lambda: compute(self._series(name)))

    def _stacked(self, name: str, sources: tuple[Source, ...]) -> DataTable:
        with _in_series(name):
            if len(sources) == 1:
                return self.source(sources[0])
            key = ("table", *map(self._source_key, sources))
            return cached(key, lambda: append_tables([self.source(source) for source in sources]))

    def _place_files(self, series: Series) -> PlaceFiles:
        return PlaceFiles(
            self.source(series.grid) if series.grid else None,
            self.files.find(series.boundary) if series.boundary else None,
        )

    def _rows_key(self, name: str) -> Hashable:
        series = self._series(name)
        with _in_series(name):
            sources = [self._source_key(source) for source in series.all_sources]
        return ("rows", *sources, _keys_but(series, _AFTER_ROWS))

    def _source_key(self, source: Source) -> Hashable:
        return ("source", self.files.find(source.file).digest, source.fingerprint(*Source.model_fields))

    def _series(self, name: str) -> Series:
        if name not in self.study.series:
            raise DeltaGLMError("study.no_such_series", name=name, known=list(self.study.series))
        return self.study.series[name]


def _keys_but(series: Series, later: frozenset[str]) -> str:
    return series.fingerprint(*(Series.model_fields.keys() - later - _NAMING_FILES))


@contextmanager
def _in_series(name: str) -> Iterator[None]:
    try:
        yield
    except DeltaGLMError as error:
        if error.series_name is None:  # an earlier stage may have said so
            error.series_name, error.message = name, Message("common.in_series", name=name, message=error.message)
        raise


def analyse(study: Study, folder: str | Path = ".") -> Analysis:
    """The analysis of a study whose file names are taken from `folder`."""
    return Analysis(study, FolderFiles(Path(folder)))


def open_study(path: str | Path) -> Analysis:
    """The analysis of a TOML study file, whose file names are taken from its own folder."""
    return analyse(load_study(path), Path(path).parent)
