"""What follows from a change. Every change to a workspace passes through here.

What the app made is made again if the user never touched it. Otherwise it stays, with a record of what it was made
from, and `checks/stale.py` finds it. Nothing here fits a model: a draft is only marked as due.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.draft.redraft import as_due, draft_record, inputs_of, is_due, is_touched, outdated
from deltaglm_core.edits.levels import with_levels_following
from deltaglm_core.edits.model_words import term_names
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.indices.areas import by_stratum, measured_weights
from deltaglm_core.locale import Message, Translator
from deltaglm_core.scenarios.layouts import following_series
from deltaglm_core.study import Series, Study
from deltaglm_core.study.previous import measured
from deltaglm_core.study.terms import FIELD_KEYS, has_field, listed_terms, with_interactions_following
from deltaglm_core.study.treatments import family_of, with_family


@dataclass
class Followed:
    """The study with all that follows. `also` says what the app did, and `taken` what the change cost."""

    study: Study
    also: list[Message] = field(default_factory=list)
    taken: list[Message] = field(default_factory=list)


@dataclass
class _Change:
    """A change to one series. Each rule reads `old`, and brings `new` further."""

    before: Analysis
    name: str
    followed: Followed

    @property
    def old(self) -> Series:
        return self.before.study.series[self.name]

    @property
    def new(self) -> Series:
        return self.followed.study.series[self.name]

    @property
    def after(self) -> Analysis:
        return Analysis(self.followed.study, self.before.files)

    def set(self, series: Series, also: Message | None = None) -> None:
        self.followed.study = self.followed.study.with_series(self.name, series)
        if also and also not in self.followed.also:
            self.followed.also.append(also)

    def set_taken(self, **keys: object) -> None:
        """Keep choices for a way back. None forgets one."""
        taken = {key: value for key, value in {**self.new.made.taken, **keys}.items() if value is not None}
        self.set(self.new.changed(made=self.new.made.changed(taken=taken)))


def followed(before: Analysis, study: Study, t: Translator) -> Followed:
    """`study`, which the user asked for in place of `before`'s, with everything else brought in step."""
    result = Followed(study)
    for name, series in study.series.items():
        change, rules = _Change(before, name, result), _RULES
        if name not in before.study.series:
            rules = (_copied_draft,) if series not in before.study.series.values() else ()
        elif series == change.old:
            rules = ()
        elif series.made != change.old.made:  # a new draft or a variant, which comes whole
            rules = (_areas,)
        for rule in rules:
            with suppress(DeltaGLMError):  # the pages tell of a series that cannot be computed
                rule(change)
    if not study.stocks:  # or the series of one stock would join the scenarios of another
        result.study = following_series(before.study, result.study, t)
    return result


def _two_models(change: _Change) -> None:
    """A single model merges two. If it is left as it was, they come back apart."""
    old, new = change.old, change.new
    if new.single and not old.single:
        change.set_taken(models=old.model_dump(mode="json", include={"presence", "positive"}, exclude_defaults=True))
    elif old.single and not new.single and isinstance(models := old.made.taken.get("models"), dict):
        change.set_taken(models=None)
        apart = change.new.changed(**{"presence": {}, "positive": {}, **models})
        merged = with_family(apart, old.single.family)
        if {*listed_terms(merged)} == {*listed_terms(old)} and merged.parts["single"].field == old.single.field:
            change.set(with_family(apart, family_of(new)))


def _field(change: _Change) -> None:
    """A field comes back with the settings that it had."""
    old, new = change.old, change.new
    if has_field(old) and not has_field(new):
        change.set_taken(field={key: getattr(old, key) for key in FIELD_KEYS})
    elif has_field(new) and not has_field(old) and isinstance(keys := old.made.taken.get("field"), dict):
        change.set(new.changed(**{key: keys[key] for key in FIELD_KEYS if key in keys}))
        change.set_taken(field=None)


def _interactions(change: _Change) -> None:
    if bool(change.old.single) == bool(change.new.single):
        series, gone, back = with_interactions_following(change.old, change.new)
        names = term_names(back)
        change.set(series, Message("edits.terms_back", terms=names, count=len(names)) if back else None)
        change.followed.taken += [Message("edits.the_interaction", term=term) for term in term_names(gone)]


