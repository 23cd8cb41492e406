"""Where every row of a file went."""

from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from deltaglm_core.locale import Message, Translator

Outcome = Literal["set_aside", "merged", "changed", "kept"]


@dataclass(frozen=True)
class Line:
    """The rows that one step or rule took. `step` counts from 1; a rule has none.

    `empty_in` is the column for whose empty cells they went. `one_model` says that they only left one model.
    """

    outcome: Outcome
    reason: Message
    rows: int
    step: int | None = None
    empty_in: str | None = None
    one_model: bool = False


@dataclass(frozen=True)
class Ledger:
    """The lines' rows add up to `total`, the file's rows. A second table has a ledger of its own, `catches`."""

    file: str
    total: int
    lines: tuple[Line, ...] = ()
    catches: "Ledger | None" = None

    def rows(self, outcome: Outcome) -> int:
        return sum(line.rows for line in self.lines if line.outcome == outcome)

    def continued(self, *lines: Line) -> "Ledger":
        """The ledger with the rows so far kept shared out among further lines."""
        return replace(self, lines=(*(line for line in self.lines if line.outcome != "kept"), *lines))

    def table(self, t: Translator) -> pd.DataFrame:
        """One row a line, under English headers. `remaining` is what the line left for the next."""
        t = t.plain
        entries = []
        for ledger in filter(None, (self, self.catches)):
            remaining = ledger.total
            for line in ledger.lines:
                remaining -= line.rows
                left = None if line.outcome == "kept" else remaining
                outcome = t(f"ledger.outcome_{line.outcome}")
                entries.append((ledger.file, line.step, t(line.reason), outcome, line.rows, left))
        table = pd.DataFrame(entries, columns=["file", "step", "reason", "outcome", "rows", "remaining"])
        return table.astype({"step": "Int64", "remaining": "Int64"})

    def display_table(self, t: Translator) -> pd.DataFrame:
        """The table under headings in the reader's language, naming the file only where there are two."""
        table = self.table(t).drop(columns=[] if self.catches else ["file"])
        return table.rename(columns=lambda name: t(f"ledger.heading_{name}"))
