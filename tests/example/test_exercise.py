"""The trainer's answers are the product's numbers, and the guide and the exercise use the pages' real labels."""

import re
from importlib.resources import files
from pathlib import Path

import pytest

from deltaglm_core import Study, analyse
from deltaglm_core.analysis import open_study
from deltaglm_core.briefing.numbers import brief
from deltaglm_core.checks import series_status
from deltaglm_core.checks.robustness.running import robustness
from deltaglm_core.diagnostics.coefficients import coefficients
from deltaglm_core.draft.drafting import draft_series
from deltaglm_core.errors import DeltaGLMError
from deltaglm_core.example import TRUE_DRIFT, true_abundance, write_example
from deltaglm_core.indices.trends import change_between
from deltaglm_core.lessons import LESSONS
from deltaglm_core.locale import LANGUAGES
from deltaglm_core.locale.catalogue import area
from deltaglm_core.roles.study import propose
from deltaglm_core.scenarios.estimation import estimate_drift
from deltaglm_core.study.steps import Drop
from tests.example.second import second_answers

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
        1: [shift.change(shift.curves["nominal"].index), shift.change(shift.truth)],
        2: [LESSONS["strata"].outcome(zone).remark.values["error"] for zone in ("south", "centre", "north")],
        3: [zeros.change(zeros.curves[name].index) for name in ("presence", "positive", "delta")],
    }


def draft_answers(folder):
    """The trawlers' file, uploaded and drafted."""
    proposal = propose(analyse(Study(), folder), ["simulated_industrial.csv"])
    bare, name = proposal.analysis, proposal.names[0]
    assert [finding.kind for finding in series_status(bare, name).serious] == ["not_standardised", "confounder"]
    modern, classical = (
        bare.with_series(name, draft_series(bare, name, style).series) for style in ("modern", "classical")
    )
    found = robustness(modern, name)
    rises = {outcome.alternative.key: change for outcome, change in found.changes.items() if change > 0}
    assert (found.verdict, set(rises)) == ("corrected", {"nominal", "without field"})
    return {
        4: [],
        5: [found.change, found.change_of(classical.series(name).index)],
        6: [rises["nominal"], rises["without field"]],
        7: [found.change_of(true_abundance())],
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

    factors = analysed(main_effects).records("Artisanal").factors
    north = factors["year"][factors["zone"] == "North"].value_counts()
    anova = analysed(crossed).series("Artisanal").anova("positive").set_index("term")["percent_of_total"]
    return {
        8: ends(bare, "nominal"),
        9: [north["2005"], north["2023"], (factors["year"] == "2023").sum()],
        10: [anova["zone:gear"]],
        11: ends(crossed.changed(weights=given.weights), "index"),
    }


def survey_answers(example):
    survey = example.series("Survey")
    powers = coefficients(survey.model.positive, {"vessel": "Alizé"}).set_index("level")
    rates = [estimate_drift(example.series(name).index, survey.index).rate for name in FLEETS]
    results = {name: example.scenario(name) for name in example.study.scenarios}
    briefs = [brief(results, example.study.briefing.changed(scenario=name)) for name in results]
    periods = briefs[0].periods
    return {
        12: powers.loc["Harmattan", ["ratio", "lower", "upper"]].tolist(),
        13: [],
        14: [figure for rate in rates for figure in (rate.percent, rate.lower, rate.upper)] + [*TRUE_DRIFT.values()],
        15: [found.change.percent for found in briefs]
        + [change_between(true_abundance(), periods.baseline, periods.today).percent],
        16: [],
    }


@pytest.fixture(scope="module")
def study_path(tmp_path_factory):
    return write_example(tmp_path_factory.mktemp("example"))


@pytest.fixture(scope="module")
def example(study_path):
    return open_study(study_path)


@pytest.fixture(scope="module")
def answers(example, study_path):
    first = lesson_answers() | draft_answers(study_path.parent)
    return first | artisanal_answers(example) | survey_answers(example) | second_answers(study_path.parent)


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_figure_in_bold_is_the_products_own_once_rounded(answers, language):
    written = numbered(page("exercise-answers", language))
    assert list(written) == list(numbered(page("exercise", language))) == list(answers)
    for number, values in answers.items():
        figures = [re.sub(r"[\s%+]", "", text).replace("−", "-") for text in in_bold(written[number])]
        figures = [text.replace(",", "." if language == "fr" else "") for text in figures]
        decimals = [len(text.partition(".")[2]) for text in figures]
        assert figures == [f"{value:z.{places}f}" for value, places in zip(values, decimals, strict=True)], number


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


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_guides_pictures_exist_are_small_and_are_in_its_language(language):
    pictures = re.findall(r"!\[.*?\]\((.+?)\)", page("guide", language))
    assert pictures
    for picture in pictures:
        assert (DOCS / picture).stat().st_size < 100_000
        assert picture.endswith(".fr.png") == (language == "fr")