def _settings(change: _Change) -> None:
    """Only a model of factors alone has these."""
    old, new = change.old, change.new
    if old.is_factors_only and not new.is_factors_only:
        lost = {
            "bootstrap": old.bootstrap and not new.bootstrap,
            "per_stratum": old.method == "per_stratum" != new.method,
            "correction": old.positive.correction == "fit" != new.positive.correction and not new.single,
        }
        change.followed.taken += [Message(f"edits.the_{key}") for key in lost if lost[key]]


def _weights_of_factors(change: _Change) -> None:
    old, new = change.old, change.new
    then, now = ({term.columns[0] for term in listed_terms(each)} for each in (old, new))
    if old.weights and not new.weights and (then - now) & {*old.weights.by}:
        change.set_taken(weights=old.weights.model_dump(mode="json", exclude_defaults=True))
        change.followed.taken.append(Message("edits.the_weights", by=old.weights.by))
    elif "weights" in new.made.taken and (new.weights or new.grid):
        change.set_taken(weights=None)
    elif "weights" in new.made.taken:
        weighted = new.changed(weights=new.made.taken["weights"])
        if weighted.weights and {*weighted.weights.by} <= now & {*new.chosen_factors}:
            change.set(weighted, Message("edits.weights_back", by=weighted.weights.by))
            change.set_taken(weights=None)


def _levels(change: _Change) -> None:
    """Weights that are waiting for their factor follow its levels too."""
    before, after, name = change.before, change.after, change.name
    waiting = None if change.old.weights or change.new.weights else change.old.made.taken.get("weights")
    if waiting is None:
        change.set(with_levels_following(before, after, name))
        return
    before, after = (
        each.with_series(name, each.study.series[name].changed(weights=waiting)) for each in (before, after)
    )
    series = with_levels_following(before, after, name)
    change.set(series.changed(weights=None))
    change.set_taken(weights=series.model_dump(mode="json", include={"weights"}, exclude_defaults=True)["weights"])


def _draft(change: _Change) -> None:
    draft = draft_record(change.before, change.name)
    if draft and change.new.draft and inputs_of(change.before, change.name) != inputs_of(change.after, change.name):
        change.set(change.new.changed(made=change.new.made.changed(draft=draft)))
        if outdated(change.after, change.name) and not is_touched(change.old, draft):
            change.set(as_due(change.new), Message("edits.draft_due"))


def _copied_draft(change: _Change) -> None:
    """A copy for another species asks for the same recipe, with the user's decisions."""
    new = change.new
    for name, other in change.before.study.series.items():
        if new.draft and not new.made.draft and (other.draft, other.steps) == (new.draft, new.steps):
            change.set(new.changed(made=new.made.changed(draft=draft_record(change.before, name))))
    if outdated(change.after, change.name):
        change.set(as_due(change.new))


def _areas(change: _Change) -> None:
    new, after = change.new, change.after
    if not (new.weights and new.weights.estimated) or is_due(new):
        return
    if change.before.records_key(change.name) != after.records_key(change.name) or new.weights != change.old.weights:
        areas = measured_weights(after.records(change.name), new, new.weights.by, new.weights.estimated)
        if (by_stratum(areas), areas.estimated) != (by_stratum(new.weights), new.weights.estimated):
            change.set(new.changed(weights=areas), Message("edits.areas_again"))
        change.set(change.new.changed(made=change.new.made.changed(weighted_strata="")))


def _older_records(change: _Change) -> None:
    """The first releases noted neither what last year's index measured nor what an accepted finding rests on."""
    study, name = change.followed.study, change.name
    if (
        (previous := study.previous.get(name))
        and not previous.measured
        and measured(change.old) != measured(change.new)
    ):
        study = study.changed(previous={**study.previous, name: previous.changed(measured=measured(change.old))})
    is_other = (change.old.all_sources, measured(change.old)) != (change.new.all_sources, measured(change.new))
    if is_other and any(entry.series == name for entry in study.settled):
        status = series_status(change.before, name, fit="never")
        evidence = {status.decision(found): status.evidence(found) for found in status.settled}
        study = study.changed(
            settled=[each.changed(evidence=evidence.get(each, each.evidence)) for each in study.settled]
        )
    change.followed.study = study


_RULES: tuple[Callable[[_Change], None], ...] = (
    _two_models,
    _field,
    _interactions,
    _settings,
    _levels,
    _weights_of_factors,
    _draft,
    _areas,
    _older_records,
)
