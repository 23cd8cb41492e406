"""What became of each column: used, asked about, tested and harmless, or left aside for a reason."""

from collections.abc import Iterator
from contextlib import suppress

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks.gathering import gathered_status
from deltaglm_core.draft.choices import term_key
from deltaglm_core.draft.redraft import draft_record
from deltaglm_core.draft.screening import lineage, screened, used_columns
from deltaglm_core.draft.unused import suspects, untested
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Message
from deltaglm_core.study.steps import Filter, columns_read
from deltaglm_core.tables.names import fitting_columns

_FATES = (
    "used",
    "asked",
    "refused",
    "harmless",
    "of_catch",
    "stands_for_year",
    "names_records",
    "too_empty",
    "constant",
    "untested",
)


def column_fates(analysis: Analysis, name: str) -> dict[str, str]:
    """One fate for every column of a series' table of hauls. It fits the series."""
    candidates, status = screened(analysis, name), gathered_status(analysis, name, fit="always")
    series, draft = analysis.study.series[name], draft_record(analysis, name)
    proposed = draft.proposed if draft else {}
    fates = dict.fromkeys(analysis.table(name).frame, "used")
    keys = (*series.record, *(series.catches.on if series.catches else ()))
    keys += tuple(column for step in series.steps if isinstance(step, Filter) for column in columns_read(step))
    unused = {each.name for each in untested(analysis, name)}
    fates |= {column: each.objection for column, each in candidates.items() if each.objection and not each.is_testable}
    fates |= {column: "used" for key in keys for column in fitting_columns(fates, key)}
    fates |= dict.fromkeys(unused, "untested")
    with suppress(DeltaGLMError):
        found = suspects(analysis, name)
        fates |= {column: "refused" if term_key(series, [column]) in proposed else "harmless" for column in unused}
        fates |= {column: "asked" for each in found for column in (each.candidate.name, *each.alike)}
    fates |= {each.about: "asked" for each in status.findings if each.kind == "comparable"}
    return {column: fates[column] for column in analysis.table(name).frame}


def accounts(analysis: Analysis, name: str) -> Iterator[Message]:
    """A sentence for each fate that some column has."""
    fates = column_fates(analysis, name)
    series = analysis.study.series[name]
    # These may be tested or asked about too.
    used = {*used_columns(analysis, name), *series.record, *lineage(series, series.year or ""), series.effort}
    for fate in _FATES:
        if columns := [column for column, own in fates.items() if own == fate or (fate == "used" and column in used)]:
            yield Message(f"draft.columns_{fate}", columns=columns, count=len(columns))
