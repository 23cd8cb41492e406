"""What `deltaglm inspect` does."""

import sys
from pathlib import Path

from deltaglm_core.exports.csv_files import csv_bytes
from deltaglm_core.files import DataFile
from deltaglm_core.locale import Translator
from deltaglm_core.server.console import say, warn
from deltaglm_core.tables import read_table
from deltaglm_core.tables.describe import describe


def inspect(path: Path, t: Translator, *, sheet: str | None = None, as_csv: bool = False) -> None:
    table = read_table(DataFile.at(path, name=str(path)), sheet=sheet)
    if not as_csv:
        say(describe(table, t))
        return
    for note in (*table.notes, *(question.text for question in table.questions)):
        warn(t("cli.note", message=note))

    sys.stdout.buffer.write(csv_bytes(table.frame))
    sys.stdout.buffer.flush()
