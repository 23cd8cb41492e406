"""Actions on the Models page, for the journeys that pass through it."""

from deltaglm_core.locale import Translator


def shown_terms(app, half):
    """The terms in one model's control: `half` is "presence" or "positive"."""
    tags = app.widget(f"terms_{half}").locator("[data-tag]")
    return [text.strip() for text in tags.all_inner_texts()]


def set_terms(app, half, terms):
    """Leave one model with exactly these terms, in this order. Write `a:b` in the order of the factors."""
    wanted = sorted(terms, key=lambda term: term.count(":"))
    while (shown := shown_terms(app, half)) != wanted:
        missing = [term for term in wanted if term not in shown]
        if shown == wanted[: len(shown)] or len(shown) == 1:
            app.choose(f"terms_{half}", missing[0])
        else:
            first_wrong = next(n for n, term in enumerate(shown) if term not in wanted[n : n + 1])
            with app.rerun():
                app.widget(f"terms_{half}").locator("[data-tag]").nth(first_wrong).get_by_role("button").click()


def set_family(app, family):
    """`family` is "lognormal", "gamma", "tweedie" or "negative_binomial"."""
    app.choose("family", _worded(app, f"choice_{family}"))


def set_correction(app, correction):
    app.choose("correction", _worded(app, f"correction_{correction}"))


def open_section(app, section, fold=None):
    app.choose("model_section", _worded(app, f"section_{section}"))
    if fold:
        with app.rerun():
            app.widget(f"fold_{fold}").locator("summary").first.click()
    app.finish_jobs()


def _worded(app, name):
    return Translator(app.language)(f"model_page.{name}")
