"""A file to a table: bytes → entries → raw cells → blocks → header and rows of data → typed columns."""

import re
from dataclasses import dataclass, replace

from deltaglm_core.cache import cached
from deltaglm_core.errors import DeltaGLMError, located
from deltaglm_core.files import DataFile
from deltaglm_core.study.shared import shared_in
from deltaglm_core.study.source import Reading
from deltaglm_core.tables.blocks import Block, blocks_of
from deltaglm_core.tables.containers import entries_in
from deltaglm_core.tables.damage import NoTableError
from deltaglm_core.tables.dating import year_in
from deltaglm_core.tables.delimited import raw_text
from deltaglm_core.tables.header import with_distinct_names, with_header, with_new_names
from deltaglm_core.tables.kinds import typed_table
from deltaglm_core.tables.limits import check_size
from deltaglm_core.tables.margins import without_margins
from deltaglm_core.tables.names import fitting_columns
from deltaglm_core.tables.notes import Note
from deltaglm_core.tables.raw import Entry, RawTable
from deltaglm_core.tables.shared import shared_table, shared_tables
from deltaglm_core.tables.table import DataTable
from deltaglm_core.tables.turning import has_years_across, turned
from deltaglm_core.tables.yearly import with_year

_DETECT = Reading()
_NOTES_NAME = re.compile(r"(^|/)(read.?me|lisez.?moi|le[ei]a.?me|licen[cs]e|disclaimer)(?![a-z])", re.IGNORECASE)


def read_table(file: DataFile, *, sheet: str | None = None, read: Reading = _DETECT) -> DataTable:
    """Read one table of a file. Whatever `read` leaves out is detected; `sheet` is needed where there are several."""
    shared = shared_in(file)
    with located("common.in_file", name=file.name):
        return (
            shared_table(file.name, shared, sheet)
            if shared
            else _chosen_table(file.name, _entries_of(file), sheet, read)
        )


def read_content(
    content: bytes | str, *, name: str = "", sheet: str | None = None, read: Reading = _DETECT
) -> DataTable:
    """`read_table` for an upload that is not kept, or for text pasted from a spreadsheet."""
    check_size(unpacked=len(content))
    return _chosen_table(name, entries_in(content.encode() if isinstance(content, str) else content), sheet, read)


def tables_in(file: DataFile) -> list[str]:
    """The names of a file's tables: sheets, R objects, archive members or blocks. Empty if the file is one table."""

    def compute() -> list[str]:
        with located("common.in_file", name=file.name):
            entries = _entries_of(file)
            if len(entries) == 1:
                return [part.name for part in _parts_if_readable(entries[0], _DETECT)]
            return [name for _, names in _likely_tables(entries) for name in names]

    return shared_tables(shared) if (shared := shared_in(file)) else list(cached(("tables_in", file.digest), compute))


def _entries_of(file: DataFile) -> list[Entry]:
    return [replace(entry, digest=file.digest) for entry in entries_in(_content(file))]


def _content(file: DataFile) -> bytes:
    try:
        check_size(unpacked=file.path.stat().st_size)
        return file.path.read_bytes()
    except OSError:
        raise DeltaGLMError("common.file_unreadable", name=file.name) from None


@dataclass(frozen=True)
class _Part:
    """One of several tables in an entry, under the name that `sheet` gives it."""

    name: str
    label: str
    block: Block


def _parts(entry: Entry, raw: RawTable) -> list[_Part]:
    blocks = blocks_of(raw)
    labels = [block.label.casefold() for block in blocks]
    parts = []
    for number, block in enumerate(blocks, 1):
        if block.label and labels.count(block.label.casefold()) == 1:
            parts.append(_Part(f"{entry.name}/{block.label}".removeprefix("/"), block.label, block))
        else:
            parts.append(_Part(f"{entry.name} #{number}".strip(), f"#{number}", block))
    return parts


def _parts_if_readable(entry: Entry, read: Reading) -> list[_Part]:
    """An entry is cut up once for all its tables, and for any keys of `read` but the two that change its cells."""

    def compute() -> list[_Part]:
        try:
            return _parts(entry, entry.load(Reading(encoding=read.encoding, separator=read.separator)))
        except DeltaGLMError:  # it is told when the table is read
            return []

    key = ("parts", entry.digest, entry.name, read.encoding, read.separator)
    return cached(key, compute) if entry.digest else compute()


def _chosen_table(name: str, entries: list[Entry], sheet: str | None, read: Reading) -> DataTable:
    if sheet is not None:
        return _named_table(name, entries, sheet, read)
    if len(entries) == 1:
        return _whole_entry(name, entries[0], read)
    likely = _likely_tables(entries)
    if len(likely) > 1:
        known = [name for _, names in likely for name in names]
        raise DeltaGLMError("reading.which_sheet", known=known, first=known[0])
    table = _whole_entry(name, likely[0][0], read)
    return replace(table, notes=(Note("reading.only_table", name=likely[0][0].name), *table.notes))


def _named_table(name: str, entries: list[Entry], sheet: str, read: Reading) -> DataTable:
    names = [entry.name for entry in entries]
    if len(fitting := fitting_columns(names, sheet)) == 1 and names != [""]:
        return _whole_entry(name, entries[names.index(fitting[0])], read)
    holders = [entry for entry in entries if sheet.startswith((f"{entry.name}/", f"{entry.name} #"))]
    parts = [(entry, part) for entry in holders or entries for part in _parts_if_readable(entry, read)]
    for spellings in ([part.name for _, part in parts], [part.label for _, part in parts]):
        if len(fitting := fitting_columns(spellings, sheet)) == 1 and spellings.count(fitting[0]) == 1:
            entry, part = parts[spellings.index(fitting[0])]
            return _part_table(name, entry, part, read)
    if not parts and (names == [""] or (len(holders) == 1 and sheet.endswith(" #1"))):
        return _whole_entry(name, (holders or entries)[0], read)
    raise DeltaGLMError("reading.no_such_sheet", name=sheet, known=[*filter(None, names), *(p.name for _, p in parts)])


