"""The report's account of curves, random terms, fields and single models."""

from deltaglm_core.exports.report import methods
from deltaglm_core.exports.report.document import Figure, Table, prose
from deltaglm_core.exports.report.terms import term_blocks
from deltaglm_core.locale import Translator
from tests.exports.mixed_study import mixed_study

T = Translator()


def wording(analysis, name):
    index = methods.weights_and_errors(analysis.study.series[name], analysis.specification(name))
    return prose([*methods.models(analysis, name), *index], T).text.replace("\u00a0", " ")


def test_the_methods_say_what_was_fitted_and_what_the_index_does_with_it(analysis_of, every_key):
    analysis = mixed_study(analysis_of)
    expected = {
        "delta": [
            "a slope on “s”, the random term “vessel”",
            "a cyclic curve of “month” (5 knots, from 0.5 to 12.5)",
            "“month” at 14",
            "“year:zone” is taken as abundance",
            "“vessel” is taken as catchability",
            "take the estimated variances as known",
        ],
        "half": ["30 places of the file “grid.csv”", "each place its “port” and “s”", "“port” is taken as abundance"],
        "tweedie": [analysis.specification("tweedie").parts["single"].text],
        "counts": ["negative binomial", "takes records as independent"],
        "ar1": ["+ field(ar1)", "as an AR(1)", "weighted by their areas"],
        "footprint": ["footprint", "a spatial field that all years share."],
    }
    assert [text for name, texts in expected.items() for text in texts if text not in wording(analysis, name)] == []
    assert "presence" not in wording(analysis, "tweedie")
    assert "holds" not in wording(analysis, "ar1")
    added = {message.key for message in methods.general(analysis)} - {each.key for each in methods.general(every_key)}
    assert added == {f"methods.{key}" for key in ("single", "curves", "random", "fields", "reml")}


def test_each_term_has_its_row_and_its_figure(analysis_of):
    analysis = mixed_study(analysis_of)
    series = analysis.study.series
    blocks = {name: list(term_blocks(analysis.model(name), series[name], name, T)) for name in ("delta", "ar1")}

    def starting(name, kind, words):
        return [block for block in blocks[name] if isinstance(block, kind) and block.caption.startswith(words)]

    assert [len(figure.panels()) for figure in starting("delta", Figure, "The effect of")] == [1, 1, 1]
    assert [len(figure.panels()) for figure in starting("delta", Figure, "The random effects")] == [2, 1]
    (table,) = starting("ar1", Table, "Curves")
    shared, yearly = analysis.model("ar1").positive.summaries.values()
    assert [row[1:3] for row in table.rows(T)] == [
        ("field of all years", f"{shared.edf:.1f}"),
        ("yearly fields", f"{yearly.edf:.1f}"),
    ]
    assert all(figure.panels() for figure in blocks["ar1"] if isinstance(figure, Figure))
