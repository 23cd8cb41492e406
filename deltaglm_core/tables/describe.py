"""How a table was read, in words: for `deltaglm inspect` and the Data page."""

import pandas as pd

from deltaglm_core.locale import Message, Translator
from deltaglm_core.tables.encodings import ENCODINGS
from deltaglm_core.tables.levels import level_text, levels_of
from deltaglm_core.tables.table import DataTable

_MARKS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space", "|": "bar", ":": "colon", ".": "point", "": "none"}
_KINDS = {"f": "reading.kind_numbers", "M": "reading.kind_dates"}
_LEVELS_SHOWN = 4
_MAX_LEVEL_LENGTH = 24


def mark_name(mark: str) -> Message:
    """A separator, or a decimal or thousands mark, as a word."""
    return Message(f"reading.mark_{_MARKS[mark]}")


def settings(table: DataTable) -> list[tuple[Message, Message | str]]:
    """What was detected or declared, as labels and values."""
    read = table.reading
    found: list[tuple[str, Message | str | None]] = [
        ("reading.label_form", Message(f"reading.form_{table.form}")),
        ("reading.label_sheet", table.sheet),
        ("reading.label_encoding", read.encoding and ENCODINGS.get(read.encoding, read.encoding)),
        ("reading.label_separator", read.separator and mark_name(read.separator)),
        ("reading.label_decimal", read.decimal and mark_name(read.decimal)),
        ("reading.label_thousands", read.thousands and mark_name(read.thousands)),
        ("reading.label_header", str(read.header_row) if read.header_row else None),
        ("reading.label_dates", read.dates and Message(f"reading.order_{read.dates}")),
    ]
    return [(Message(label), value) for label, value in found if value]


def column_summary(table: DataTable, t: Translator) -> pd.DataFrame:
    """A row for each column: its name, its kind, its empty cells and what it holds."""
    rows = [
        (name, t(_KINDS.get(column.dtype.kind, "reading.kind_text")), int(column.isna().sum()), _contents(column, t))
        for name, column in table.frame.items()
    ]
    headers = ("reading.column", "reading.kind", "reading.empty_cells", "reading.contents")
    return pd.DataFrame(rows, columns=[t(header) for header in headers])


def _contents(column: pd.Series, t: Translator) -> str:
    if column.isna().all():
        return ""
    if column.dtype.kind == "M":
        return t("reading.range", low=str(column.min().date()), high=str(column.max().date()))
    if column.dtype.kind == "f":
        low, high = (level_text(x) if x.is_integer() else t.number(x, digits=5) for x in (column.min(), column.max()))
        return t("reading.range", low=low, high=high)
    levels = levels_of(column).categories
    shown = [" ".join(level[:_MAX_LEVEL_LENGTH].split()) for level in levels[:_LEVELS_SHOWN]]
    return t("reading.levels", count=len(levels), levels=", ".join(shown + ["…"] * (len(levels) > _LEVELS_SHOWN)))


def describe(table: DataTable, t: Translator) -> str:
    """The whole account, as plain text."""
    t = t.plain
    size = t("reading.size", count=len(table.frame), columns=Message("reading.columns", count=table.frame.shape[1]))
    lines = [t("reading.setting", label=table.name, value=size), ""]
    lines += [t("reading.setting", label=label, value=value) for label, value in settings(table)]
    summary = column_summary(table, t)
    cells = [list(summary.columns), *([name, kind, t.count(n), rest] for name, kind, n, rest in summary.to_numpy())]
    widths = [max(len(row[position]) for row in cells) for position in range(3)]
    lines.append("")
    lines += [f"{a:<{widths[0]}}  {b:<{widths[1]}}  {c:>{widths[2]}}  {d}".rstrip() for a, b, c, d in cells]
    for heading, messages in (
        ("reading.notes", table.notes),
        ("reading.questions", [question.text for question in table.questions]),
    ):
        if messages:
            lines += ["", t(heading), *(f"- {t(message)}" for message in messages)]
    return "\n".join(lines)
