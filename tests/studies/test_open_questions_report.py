from datetime import date

import pytest

from retireplan.household.designs import annuity_factor
from retireplan.household.planning.experiment import Experiment
from retireplan.mortality.tables import pricing_rates
from retireplan.studies import open_questions
from retireplan.studies.model_household import THRESHOLD, threshold_as_of
from retireplan.studies.open_questions.cases import BEFORE_THE_RISE, man_of_2027, withheld
from tests.studies.committed import assert_committed


@pytest.fixture(scope="module")
def report():
    return open_questions.build()


def test_the_committed_report_matches_the_code(report):
    assert_committed("open_questions", report)


def test_what_the_prose_states_without_a_number(report):
    risk = {name: case["lpm2"] for name, case in report.data["cases"].items()}
    assert risk["woman"]["0.0"][0] > risk["man"]["0.0"][0] > risk["outlook"]["0.0"][0]
    for couple in (risk["one_earner"], risk["two_earners"]):
        assert min(couple["basic_only"]) < min(couple["0.0"]) < min(couple["0.5"])
    for each in risk.values():
        assert min(each["arrears"][1:6]) >= 0.97 * each["arrears"][0]


def test_delayed_ls_is_ls_to_70_and_half_hls_at_75(report):
    for case in report.data["cases"].values():
        assert case["lpm2"]["delayed"][:6] == case["lpm2"]["1.0"][:6]
        assert case["lpm2"]["delayed"][-1] == case["lpm2"]["0.5"][-1]


def test_the_two_thresholds_are_those_of_fy2025_and_fy2026():
    laws = (Experiment.of(man_of_2027(), change).law for change in (threshold_as_of(BEFORE_THE_RISE), None))
    assert [law.value(THRESHOLD, date(2026, 4, 1)) for law in laws] == [510_000, 650_000]


def test_the_share_withheld_by_hand():
    # At 67, in 2034: a standard pay of 440,000, against 700,000 for two months and 710,000 for eight.
    # They are FY2026's unrounded 647,579, grown by 1.2% for seven and eight years.
    level, factor = 1.003**8, 2 * 0.084 * annuity_factor(12 * 67, 0.0165, pricing_rates())
    monthly, lump = 1_057_368 * level / 12, 1_057_368 * level * factor
    taken = (10 * (440_000 + monthly + lump / 12) - 2 * 700_000 - 8 * 710_000) / 2
    assert withheld(5_000_000, 1.0, before_the_rise=False) == pytest.approx(
        taken / ((1_057_368 + 675_024) * level * factor), abs=0.001
    )
    assert withheld(2_000_000, 1.0, before_the_rise=True) == 0
