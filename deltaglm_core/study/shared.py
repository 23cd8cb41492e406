"""The `.deltaglm-index` file: one or more indices without their records, and perhaps the rest of their stock.

Other people's copies of DeltaGLM read these files, so a change to these classes needs a new `VERSION`.
"""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.files import DataFile
from deltaglm_core.locale import Message
from deltaglm_core.study.base import Number, Part
from deltaglm_core.study.scenario import Briefing, Scenario, Year
from deltaglm_core.study.sealed import sealed, unsealed

FORMAT, VERSION = "deltaglm-index", 1
SUFFIX = f".{FORMAT}"
MAX_BYTES = 20_000_000
CATCHES = "total catches"
"""The name of the table of a stock's catches, among those of its indices."""

_MAX_YEARS, _MAX_ITEMS = 300, 200
_ROUNDING = 1e-6


def _with_english(words: dict[str, str]) -> dict[str, str]:
    if "en" not in words:
        raise ValueError("every language falls back on English")
    return words


Label = Annotated[str, Field(max_length=500)]
Name = Annotated[Label, Field(min_length=1)]
Text = Annotated[str, Field(max_length=20_000)]
Words = Annotated[dict[Label, Text], Field(max_length=_MAX_ITEMS), AfterValidator(_with_english)]
"""Plain text by language."""
Amount = Annotated[Number, Field(ge=0, le=1e100)]
Count = Annotated[int, Field(strict=True, ge=0, le=10**15)]
Years = Annotated[tuple[Year, ...], Field(max_length=_MAX_YEARS)]


def as_sent(words: dict[str, str]) -> Message:
    return Message("shared.as_sent", text=words)


class WhatIf(Part):
    """The index, year by year, if an accepted finding were wrong."""

    label: Words
    values: tuple[Amount | None, ...]


class SharedFinding(Part):
    """`accepted` is the sender's reason for accepting it, and a question has what it `asks` and `assumes`."""

    kind: Name
    severity: Literal["serious", "warning", "note"]
    about: Label = ""
    title: Words
    message: Words
    count: Count = 0
    years: Years = ()
    accepted: Text = ""
    asks: Words | None = None
    assumes: Words | None = None
    what_ifs: Annotated[tuple[WhatIf, ...], Field(max_length=10)] = ()


class SharedIndex(Part):
    """The lists have an entry for each year. `covariance` is that of the log values.

    `table` is a digest that the indices of one table's species have in common.
    """

    name: Name
    species: Label = ""
    table: Label = ""
    kind: Literal["survey", "commercial"]
    unit: Annotated[str, Field(max_length=40)] = ""
    model: Words
    years: Annotated[Years, Field(min_length=1)]
    values: tuple[Amount | None, ...]
    covariance: tuple[tuple[Annotated[Number, Field(ge=-1e100, le=1e100)] | None, ...], ...] = ()
    records: tuple[Count, ...] = ()
    positives: tuple[Count, ...] = ()
    findings: Annotated[tuple[SharedFinding, ...], Field(max_length=_MAX_ITEMS)] = ()

    @model_validator(mode="after")
    def _lists_fit(self) -> Self:
        given = [each for each in (self.covariance, self.records, self.positives) if each]
        others = [what_if.values for finding in self.findings for what_if in finding.what_ifs]
        lengths = {len(each) for each in (self.values, *given, *self.covariance, *others)}
        if lengths != {len(self.years)} or list(self.years) != sorted(set(self.years)) or not any(self.values):
            raise ValueError("the lists do not fit the years")
        if self.covariance and not _is_covariance(self.covariance):
            raise ValueError("no errors have this covariance")
        return self


def _is_covariance(rows: tuple[tuple[float | None, ...], ...]) -> bool:
    """Whether the years that have a variance make a symmetric matrix under which no variance is negative."""
    import numpy as np  # the Home page loads this module, and opens sooner without the statistics

    matrix = np.array(rows, dtype=float)
    known = ~np.isnan(np.diag(matrix))
    matrix = matrix[np.ix_(known, known)]
    slack = _ROUNDING * np.abs(matrix).max(initial=0)
    return bool((np.abs(matrix - matrix.T) <= slack).all() and (np.linalg.eigvalsh(matrix) >= -slack).all())


class SharedStock(Part):
    """What makes a stock of a file's indices. `catches` is its total catch by year."""

    name: Name
    scenarios: Annotated[dict[Name, Scenario], Field(max_length=_MAX_ITEMS)] = Field(default_factory=dict)
    briefing: Briefing = Briefing()
    catches: Annotated[dict[Year, Amount], Field(max_length=2 * _MAX_YEARS)] = Field(default_factory=dict)


class Shared(Part):
    """`title`, `authors` and `institute` are those of the sender's study, and `program` is what wrote the file."""

    title: Text = ""
    authors: Text = ""
    institute: Text = ""
    area: Text = ""
    program: Label
    indices: Annotated[tuple[SharedIndex, ...], Field(min_length=1, max_length=_MAX_ITEMS)]
    stock: SharedStock | None = None

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        names = {index.name for index in self.indices}
        used = {name for each in (self.stock.scenarios.values() if self.stock else ()) for name in each.members}
        if len(names) < len(self.indices) or not used <= names:
            raise ValueError("the names do not fit the indices")
        return self

    @property
    def content(self) -> bytes:
        return sealed(self, form=FORMAT, version=VERSION)

    @property
    def sheets(self) -> dict[str, SharedIndex]:
        """The indices under the names that a series' `sheet` gives them."""
        return {f"{index.name} (index)" if index.name == CATCHES else index.name: index for index in self.indices}

    def index(self, sheet: str | None) -> SharedIndex:
        if sheet is None and len(self.indices) == 1:
            return self.indices[0]
        if sheet not in self.sheets:
            raise DeltaGLMError("shared.which_index", known=list(self.sheets))
        return self.sheets[sheet]


def shared_in(file: DataFile) -> Shared | None:
    """What a file shares; None if neither its name nor its first bytes say that it is such a file."""
    is_named = file.name.lower().endswith(SUFFIX)

    def read() -> Shared | None:
        try:
            with file.path.open("rb") as stream:
                head = stream.read(100)
                if not (is_named or (b"{" in head[:8] and f'"{FORMAT}"'.encode() in head)):
                    return None
                content = head + stream.read(MAX_BYTES)
        except OSError:
            raise DeltaGLMError("common.file_unreadable", name=file.name) from None
        with located("common.in_file", name=file.name):
            if len(content) > MAX_BYTES:
                raise DeltaGLMError("shared.too_large", megabytes=MAX_BYTES // 1_000_000)
            return unsealed(content, Shared, form=FORMAT, version=VERSION)

    return cached(("shared", file.digest, is_named), read)