def _whole_entry(name: str, entry: Entry, read: Reading) -> DataTable:
    """An entry's one table, or its main one. A study that says where the header is reads all the entry from there."""
    raw = entry.load(read)
    parts = _parts(entry, raw)
    if not parts:
        return _table(name, entry, raw)
    known = [part.name for part in parts]
    if read.header_row is not None or all(part.block.joinable for part in parts):
        table = _table(name, entry, raw)
        note = Note("reading.several_tables", known=known, first=known[0])
        if _is_misread(parts, table.reading.header_row):
            note = Note("reading.read_as_one", kind="read_as_one", severity="serious", **note.values)
        return replace(table, notes=(note, *table.notes))
    main = _main_part(parts)
    if main is None:
        raise DeltaGLMError("reading.which_sheet", known=known, first=known[0])
    table = _part_table(name, entry, main, read)
    others = [part.name for part in parts if part is not main]
    return replace(table, notes=(Note("reading.main_table", name=main.name, others=others), *table.notes))


def _is_misread(parts: list[_Part], header_row: int | None) -> bool:
    """Whether reading everything under one header takes another table's rows, or takes a row of data for names."""
    if len({part.block.names for part in parts}) == 1 and all(part.block.joinable for part in parts):
        return False
    headers = [int(part.block.raw.lines[part.block.header]) for part in parts]
    main = [line for line, part in zip(headers, parts, strict=True) if not part.block.aside]
    is_stacked = len({int(part.block.raw.lines[0]) for part in parts}) > 1
    return max(headers) > (header_row or 0) if is_stacked else header_row not in main


def _main_part(parts: list[_Part]) -> _Part | None:
    """The only table that is no summary, or a first one that dwarfs the others and does not share their columns."""
    first, *others = [part for part in parts if not part.block.aside] or parts
    if any(sorted(part.block.names) == sorted(first.block.names) for part in parts if part is not first):
        return None
    return first if first.block.rows >= 4 * sum(part.block.rows for part in others) else None


def _likely_tables(entries: list[Entry]) -> list[tuple[Entry, list[str]]]:
    """The entries with rows of numbers, else those with any row, and the names of their tables."""
    judged = [(entry, name, merit) for entry in entries for name, merit in _merits(entry)]
    best = max((merit for *_, merit in judged), default=0)
    if not best:
        raise NoTableError("reading.empty")
    likely = [(entry, [name for own, name, merit in judged if own is entry and merit == best]) for entry in entries]
    return [(entry, names) for entry, names in likely if names]


def _merits(entry: Entry) -> list[tuple[str, int]]:
    """2 for a table of data, 1 for other rows, 0 for nothing. A faulty table counts, so that its fault is told."""
    highest = 1 if entry.hidden or _NOTES_NAME.search(entry.name) else 2
    try:
        raw = entry.load(_DETECT)
        if parts := _parts(entry, raw):
            return [(part.name, highest) for part in parts]
        frame = _table("", entry, raw).frame
    except DeltaGLMError as error:
        return [(entry.name, 0 if isinstance(error, NoTableError) else highest)]
    has_data = frame.shape[1] > 1 and any(c.dtype.kind == "f" and c.notna().any() for _, c in frame.items())
    return [(entry.name, min(1 + (has_data or frame.size > 500), highest))]


def _part_table(name: str, entry: Entry, part: _Part, read: Reading) -> DataTable:
    raw = part.block.raw
    reading = read.changed(encoding=raw.reading.encoding, separator=raw.reading.separator)
    table = _table(name, entry, replace(raw, reading=reading))
    year = year_in(part.block.label) or table.year_in_name
    return replace(table, sheet=part.name, aside=part.block.aside, year_in_name=year)


def _table(name: str, entry: Entry, raw: RawTable) -> DataTable:
    if not raw.columns or not len(raw):
        raise NoTableError("reading.no_rows")
    read = raw.reading
    is_new = read.header_row is None
    if raw.names is None:
        raw = with_header(_split_again(raw))
    raw = without_margins(raw)
    if read.turn or (read.turn is None and is_new and has_years_across(raw)):
        raw = turned(raw)
    raw = with_new_names(with_distinct_names(raw))
    check_size(rows=len(raw), columns=len(raw.columns))
    places = [*reversed(entry.name.split("/")), *reversed(re.split(r"[/\\]", name)[-2:]), *raw.titles]
    year = next(filter(None, map(year_in, places)), None)
    table = typed_table(name, raw, reads_traces=is_new if read.traces is None else read.traces)
    table = replace(table, form=entry.form, sheet=entry.name or None, year_in_name=year)
    return table if read.year is None else with_year(table, read.year)


def _split_again(raw: RawTable) -> RawTable:
    """A spreadsheet that expected another separator leaves each line of a CSV file whole, in its first column."""
    filled = [column for column in raw.columns if column.filled.any()]
    if len(filled) != 1 or not filled[0].matching(r"(?s:.*[,;\t].*)")[filled[0].filled].all():
        return raw
    split = raw_text("\n".join([*filled[0].at(...), ""]).encode(), raw.reading.changed(encoding=None, separator=None))
    return replace(split, reading=raw.reading).noting(*raw.notes, Note("reading.split_again"))
