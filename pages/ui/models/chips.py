"""One model's terms, of every kind, in one list."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from deltaglm_core.diagnostics.editing import as_in_study
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.locale import Translator
from deltaglm_core.models.formula import AnyTerm, Formula
from deltaglm_core.models.terms import term_name, two_way
from deltaglm_core.study.models import PartName, Smooth
from deltaglm_core.study.treatments import with_part
from pages.ui import controls
from pages.ui.models.bench import Bench


def term_label(term: AnyTerm, t: Translator, *, name: str | None = None) -> str:
    """A term with its kind in words. `name` stands in for a long one."""
    name = name or term.name
    return t.escape(name) if term.kind == "fixed" else t(f"model_page.term_{term.kind}", name=name)


def choose_terms(bench: Bench, part: PartName, formula: Formula) -> None:
    visit, t, terms = bench.visit, bench.visit.t, formula.all_terms

    def choose(chosen: list[AnyTerm]) -> None:
        added = [term for term in chosen if term not in terms]
        # A term replaces one of another kind on the same columns.
        replaced = {frozenset(term.columns) for term in added}
        _set_terms(bench, part, [term for term in chosen if term in added or frozenset(term.columns) not in replaced])
        if pairs := [term.columns for term in added if term.kind == "fixed" and len(term.columns) == 2]:
            visit.view[f"counts_{part}"] = pairs[-1]

    controls.multiselect(
        visit,
        t(f"model_page.terms_{part}"),
        _offered(bench, terms),
        value=terms,
        on_change=choose,
        format_func=partial(term_label, t=t.plain),
        key=f"terms_{part}",
        help=f"{t('model_page.single_help' if part == 'single' else f'help.{part}')} {t('model_page.terms_help')}",
        filter_mode="contains",
        wrap=True,
    )


def _offered(bench: Bench, own: Sequence[AnyTerm]) -> list[AnyTerm]:
    of_factors = two_way(bench.factors)
    offered = [
        *(AnyTerm("fixed", term) for term in of_factors),
        *(AnyTerm("smooth", (column,)) for column in bench.series.covariates),
        *(AnyTerm("slope", (column,)) for column in bench.series.covariates),
        *(AnyTerm("random", term) for term in of_factors if term != (bench.records.year,)),
        *(term for formula in bench.specification.parts.values() for term in formula.all_terms),
    ]
    spelled = {(term.kind, frozenset(term.columns)): term for term in (*offered, *own)}  # b:a stands for a:b
    return list(spelled.values())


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
    smooths = [curves.get(name, Smooth(column=name)) for name in names("smooth")]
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
    bench.change(partial(with_part, part=part, **keys, field=fields[-1] if fields else None))
