"""Random sequences of real edits, on two series of one simulated survey: one drafted, and one built by hand."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from deltaglm_core.draft.reasons import choices_of
from deltaglm_core.draft.redraft import is_touched, outdated
from deltaglm_core.edits.edit import Edit
from deltaglm_core.edits.named import remedied
from deltaglm_core.indices.areas import by_stratum, measured_weights
from deltaglm_core.study import Study, parse_study, study_text
from deltaglm_core.study.factors import with_factors
from deltaglm_core.study.steps import Drop, Keep
from deltaglm_core.study.terms import listed_terms
from deltaglm_core.study.treatments import family_of, treatment_of, with_family, with_treatment
from tests.edits.desk import CLASSES, POSITION, SERIES, ZONES, Desk, hauls

BY_HAND = SERIES | {
    "position": POSITION,
    "steps": [ZONES, CLASSES],
    "factors": ["zone", "vessel"],
    "positive": {"terms": ["year", "zone", "vessel", "year:zone"]},
    "weights": {"by": ["zone"], "rows": [["South", 1], ["North", 3]]},
}
NO_2002 = Drop(drop="year", values=(2002,))


def other(now, *both):
    return both[now == both[0]]


# Each of these edits is its own inverse.


def species(desk):
    desk.target(other(desk.series.species.target, "sole", "hake"))


def effort(desk):
    desk.change(effort=other(desk.series.effort, "area", "minutes"))


def family(desk):
    desk.set(with_family(desk.series, other(family_of(desk.series), "lognormal", "gamma")))


def year_left_out(desk):
    steps = desk.series.steps
    desk.change(steps=[step for step in steps if step != NO_2002] if NO_2002 in steps else [*steps, NO_2002])


def vessel(desk):
    """Refused, and brought back as it was."""
    usual = "random" if desk.series.draft == "modern" else "classes"
    desk.set(with_treatment(desk.series, "vessel", None if treatment_of(desk.series, "vessel") else usual))


def style(desk):
    desk.draft(other(desk.series.draft, "modern", "classical"))


def edge(desk):
    north = other(desk.series.steps[0].lines[0][1], 50, 30)
    desk.step(0, lines=[[0, north, 100, north]])


def zone(desk):
    others = [name for name in desk.series.chosen_factors if name != "zone"]
    desk.set(with_factors(desk.series, others if "zone" in desk.series.chosen_factors else [*others, "zone"]))


EDITS = {
    "drafted": (species, effort, family, year_left_out, vessel, style),
    "by hand": (species, effort, family, year_left_out, vessel, edge, zone),
}
MOVES = [(name, edit) for name, edits in EDITS.items() for edit in edits]
# A draft is made for the species, the effort and the steps, so on a drafted series those are not independent of it.
INDEPENDENT = [
    ("drafted", *pair) for pair in ((species, effort), (family, vessel), (family, year_left_out), (family, style))
]
INDEPENDENT += [("by hand", one, two) for at, one in enumerate(EDITS["by hand"]) for two in EDITS["by hand"][:at]]


def same(values):
    return pytest.approx(values, rel=1e-3, nan_ok=True)


class Editing(RuleBasedStateMachine):
    @initialize(areas=st.booleans())
    def open(self, areas):
        self.folder = tempfile.TemporaryDirectory()
        self.desk = Desk(Path(self.folder.name), Study.checked(series={"drafted": SERIES, "by hand": BY_HAND}))
        self.desk.draft()
        if areas:
            desk = self.on("by hand")
            desk.change(weights=measured_weights(desk.analysis.records(desk.name), desk.series, ("zone",), "footprint"))

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def on(self, name):
        self.desk.name = name
        return self.desk

    def numbers(self, name):
        return self.on(name).index

    @rule(move=st.sampled_from(MOVES))
    def edit_undo_and_redo(self, move):
        name, edit = move
        desk, before = self.on(name), self.desk.study
        edit(desk)
        after = desk.study
        assert {**after.series, name: None} == {**before.series, name: None}, "another series changed"
        desk.workspace.undo()
        assert desk.study == before
        desk.workspace.redo()
        assert desk.study == after == parse_study(study_text(after))

    @rule(move=st.sampled_from(MOVES))
    def edit_and_its_inverse(self, move):
        name, edit = move
        desk = self.on(name)
        if edit is style:  # a draft that is made again takes account of today's species and steps
            desk.draft(desk.series.draft)
        is_current = not desk.stale
        before = desk.index
        edit(desk)
        edit(desk)
        if is_current or name == "by hand":
            assert desk.index == same(before)

    @rule(pair=st.sampled_from(INDEPENDENT))
    def independent_edits_in_either_order(self, pair):
        name, one, two = pair
        desk, start = self.on(name), self.desk.workspace.history
        one(desk), two(desk)
        first = desk.index
        desk.workspace.history = start
        two(desk), one(desk)
        assert desk.index == same(first)

    @rule()
    def rename_a_series_and_the_zones(self):
        desk, before = self.on("by hand"), self.numbers("by hand")
        names = desk.series.steps[0].names
        desk.step(0, names={"S": names["N"], "N": names["S"] + "x"})
        assert desk.index == same(before)
        before = self.numbers("drafted")
        desk.apply(Edit(desk.study.with_series_renamed("drafted", "renamed")))
        assert self.numbers("renamed") == same(before)
        desk.apply(Edit(desk.study.with_series_renamed("renamed", "drafted")))

    @precondition(lambda self: self.desk.study.series["drafted"].file_names == ("hauls.csv",))
    @rule(cumulative=st.booleans())
    def next_years_file(self, cumulative):
        self.on("drafted").upload("2005.csv", hauls(range(2001 if cumulative else 2005, 2006)))
        assert len(self.on("by hand").analysis.table("by hand").frame) == len(hauls(range(2001, 2006)))

    @precondition(lambda self: self.on("drafted").stale)
    @rule()
    def press_the_findings_button(self):
        desk = self.on("drafted")
        desk.apply(remedied(desk.study, "drafted", desk.stale[0], desk.stale[0].remedies[0]))
        assert not desk.stale

    @invariant()
    def a_draft_is_fresh_or_a_finding(self):
        desk = self.on("drafted")
        record = desk.series.made.draft
        assert (record.inputs["species"], record.inputs["effort"]) == (
            desk.series.species.target,
            desk.series.effort,
        ) or desk.stale
        assert bool(outdated(desk.analysis, "drafted")) == bool(desk.stale)
        if not is_touched(desk.series, record) and not desk.stale and NO_2002 not in desk.series.steps:
            assert desk.index == same(desk.fresh())

    @invariant()
    def weights_are_those_of_todays_zones_or_a_finding(self):
        desk = self.on("by hand")
        if (weights := desk.series.weights) and weights.estimated:
            now = measured_weights(desk.analysis.records("by hand"), desk.series, ("zone",), "footprint")
            assert by_stratum(weights) == by_stratum(now)
        elif weights:
            assert bool(desk.stale) == (desk.series.steps[0].lines[0][1] != 50)

    @invariant()
    def every_choice_that_acts_is_listed(self):
        """The Draft page lists a card for each term, and for each filter that the draft made for today's inputs."""
        desk = self.on("drafted")
        subjects = [choice.subject for choice in choices_of(desk.analysis, "drafted")]
        cards = {frozenset(subject.columns) for subject in subjects if hasattr(subject, "columns")}
        assert {frozenset(term.columns) for term in listed_terms(desk.series)} - cards == {frozenset(["year"])}
        assert all(step in subjects for step in desk.series.steps if isinstance(step, Keep)) or desk.stale


def test_edit_sequences():
    limits = {"max_examples": 5, "stateful_step_count": 8, "phases": [Phase.generate]}
    quick = settings(**limits, deadline=None, database=None, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(seed(21)(Editing), settings=quick)
