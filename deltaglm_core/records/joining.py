"""What the joining of hauls and catches left unmatched, or may have matched wrongly."""

from collections.abc import Sequence

import numpy as np

from deltaglm_core.arrays import Floats, Integers, Mask
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding, adding
from deltaglm_core.locale import Message
from deltaglm_core.records.keys import Link, agreed, as_read, codes_of, combined, key_text
from deltaglm_core.records.ledger import Line
from deltaglm_core.records.remedies import joining_also_on
from deltaglm_core.records.samples import by_share, sample
from deltaglm_core.records.sheet import Sheet
from deltaglm_core.study import Series
from deltaglm_core.study.steps import Drop
from deltaglm_core.tables.levels import as_typed


def _unmatched_rows(hauls: Sheet, catches: Sheet, link: Link) -> tuple[Mask, Mask]:
    """The catch rows that match no haul of the file, and the remaining hauls that have no catch row."""
    orphan = catches.kept & (link.haul_of_catch(np.ones(len(hauls), dtype=bool)) < 0)
    return orphan, hauls.kept & (link.hauls >= 0) & ~np.isin(link.hauls, link.catches)


def join_report(
    hauls: Sheet, catches: Sheet, link: Link, series: Series, starts: Sequence[int]
) -> tuple[list[Line], list[Finding]]:
    """The last lines of the catches' ledger, and findings on keys that are unmatched or seem to match another haul.

    `starts` are the appended catch files' first rows.
    """
    on = series.catches.on if series.catches else ()
    orphan, bare = _unmatched_rows(hauls, catches, link)
    haul = link.haul_of_catch(hauls.kept)
    joined = catches.kept & (haul >= 0)
    lines = [
        Line("set_aside", Message("ledger.catch_without_haul"), int(orphan.sum())),
        Line("set_aside", Message("ledger.haul_gone"), int((catches.kept & ~orphan & ~joined).sum())),
    ]
    lines = [*(line for line in lines if line.rows), Line("kept", Message("ledger.joined"), int(joined.sum()))]
    findings = []
    if count := int(orphan.sum()):
        keys = key_text(as_read(catches, on), on, np.flatnonzero(orphan))
        message = Message("records.catches_unmatched", count=count, file=catches.name, keys=keys)
        findings.append(
            Finding(
                "catches_unmatched", message, count, sample(catches, orphan, *on), severity=by_share(catches, count)
            )
        )
    if bare.any():
        findings.append(_bare_hauls(hauls, bare, on, catches.name))
    if len(wrong := _of_other_year(hauls, catches, haul, joined, series.year)):
        keys, year = key_text(as_read(catches, on), on, wrong), series.year or ""
        message = Message("records.catches_of_other_year", count=len(wrong), column=year, keys=keys)
        remedies = (joining_also_on(series, year),)
        findings.append(
            Finding("catches_of_other_year", message, len(wrong), None, remedies, severity="serious", about=year)
        )
    elif starts and len(shared := _in_two_files(catches, haul, joined, series, starts)):
        message = Message(
            "records.catches_in_two_files", count=len(shared), keys=key_text(as_read(hauls, on), on, shared)
        )
        findings.append(Finding("catches_in_two_files", message, len(shared), severity="serious"))
    return lines, findings


def _bare_hauls(hauls: Sheet, bare: Mask, on: Sequence[str], file: str) -> Finding:
    """It is never serious: a table that lists the target's catches alone rightly leaves many hauls without a row."""
    count, remedies = int(bare.sum()), []
    if len(on) == 1 and count < hauls.kept.sum():
        values = tuple(as_typed(level) for level in hauls.levels(on[0])[bare].unique())
        remedies.append(adding(Message("checks.drop_hauls"), Drop(drop=on[0], values=values)))
    keys = key_text(as_read(hauls, on), on, np.flatnonzero(bare))
    message, severity = (
        Message("records.hauls_bare", count=count, file=file, keys=keys),
        by_share(hauls, count, serious=np.inf),
    )
    return Finding("hauls_bare", message, count, sample(hauls, bare, *on), tuple(remedies), severity=severity)


def _of_other_year(hauls: Sheet, catches: Sheet, haul: Integers, joined: Mask, year: str | None) -> Integers:
    """The joined catch rows whose year is not their haul's, as the files hold them."""
    hauls, catches = as_read(hauls, ()), as_read(catches, ())
    if not (year and hauls.has(year) and catches.has(year)):
        return np.array([], dtype=np.int64)
    rows = np.flatnonzero(joined)
    return rows[abs(_years(hauls, year)[haul[rows]] - _years(catches, year)[rows]) > 0]


def _in_two_files(catches: Sheet, haul: Integers, joined: Mask, series: Series, starts: Sequence[int]) -> Integers:
    """The hauls that have catches of one species in several files."""
    rows = np.flatnonzero(joined)
    parts = [haul[rows]]
    if series.species and catches.has(series.species.column):  # a file for each species shares its hauls rightly
        parts.append(codes_of(catches.column(series.species.column))[rows])
    ids = combined(parts)
    _, spread = agreed(np.searchsorted(starts, rows, side="right"), ids, len(rows))
    return np.unique(haul[rows][spread[ids]])


def _years(sheet: Sheet, column: str) -> Floats:
    try:
        return sheet.years(column)
    except DeltaGLMError:
        return np.full(len(sheet), np.nan)  # not years, unless a step makes them so
