"""The edits whose intent a difference between two studies does not show."""

from deltaglm_core.draft.departures import restored
from deltaglm_core.draft.reasons import Choice
from deltaglm_core.edits.edit import Edit
from deltaglm_core.edits.words import describe_change
from deltaglm_core.findings import Finding, Remedy
from deltaglm_core.locale import Message
from deltaglm_core.study import Series, Study


def remedied(study: Study, name: str, finding: Finding, remedy: Remedy) -> Edit:
    """A finding's remedy, or the answer to a question."""
    after = study.with_series(name, remedy.apply(study.series[name]))
    if finding.headline == finding.message:  # too long for the history
        return Edit(after)
    return Edit(after, Message("edits.remedied", remedy=describe_change(study, after)[1], finding=finding.headline))


def brought_back(study: Study, name: str, choice: Choice, draft: Series) -> Edit:
    series = restored(study.series[name], draft, choice)
    return Edit(study.with_series(name, series), Message("edits.brought_back", choice=choice.what))
