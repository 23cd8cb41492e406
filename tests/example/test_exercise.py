"""The trainer's answers are the product's numbers, and the guide and the exercise use the pages' real labels."""

import re
from importlib.resources import files
from pathlib import Path

import pytest

from deltaglm_core.analysis import Analysis, open_study
from deltaglm_core.diagnostics.coefficients import coefficients
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.example import TRUE_DRIFT, true_abundance, write_example
from deltaglm_core.lessons import LESSONS
from deltaglm_core.locale import LANGUAGES
from deltaglm_core.locale.catalogue import area
from deltaglm_core.scenarios.break_even import break_even
from deltaglm_core.scenarios.briefing import brief
from deltaglm_core.scenarios.estimation import estimate_drift
from deltaglm_core.scenarios.layouts import published_layouts
from deltaglm_core.scenarios.periods import Periods
from deltaglm_core.scenarios.trends import change_between
from deltaglm_core.study.steps import Drop

DOCS = Path(__file__).resolve().parents[2] / "docs"
FLEETS = ("Artisanal", "Industrial")


def page(name, language):
    return (DOCS / (f"{name}.md" if language == "en" else f"{name}.{language}.md")).read_text(encoding="utf-8")


def in_bold(text):
    return [" ".join(found.split()) for found in re.findall(r"\*\*(.+?)\*\*", text, flags=re.DOTALL)]


def numbered(text):
    """Each numbered item's text, by its number."""
    return {int(number): body for number, body in re.findall(r"^(\d+)\. (.*(?:\n +\S.*)*)", text, flags=re.MULTILINE)}


def lesson_answers():
    shift, zeros = LESSONS["shift"].outcome(85), LESSONS["zeros"].outcome(30)
    return {
        1: [shift.change(shift.curves["nominal"].index), shift.change(shift.truth), shift.remark.values["first"]],
        2: [LESSONS["strata"].outcome(zone).remark.values["error"] for zone in ("south", "centre", "north")],
        3: [zeros.change(zeros.curves[name].index) for name in ("presence", "positive", "delta")],
    }


def artisanal_answers(example):
    """The series as participants build it, from the bare file."""
    given = example.study.series["Artisanal"]
    bare = given.changed(steps=(), presence={}, positive={}, weights=None)
    main_effects = bare.changed(steps=given.steps[:1], factors=("zone", "gear"))
    crossed = main_effects.changed(positive={"terms": ["year", "zone", "gear", "zone:gear"]})

    def analysed(series):
        return example.with_series("Artisanal", series)

    def ends(series, column):
        return analysed(series).series("Artisanal").table()[column].iloc[[0, -1]].tolist()

    records, keyless = (analysed(series).records("Artisanal") for series in (bare, bare.changed(record=())))
    factors = analysed(main_effects).records("Artisanal").factors
    north = factors["year"][factors["zone"] == "North"].value_counts()
    anova = analysed(crossed).series("Artisanal").anova("positive").set_index("term")["percent_of_total"]
    return {
        4: [len(keyless), len(records), 100 * records.present.mean(), 100 * keyless.present.mean()],
        5: ends(bare, "nominal"),
        6: [north["2005"], north["2023"], (factors["year"] == "2023").sum()],
        7: [anova["gear"], anova["zone"], anova["year"], anova["zone:gear"]],
        8: ends(crossed, "index") + ends(crossed.changed(weights=given.weights), "index"),
    }


def survey_answers(example):
    given, result = example.study.series["Survey"], example.series("Survey")
    table = coefficients(result.model.positive, {"vessel": "Alizé"}).set_index("level")
    no_vessel = given.changed(factors=("vessel",), positive={"terms": ["year", "zone", "depth"]})
    without = example.with_series("Survey", no_vessel).series("Survey").index
    ledger, records = result.ledger, example.records("Survey")
    too_deep = ledger.total - len(example.rows("Survey"))
    return {
        9: [ledger.total, too_deep, ledger.rows("set_aside") - too_deep, len(records)],
        10: table.loc["Harmattan", ["ratio", "lower", "upper"]].tolist(),
        11: [*result.index.values[[0, -1]], *without.values[[0, -1]], *true_abundance().values[[0, -1]]],
        12: [],
    }


def drift_answers(example):
    study = example.study
    survey = example.series("Survey").index
    estimates = [estimate_drift(example.series(name).index, survey).rate for name in FLEETS]
    results = {name: example.scenario(name) for name in study.scenarios}
    briefs = [brief(results, study.briefing.changed(scenario=name)) for name in results]
    periods = briefs[0].periods
    fleets = Analysis(study.with_scenario("Fleets", published_layouts(study.series)["commercial"]), example.files)
    fleets_alone = {"Fleets": fleets.scenario("Fleets")}
    return {
        13: [results[name].drifts[fleet].percent for name in ("Medium", "Pessimistic") for fleet in FLEETS],
        14: [figure for rate in estimates for figure in (rate.percent, rate.lower, rate.upper)]
        + [*TRUE_DRIFT.values()],
        15: [found.change.percent for found in briefs]
        + [change_between(true_abundance(), periods.baseline, periods.today).percent],
        16: [brief(fleets_alone, study.briefing, what_if=rate).change.percent for rate in (0.0, 5.0)],
        17: [break_even(results["Medium"], Periods((2016, 2018), periods.today)).rate],
        18: [],
        19: [],
    }


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return open_study(write_example(tmp_path_factory.mktemp("example")))


@pytest.fixture(scope="module")
def answers(example):
    return lesson_answers() | artisanal_answers(example) | survey_answers(example) | drift_answers(example)


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_figure_in_bold_is_the_products_own_once_rounded(answers, language):
    written = numbered(page("exercise-answers", language))
    assert list(written) == list(numbered(page("exercise", language))) == list(answers)
    for number, values in answers.items():
        figures = [re.sub(r"[\s%+]", "", text).replace("−", "-") for text in in_bold(written[number])]
        figures = [text.replace(",", "." if language == "fr" else "") for text in figures]
        decimals = [len(text.partition(".")[2]) for text in figures]
        assert figures == [f"{value:.{places}f}" for value, places in zip(values, decimals, strict=True)], number


def test_the_recent_rise_is_uncertain_at_the_pessimistic_rate(example):
    rise = change_between(example.scenario("Pessimistic").combined, (2016, 2018), (2021, 2023))
    assert rise.lower < 0 < rise.percent


def test_the_survey_is_refused_without_its_common_years(example):
    given = example.study.series["Survey"]
    apart = given.changed(steps=(*given.steps, Drop(drop="year", values=(2010, 2011, 2012))))
    with pytest.raises(DeltaGLMError, match="common period"):
        example.with_series("Survey", apart).series("Survey")


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("name", ["guide", "exercise"])
def test_every_label_in_bold_is_on_a_page(name, language):
    areas = [path.name.removesuffix(".toml") for path in (files("deltaglm_core.locale") / "messages").iterdir()]
    texts = [entry[language] for name in areas for entry in area(name).values()]
    labels = {" ".join(text.replace("’", "'").split()) for text in texts if isinstance(text, str)}
    assert [label for label in in_bold(page(name, language)) if label not in labels] == []
