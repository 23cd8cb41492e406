"""From files to a proposed study: the one way in for the Data page and for `deltaglm draft`."""

from collections.abc import Sequence
from dataclasses import dataclass

from deltaglm_core.analysis import Analysis
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.findings import Finding
from deltaglm_core.locale import Language, Message, Translator
from deltaglm_core.proposals.doubts import open_doubts
from deltaglm_core.proposals.reasons import reasons_for
from deltaglm_core.proposals.series import propose_series
from deltaglm_core.proposals.uploads import read_uploads
from deltaglm_core.study.study import free_name


@dataclass(frozen=True)
class Proposal:
    """`analysis` holds the study with its new series, `names`. `faults` are those of sheets that could not be read,
    and `unused` names the tables that gave no series.

    A series lacks its year or its catch if no column could be found for it.
    """

    analysis: Analysis
    names: tuple[str, ...]
    faults: tuple[DeltaGLMError, ...]
    unused: Message | None

    def reasons(self, name: str) -> list[Message]:
        return list(reasons_for(self.analysis, name))

    def doubts(self, name: str) -> list[Finding]:
        """The questions to answer. Each remedy is an answer, and the last keeps the guess."""
        return list(open_doubts(self.analysis, name))


def propose(
    analysis: Analysis, files: Sequence[str], *, target: str | None = None, language: Language = "en"
) -> Proposal:
    """Add to a study, which may be empty, the series that some of its files hold. The year is their only term."""
    uploads, faults = read_uploads(analysis, files)
    names: list[str] = []
    for wanted, series in propose_series(uploads, target=target, t=Translator(language)):
        names.append(free_name(wanted, analysis.study.series))
        analysis = analysis.with_series(names[-1], series)
    used = {(source.file, source.sheet) for name in names for source in analysis.study.series[name].all_sources}
    unused = [upload.table.title for upload in uploads if (upload.source.file, upload.source.sheet) not in used]
    note = Message("data.unused", names=list(dict.fromkeys(unused)), count=len(set(unused))) if unused else None
    return Proposal(analysis, tuple(names), tuple(faults), note)
