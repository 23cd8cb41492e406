"""From files to a proposed study: the one way in for the Data page and for `deltaglm draft`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Language, Message, Translator
from deltaglm_core.roles.reasons import reasons_for
from deltaglm_core.roles.series import propose_series
from deltaglm_core.roles.uploads import read_uploads
from deltaglm_core.roles.yearly_tables import catch_tables
from deltaglm_core.study.study import free_name


@dataclass(frozen=True)
class Proposal:
    """`analysis` holds the study with its new series, `names`. `faults` are those of sheets that could not be read,
    and `notes` say what became of the tables that gave no series.

    A series lacks its year or its catch if no column could be found for it.
    """

    analysis: Analysis
    names: tuple[str, ...]
    faults: tuple[DeltaGLMError, ...]
    notes: tuple[Message, ...]

    def reasons(self, name: str) -> list[Message]:
        return list(reasons_for(self.analysis, name))


def propose(
    analysis: Analysis,
    files: Sequence[str],
    *,
    target: str | None = None,
    language: Language = "en",
    taken: Collection[str] = (),
) -> Proposal:
    """Add to a study, which may be empty, the series that some of its files hold. The year is their only term.

    They get none of the names that other stocks have `taken`.
    """
    uploads, faults = read_uploads(analysis, files)
    names: list[str] = []
    for wanted, series in propose_series(uploads, target=target, t=Translator(language)):
        names.append(free_name(wanted, {*taken, *analysis.study.series}))
        analysis = analysis.with_series(names[-1], series)
    used = {(source.file, source.sheet) for name in names for source in analysis.study.series[name].all_sources}
    left = [upload for upload in uploads if (upload.source.file, upload.source.sheet) not in used]
    notes = []
    # Among several tables of catches, none is known to be the stock's.
    if len(totals := catch_tables(left)) == 1 and (study := analysis.study).export.catch is None:
        analysis = Analysis(study.changed(export=study.export.changed(catch=totals[0])), analysis.files)
        [yearly] = [upload for upload in left if catch_tables([upload])]
        notes.append(Message("data.taken_as_catches", name=yearly.table.title, column=totals[0].catch))
        left = [upload for upload in left if upload is not yearly]
    if unused := list(dict.fromkeys(upload.table.title for upload in left)):
        notes.append(Message("data.unused", names=unused))
    return Proposal(analysis, tuple(names), tuple(faults), tuple(notes))
