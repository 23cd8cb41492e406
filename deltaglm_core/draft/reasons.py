"""A series' choices, each with its reason in one sentence."""

from collections.abc import Iterator
from dataclasses import dataclass

from deltaglm_core.analysis import Analysis
from deltaglm_core.draft.naming import as_known, logarithm_of
from deltaglm_core.draft.redraft import draft_record, outdated
from deltaglm_core.draft.rules import key_of_step, key_without
from deltaglm_core.draft.screening import Candidate, lineage, screened
from deltaglm_core.indices.specification import Specification
from deltaglm_core.locale import Message
from deltaglm_core.models.formula import AnyTerm
from deltaglm_core.records.records import middle_years
from deltaglm_core.records.wording import describe_step
from deltaglm_core.study import Series
from deltaglm_core.study.series import Weights
from deltaglm_core.study.steps import Drop, Keep, Rare
from deltaglm_core.study.treatments import family_of

_REASONS = (
    "depth",
    "vessel",
    "gear",
    "port",
    "zone",
    "month",
    "season",
    "vessel_trait",
    "fleet",
    "aimed",
    "hour",
    "rigging",
)


@dataclass(frozen=True)
class Choice:
    """`alternatives` are the keys of the robustness check's alternatives that refuse or change it.

    Its `subject` is the part of the series that would bring it back, if it can be refused on its own.
    """

    what: Message
    why: Message
    alternatives: tuple[str, ...] = ()
    subject: Keep | Drop | Rare | AnyTerm | Weights | None = None


def choices_of(analysis: Analysis, name: str) -> list[Choice]:
    """They are read from the series as it stands, so they stay true when it is edited."""
    series, specification = analysis.study.series[name], analysis.specification(name)
    candidates = screened(analysis, name)
    reasons = {series.roles.depth: "draft.why_depth_range", series.effort: "draft.why_effort"}
    record, choices = draft_record(analysis, name), []
    drafted = record.steps if record and not outdated(analysis, name) else ()
    for number, step in enumerate(series.steps, 1):
        if isinstance(step, Rare) or (isinstance(step, Keep) and step.between and step.keep in reasons):
            why = Message(reasons[step.keep] if isinstance(step, Keep) else "draft.why_rare")
            why = why if step in drafted or isinstance(step, Rare) else Message("draft.why_unknown")
            choices.append(Choice(describe_step(step), why, (key_of_step(number),), step))
        elif isinstance(step, Drop) and record and step in record.steps:
            why = Message("draft.why_unmeasured" if step in drafted else "draft.why_unknown")
            choices.append(Choice(describe_step(step), why, (key_of_step(number),), step))
    every = (term for formula in specification.parts.values() for term in formula.all_terms)
    for term in {frozenset(term.columns): term for term in every}.values():
        if term.columns != (specification.year,):
            why = _why(term, series, specification, candidates)
            choices.append(Choice(_what(term, series, specification), why, (key_without(term),), term))
    if series.record_weight:
        choices.append(
            Choice(
                Message("draft.what_weighted", column=series.record_weight),
                Message("draft.why_weighted"),
                ("unweighted",),
            )
        )
    if specification.yearly_variance:
        choices.append(Choice(Message("draft.what_yearly_spread"), Message("draft.why_yearly_spread"), ("one spread",)))
    family = family_of(series)
    others = tuple(
        f"family {other}" for other in ("lognormal", "gamma", "tweedie", "negative_binomial") if other != family
    )
    is_alone = not series.single and analysis.records(name).present.all()
    what = Message(f"draft.what_{family}_alone") if is_alone else Message(f"draft.what_{family}")
    choices.append(Choice(what, Message(f"draft.why_{family}"), others))
    return [*choices, *_places(series, specification)]


def _what(term: AnyTerm, series: Series, specification: Specification) -> Message:
    if term.kind == "field":
        return Message("draft.what_field" if specification.catch_formula.field == "spatial" else "draft.what_fields")
    if vessel := middle_years(series).get(term.columns[0]):
        return Message("draft.what_renewal", name=vessel)
    if term.kind == "slope" and (logged := logarithm_of(series, term.columns[0])):
        return Message("draft.what_log_slope", term=logged.source)
    return Message(f"draft.what_{term.kind}", term=" × ".join(as_known(series, column) for column in term.columns))


def _why(term: AnyTerm, series: Series, specification: Specification, candidates: dict[str, Candidate]) -> Message:
    if term.kind == "field":
        return Message("draft.why_field")
    column = next(column for column in term.columns if column != specification.year)
    sources = lineage(series, column)
    kind = next((candidates[source].kind for source in reversed(sources) if source in candidates), "label")
    kind = "month" if kind == "date" else kind
    if series.position and set(series.position.columns) & set(sources):
        kind = "zone"
    if column in middle_years(series):
        return Message("draft.why_renewal")
    if series.effort in sources and len(term.columns) == 1:
        return Message("draft.why_effort_term")
    if specification.year in term.columns:
        is_catchability = term.columns in specification.catchability
        return Message("draft.why_yearly_luck" if is_catchability else "draft.why_own_trends", factor=column)
    return Message(f"draft.why_{kind}") if kind in _REASONS else Message("draft.why_label")


def _places(series: Series, specification: Specification) -> Iterator[Choice]:
    places = specification.grid.places
    if places and places.source == "footprint":
        habitat = [as_known(series, column) for column in (*places.covariates, *places.codes)]
        why = Message("draft.why_habitat", columns=habitat) if habitat else Message("draft.why_footprint")
        yield Choice(Message("draft.what_footprint"), why)
    elif series.weights and series.weights.estimated:
        yield Choice(
            Message("draft.what_areas", by=series.weights.by),
            Message("draft.why_areas"),
            ("equal weights",),
            series.weights,
        )
    elif series.weights and not series.weights.rows:
        yield Choice(
            Message("draft.what_equal", by=series.weights.by),
            Message("draft.why_equal"),
            ("area weights",),
            series.weights,
        )
