"""`study.toml` against Hibiki and Izawa (2023), sections 3.3 and 3.4.

A test states the paper's own finding. One named `known_gap` pins a result of ours that differs from it.
"""

from itertools import pairwise

import pytest

from retireplan.files.bundled import bundled
from retireplan.population.conventions import BY_LAW, PAPER, Conventions
from retireplan.studies.designs.findings import Cases, extra_deferrers, ordered_ages, safer_from
from retireplan.studies.model_household import AGES, SHARES

LATE = AGES[1:]
READINGS = {"by_law": BY_LAW, "timing": Conventions(timing="paper"), "paper": PAPER}


@pytest.fixture(scope="module")
def readings():
    return {name: Cases.run(conventions) for name, conventions in READINGS.items()}


@pytest.fixture(params=READINGS)
def cases(readings, request):
    return readings[request.param]


def test_the_plan_command_gives_the_same_curves(readings, cli):
    options = cli("plan", bundled("clients/study.toml"), "--json").json["options"]
    together = {
        (option["lump_share"], claim["basic"] // 12): option["lpm2"]
        for option in options
        for claim in option["claims"]
        if claim["basic"] == claim["employees"]
    }
    for share in SHARES:
        ours = [readings["by_law"].base.risk(share, age) for age in LATE]
        assert [together[share, age] for age in LATE] == pytest.approx(ours)


@pytest.mark.parametrize("reading", ["timing", "paper"])
def test_with_the_papers_timing_the_best_ages_are_71_and_70(readings, reading):
    assert [readings[reading].base.best_age(share) for share in (0.0, 0.25)] == [71, 70]


def test_with_the_papers_timing_risk_rises_with_the_lump_share_at_every_age(readings):
    assert ordered_ages(readings["timing"].base) == list(LATE)


@pytest.mark.parametrize("share", SHARES)
def test_each_design_has_an_age_safer_than_65_and_75_is_not_it(cases, share):
    assert cases.base.least(share) < cases.base.at_65 < cases.base.risk(share, 75)


def test_half_hls_at_70_is_safer_than_65(cases):
    assert cases.base.risk(0.5, 70) < cases.base.at_65


def test_less_savings_raise_risk_and_narrow_the_ages_that_help(cases):
    for richer, poorer in pairwise([cases.base, cases.poorer[5_000_000], cases.poorer[1_000_000]]):
        assert all(poorer.risk(share, age) > richer.risk(share, age) for share in SHARES for age in AGES)
        for share in (0.0, 0.5):
            assert set() < set(poorer.helpful_ages(share)) < set(richer.helpful_ages(share))


def test_working_to_68_hls_still_helps_and_ls_never_does(cases):
    assert set(cases.working.experiment.household.timeline.threshold.ravel().tolist()) == {470_000}
    assert cases.working.helpful_ages(0.5)
    assert cases.working.helpful_ages(1.0) == []


def test_abolishing_the_earnings_test_makes_lump_sums_safer_and_leaves_sq(cases):
    for share in SHARES:
        gains = [cases.working.risk(share, age) - cases.abolished.risk(share, age) for age in AGES]
        assert min(gains) >= 0
        assert share not in (0.5, 1.0) or max(gains) > 0
        assert share > 0 or max(gains) == 0


def test_with_the_papers_timing_the_earnings_test_cuts_a_lump_sum_from_66_to_68(readings):
    cases = readings["timing"]
    assert all(cases.working.risk(1.0, age) > cases.abolished.risk(1.0, age) for age in (66, 67, 68))


def test_half_hls_needs_about_two_points_more_deferrers(cases):
    assert round(100 * extra_deferrers(cases.uptake, 0.5)) == 2


def test_known_gap_by_the_calendar_the_best_age_is_69_not_71(readings):
    assert readings["by_law"].base.best_age(0.0) in (69, 70)  # They are within 0.1% of each other.


def test_known_gap_on_other_readings_a_small_lump_share_is_safer_at_the_last_ages(readings):
    assert [ordered_ages(readings[name].base)[-1] for name in ("by_law", "paper")] == [72, 73]


def test_known_gap_no_reading_gives_the_nine_points_that_ls_needs(readings):
    ours = [100 * extra_deferrers(cases.uptake, 1.0) for cases in readings.values()]
    assert ours == pytest.approx([12.6, 15.3, 6.7], abs=0.7)


def test_known_gap_waiting_to_75_pays_a_little_before_the_papers_90(cases):
    assert safer_from(cases.base, 0.0, 75) in (88, 89)
