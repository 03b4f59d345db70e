"""A year later."""

import tomllib

import pytest

from retireplan import load_client, plan
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import parse_client
from retireplan.household.inputs.writing import client_toml
from retireplan.household.planning.cash_flow import cash_flow
from retireplan.household.planning.outcome import Outcome
from retireplan.household.planning.review import agreed, next_year, review
from retireplan.report.household.proposal.review import since_last_time
from tests.report.household.proposal.invented import FOLDER, NAMES, planned, text


def advised(name, *settings):
    found = planned(name, *settings)
    return Outcome(found, found.best)


@pytest.mark.parametrize("name", NAMES)
def test_a_client_moved_on_a_year_has_the_rest_of_the_same_life(name):
    own = advised(name)
    later = parse_client(tomllib.loads(client_toml(next_year(own))))
    assert later.savings == pytest.approx(own.statement.years[0].savings, abs=5000)
    # The first year's resident tax and premiums rest on last year's pay, which is taken to be this year's.
    for then, now in zip(own.statement.years[2:], cash_flow(Household.of(later), own.choice).years[1:], strict=True):
        assert (now.year, now.take_home, now.spending) == pytest.approx(
            (then.year, then.take_home, then.spending), abs=15_000
        )


def test_a_pension_claimed_during_the_year_is_drawn_in_the_next():
    later = next_year(advised("widow", "start_year=2031"))
    assert (later.person[0].employees_claimed_at, later.person[0].basic_claimed_at) == (65, None)


def test_a_plan_agreed_this_year_changes_nothing():
    own = advised("widow")
    again = plan(agreed(own))
    assert again.best == own.option
    assert review(again) is None


@pytest.mark.parametrize(
    ("savings", "is_above", "words"), [(1110, True, "上回っています"), (1100, False, "下回りました")]
)
def test_savings_are_set_against_the_line_in_todays_yen(savings, is_above, words):
    old = {"year": 2027, "claim": [{"basic": 70, "employees": 65}], "line": [{"year": 2033, "savings": "1,000万"}]}
    changes = {"start_year": 2033, "savings": f"{savings}万", "assumptions.inflation": 0.02, "assumptions.paths": 100}
    given = load_client(FOLDER / "widow.toml", changes | {"person.1.employees_claimed_at": 65}).as_given()
    found = plan(parse_client(given | {"agreed": old}))
    assert review(found).line == round(10_000_000 * 1.02**5, -4)  # To the end of 2032.
    assert review(found).is_above is is_above
    assert words in text(since_last_time(found))


def test_the_advice_moves_when_savings_are_gone():
    later = next_year(advised("special-pension"))
    found = plan(later.changed({"savings": "200万"}))
    assert (review(found).has_moved, review(found).still_serves) == (True, False)
    assert "変わりました" in text(since_last_time(found))


def test_the_command_writes_next_years_file_and_never_overwrites(cli, tmp_path):
    path, run = tmp_path / "next.toml", ("plan", FOLDER / "drawing.toml", "--paths", 100)
    assert cli(*run, "--next-year", path).status == 0
    found = cli("plan", path, "--json").json["review"]
    assert (found["agreed_in"], found["has_moved"], found["is_above"]) == (2027, False, None)
    assert cli(*run, "--next-year", path).status == 2
