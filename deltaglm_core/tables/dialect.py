"""How a text file separates its fields."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from deltaglm_core.tables.damage import NoTableError
from deltaglm_core.tables.limits import check_size

SEPARATORS = ("\t", ";", "|", ",", " ")

_SAMPLED_ROWS = 100
_SCORED_ROWS = 30
_MAX_LINE_LENGTH = 2**20
_LINE = re.compile(rb"[^\r\n]{1,%d}(?:\r\n?|\n)?|\r\n?|\n" % _MAX_LINE_LENGTH)
_NUMBER = re.compile(r"\s*[+−-]?[\d.,\s]*\d(e[+-]?\d+)?\s*", re.IGNORECASE)
_LEFT_WHOLE = re.compile(r'[\t;|,"]')


@dataclass(frozen=True)
class Dialect:
    """With `padded`, spaces before a field are no part of it: columns are aligned, or quoted after a space."""

    separator: str
    padded: bool = False

    def rows(self, content: bytes, start: int = 0) -> Iterator[tuple[list[str], int]]:
        """Each row's fields, and the position at which it ends."""
        end = start

        def lines() -> Iterator[str]:
            nonlocal end
            for line in _LINE.finditer(content, start):
                if len(line[0]) >= _MAX_LINE_LENGTH:
                    check_size(columns=max(line[0].count(separator.encode()) for separator in SEPARATORS))
                    raise NoTableError("reading.not_a_table")
                end = line.end()
                yield line[0].decode()

        for row in csv.reader(lines(), delimiter=self.separator, skipinitialspace=self.padded):
            if self.padded and self.separator == " " and row[-1:] == [""]:
                row.pop()
            yield row, end


def detect_dialect(content: bytes, separator: str | None) -> Dialect:
    """The dialect that cuts the first rows most evenly and most cleanly."""
    separators = (separator,) if separator else SEPARATORS
    dialects = [Dialect(mark, padded=mark != " " and f'{mark} "'.encode() in content[:65536]) for mark in separators]
    if " " in separators:
        dialects.append(Dialect(" ", padded=True))
    scores = [_score(dialect, content) for dialect in dialects]
    if separator is None and (max(scores) == 0 or _is_one_column(content)):
        return Dialect(";")
    return dialects[scores.index(max(scores))]


def _sample(dialect: Dialect, content: bytes) -> list[list[str]]:
    try:
        return [row for row, _ in islice(dialect.rows(content), _SAMPLED_ROWS) if any(map(str.strip, row))]
    except csv.Error:
        return []


def _score(dialect: Dialect, content: bytes) -> float:
    rows = _sample(dialect, content) if content.find(dialect.separator.encode(), 0, _MAX_LINE_LENGTH) >= 0 else []
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0
    even = Counter(map(len, split)).most_common(1)[0][1] / len(rows)
    cells = [cell for row in split[:: len(split) // _SCORED_ROWS + 1] for cell in row[:50] if cell]
    clean = sum(not _LEFT_WHOLE.search(cell) or bool(_NUMBER.fullmatch(cell)) for cell in cells) / max(len(cells), 1)
    # Spaces also lie inside names, titles and numbers, so they must do clearly better than a true separator.
    return (even + len(split) / len(rows)) * (clean + 0.01) * (0.5 if dialect.separator == " " else 1)


def _is_one_column(content: bytes) -> bool:
    """Whether this is one name above numbers, whose decimal commas are then no separators."""
    rows = _sample(Dialect(";"), content)
    named = bool(rows) and len(rows[0]) == 1 and not re.search(r"[,\t| ]", rows[0][0].strip())
    return named and all(len(row) == 1 and re.fullmatch(r"-?\d+([.,]\d+)?", row[0].strip()) for row in rows[1:])
