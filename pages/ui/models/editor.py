"""The one editor of a model's terms, of every kind."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.models.formula import Formula
from deltaglm_core.models.terms import AnyTerm, term_name, two_way
from deltaglm_core.roles.prepared import role_column
from deltaglm_core.roles.usual_treatment import can_be_curve, usual_smooth, usual_treatment
from deltaglm_core.study import Series
from deltaglm_core.study.models import PartName
from deltaglm_core.study.treatments import Treatment, with_field, with_part, with_random, with_treatment
from pages.ui import controls
from pages.ui.models.bench import Bench
from pages.ui.models.fields import PAIR, term_label
from pages.ui.models.position import add_position
from pages.ui.strata.draft import FIELD, open_draft
from pages.ui.strata.factors import candidates

_KINDS: dict[Treatment, Any] = {"classes": "fixed", "curve": "smooth", "slope": "slope", "random": "random"}
_TREATMENTS = {kind: treatment for treatment, kind in _KINDS.items()}
_POSITION = AnyTerm("field", ())
_MAX_PLAIN_NUMBERS = 31


def choose_terms(bench: Bench, part: PartName, formula: Formula) -> None:
    visit, t, terms = bench.visit, bench.visit.t, formula.all_terms

    def choose(chosen: list[AnyTerm]) -> None:
        added = [term for term in chosen if term not in terms]
        if len(added) == 1 and _add_to_every_model(bench, added[0], terms):
            return
        # A term replaces one of another kind on the same columns.
        replaced = {frozenset(term.columns) for term in added}
        _set_terms(bench, part, [term for term in chosen if term in added or frozenset(term.columns) not in replaced])
        if pairs := [term.columns for term in added if len(term.columns) == 2]:
            visit.view[PAIR] = pairs[-1]

    def label(term: AnyTerm) -> str:
        return t.plain("model_page.term_to_cut", name=term.name) if term in to_cut else term_label(term, t.plain)

    offered, to_cut = bench.cached(lambda: _offered(bench), bench.series.roles)
    spelled = {(term.kind, frozenset(term.columns)): term for term in (*offered, *terms)}  # b:a stands for a:b
    about = ("model_page.single_help" if part == "single" else f"help.{part}", "model_page.terms_help")
    controls.multiselect(
        visit,
        t(f"model_page.terms_{part}"),
        spelled.values(),
        value=terms,
        on_change=choose,
        format_func=label,
        key=f"terms_{part}",
        help="\n\n".join(map(t, about)),
        filter_mode="contains",
        wrap=True,
    )


def cells_of(bench: Bench, column: str) -> pd.Series:
    sheet = bench.rows.main
    return sheet.column(column)[sheet.kept].rename(column)


def _is_measure(cells: pd.Series) -> bool:
    """Whether it is a number with too many values for each to be a level."""
    return usual_treatment(cells) == "curve" and bool(cells.nunique() > _MAX_PLAIN_NUMBERS)


def _offered(bench: Bench) -> tuple[list[AnyTerm], set[AnyTerm]]:
    """The terms, the likeliest first, and those of them that must first be cut into classes.

    A column that no model has is offered in its usual form, and in the others once it has entered.
    """
    sheet, year = bench.rows.main, bench.records.year
    covariates = [sheet.find(name) for name in bench.series.covariates]
    new = [name for name in candidates(bench.series, bench.rows) if name not in covariates]
    cells = {name: cells_of(bench, name) for name in (*bench.factors[1:], *covariates, *new)}
    measures = [name for name in (*covariates, *new) if _is_measure(cells[name])]
    numbers = [*covariates, *(name for name in bench.factors[1:] if can_be_curve(cells[name]))]
    # Whole numbers may be codes after all.
    codes = [name for name in covariates if name not in measures or (cells[name].dropna() % 1 == 0).all()]
    vessel, pairs = role_column(bench.analysis, bench.name, "vessel"), two_way(bench.factors)
    has_vessels = vessel in cells and vessel not in covariates and cells[vessel].nunique() > 1
    offered = [
        *(AnyTerm("fixed", (name,)) for name in bench.factors),
        *(AnyTerm(_KINDS[usual_treatment(cells[name])], (name,)) for name in new if cells[name].nunique() > 1),
        _POSITION,
        *([AnyTerm("random", (vessel, year))] if vessel and has_vessels else []),
        *(AnyTerm("fixed", term) for term in (*pairs, *((name,) for name in covariates))),
        *(AnyTerm(kind, (name,)) for kind in ("smooth", "slope") for name in numbers),
        *(AnyTerm("random", term) for term in (*pairs, *((name,) for name in codes)) if term != (year,)),
        *(term for formula in bench.specification.parts.values() for term in formula.all_terms),
    ]
    return offered, {AnyTerm("fixed", (name,)) for name in measures}


def _add_to_every_model(bench: Bench, term: AnyTerm, own: Sequence[AnyTerm]) -> bool:
    """A new column enters every model, and a column's new form every model that has it. False for any other term."""
    formulas = bench.specification.parts
    if term.kind == "field":
        if is_new := not any(formula.field for formula in formulas.values()):
            add_position(bench)
        return is_new
    columns = [as_in_study(bench.series, name) for name in term.columns]
    is_new = not {*bench.series.chosen_factors, *bench.series.covariates} >= set(columns)
    if len(columns) > 1:
        if is_new:
            bench.change(partial(with_random, term=columns))
        return is_new
    holding = [part for part in formulas if any(each.columns == term.columns for each in formulas[part].all_terms)]
    cells = cells_of(bench, term.name)
    if term.kind == "fixed" and columns[0] in bench.series.covariates and _is_measure(cells):
        open_draft(bench.visit, "bin", instead_of=columns[0])
        bench.visit.view[f"{FIELD}column"] = term.name
        bench.visit.go("strata")
        return True
    if not is_new and all(each.columns != term.columns for each in own):
        return False
    keys: dict[str, Any] = {"parts": holding or None, "smooth": usual_smooth(cells) if term.kind == "smooth" else None}
    bench.change(partial(with_treatment, column=columns[0], treatment=_TREATMENTS[term.kind], **keys))
    return True


def _set_terms(bench: Bench, part: PartName, terms: Sequence[AnyTerm]) -> None:
    def names(kind: str) -> list[str]:
        return [
            term_name(tuple(as_in_study(bench.series, each) for each in term.columns))
            for term in terms
            if term.kind == kind
        ]

    if not names("fixed"):
        raise DeltaGLMError("diagnostics.no_term")
    choices = [*bench.series.parts.values(), bench.series.parts[part]]  # its own choices come last, and prevail
    curves = {smooth.column: smooth for choice in choices for smooth in choice.curves}
    smooths = [curves.get(name) or usual_smooth(cells_of(bench, name)) for name in names("smooth")]
    fields = [choice.field for choice in choices if choice.field and names("field")]
    if bench.series.is_factors_only and all(term.kind == "fixed" for term in terms):
        bench.set_terms({part: [term.columns for term in terms]})  # the other model's search goes on
        return
    keys: dict[str, Any] = {
        "terms": names("fixed"),
        "slopes": names("slope"),
        "smooths": smooths,
        "random": names("random"),
    }
    keys["field"] = fields[-1] if fields else None

    had_field = bench.series.parts[part].field

    def change(series: Series) -> Series:
        # With no absence the presence model is not shown, and must not keep a term that cannot be seen.
        if part == "positive" and not bench.cells.absences.any():
            series = with_part(series, "presence", **keys)
        series = with_part(series, part, **keys)
        return (
            with_field(series, None) if had_field and not any(each.field for each in series.parts.values()) else series
        )

    bench.change(change)
