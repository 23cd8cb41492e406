"""The second exercise, done as its participants do it on the pages."""

from deltaglm_core import Study, analyse
from deltaglm_core.analysis import Analysis
from deltaglm_core.checks import series_status
from deltaglm_core.checks.effects import usual_change
from deltaglm_core.draft.redraft import redrafted
from deltaglm_core.example.plenary import MINUTES_YEAR, NEW_VESSEL_POWER, YEARS, abundance, plenary_files
from deltaglm_core.locale import Translator
from deltaglm_core.roles.study import propose
from deltaglm_core.stocks.rows import stock_row
from deltaglm_core.stocks.species import first_look, with_species, without_robustness
from deltaglm_core.study.steps import Scale
from deltaglm_core.study.stocks import stock_studies, with_stock

SPECIES = ("Croaker", "Octopus", "Seabream")
T = Translator()


def question(analysis, name, kind):
    [found] = [each for each in series_status(analysis, name, fit="always").questions if each.kind == kind]
    return found


def answered(analysis, name, kind):
    return analysis.with_series(name, question(analysis, name, kind).remedies[0].apply(analysis.study.series[name]))


def change(analysis, name):
    return usual_change(analysis.series(name).index)


def with_each_species(analysis, name):
    """The whole study, and each stock's row."""
    wanted = SPECIES[1:] if analysis.study.series[name].draft else SPECIES
    study, rows = with_species(analysis, name, wanted, T), {}
    for stock, part in stock_studies(study).items():
        drafted, rows[stock] = first_look(Analysis(part, analysis.files), T)
        study = with_stock(study, stock, drafted)
    assert tuple(rows) == SPECIES
    return study, list(rows.values())


def second_answers(folder):
    for file, content in (files := plenary_files()).items():
        (folder / file).write_bytes(content)
    cruises, logbooks = files

    proposal = propose(analyse(Study(), folder), [cruises], target="Croaker")
    typed, [survey] = proposal.analysis, proposal.names
    mended = answered(typed, survey, "mixed_units")
    drafted = mended.with_series(survey, redrafted(mended, survey, "modern").series)
    assert question(drafted, survey, "comparable").about == "vessel"
    series = drafted.study.series[survey]
    step = Scale(scale="vessel", factors={"Harmattan": 1 / NEW_VESSEL_POWER})
    calibrated = drafted.with_series(survey, series.changed(steps=(*series.steps, step)))
    study, surveyed = with_each_species(calibrated, survey)

    croaker = Analysis(stock_studies(study)["Croaker"], typed.files)
    proposal = propose(croaker, [logbooks], target="Croaker", taken=study.series)
    whole = Analysis(with_stock(study, "Croaker", proposal.analysis.study), typed.files)
    study, unadjusted = with_each_species(whole, proposal.names[0])
    fleets, rows = [], []
    for part in stock_studies(study).values():
        before, fleet = Analysis(part, typed.files), list(part.series)[-1]
        after = without_robustness(answered(without_robustness(before), fleet, "targeting"))
        fleets += [change(before, fleet), change(after, fleet)]
        rows.append(stock_row(after))
    assert [(row.provisional, row.concord) for row in (*unadjusted, *rows)] == [(True, "conflict")] * 3 + [
        (False, "agree")
    ] * 3
    return {
        17: [len(typed.table(survey).frame), len(typed.records(survey))],
        18: [each.series(survey).index.values[MINUTES_YEAR - YEARS[0]] for each in (typed, mended)],
        19: [change(drafted, survey)],
        20: [change(calibrated, survey)],
        21: [row.long_term.percent for row in surveyed],
        22: [row.long_term.percent for row in unadjusted],
        23: fleets,
        24: [row.long_term.percent for row in rows] + [usual_change(abundance(one.lower())) for one in SPECIES],
        25: [],
    }
