from dataclasses import replace

import pytest

from retireplan import decide, decisions_report, write_report
from retireplan.household.decisions.results import Interference
from retireplan.language import say
from retireplan.report.household.decisions.brief import key_decision_blocks
from retireplan.report.household.decisions.findings import interference
from retireplan.report.model import Table
from tests.household.decisions.clients import EMPLOYEE, PERSON, client

FILE = """start_year = 2027
savings = "{savings}"
spending = "200万"
[[person]]
born = 1955-01-15
sex = "female"
basic_paid = 800_000
basic_claimed_at = 65
"""
LOAN = '[[loan]]\nlabel = "{x} <b>"\nbalance = "800万"\nrate = "3%"\nyears = 10\n'


@pytest.fixture(scope="module")
def result():
    person = PERSON | {"national_months": 444, "basic_pension": 783_750}
    return decide(client(person, spending=3_000_000, savings=45_000_000))


def test_the_command_gives_settings_that_plan_reproduces(cli, tmp_path):
    path = tmp_path / "client.toml"
    path.write_text(FILE.format(savings="4,000万") + LOAN, encoding="utf-8")
    found = cli("decide", path, "--json", "--paths", 200, "--out", tmp_path / "out.md", "--lang", "ja").json
    (loan,) = (each for each in found["decisions"] if each["kind"] == "loan")
    again = cli(
        "plan", path, "--json", "--paths", 200, *(part for each in loan["settings"] for part in ("--set", each))
    ).json
    assert again["sustainable_spending"]["best"] - found["sustainable_spending"] == loan["spending_gain"] > 0
    assert (again["best"]["claims"], loan["advised"]) == (loan["best"]["claims"], True)
    assert "完済する" in (tmp_path / "out.md").read_text(encoding="utf-8")


def test_a_client_with_no_open_decision_is_told_so(cli, tmp_path):
    path = tmp_path / "client.toml"
    path.write_text(FILE.format(savings="100万"), encoding="utf-8")
    assert "no other decision open" in cli("decide", path, "--lang", "en").out
    assert cli("decide", path, "--json").json["decisions"] == []


def test_the_clients_page_has_yen_a_month_and_says_what_is_still_short(result):
    finding, table = key_decision_blocks(result)
    gains = {each.kind: each.spending_gain for each in result.decisions}
    assert [row[1] for row in table.rows] == [
        round(gains[kind] / 12, -2) for kind in ("voluntary_months", "risky_share")
    ]
    assert table.marked_rows == [0]
    gap = round((3_000_000 - result.sustainable_spending - gains["voluntary_months"]) / 12, -2)
    assert f"still {gap:,.0f} yen less" in say(finding.text, "en")


def shown(result):
    """The tables' rows, and all other words, in English."""
    blocks = decisions_report(result).blocks
    rows = [row for block in blocks if isinstance(block, Table) and not block.export_only for row in block.rows]
    return rows, " ".join(say(block.text, "en") for block in blocks if hasattr(block, "text"))


def test_estimates_come_with_the_way_to_make_them_exact(result):
    first, *others = result.decisions
    rough = replace(result, decisions=tuple(others), estimates=(replace(first, is_exact=False),))
    assert "--exact" in shown(rough)[1] and "--exact" not in shown(replace(result, estimates=()))[1]
    assert any("(estimate)" in row[0].en for row in key_decision_blocks(rough)[1].rows)


@pytest.mark.parametrize("by_claim", [0, -50_000])
def test_an_interference_says_when_the_tables_gains_are_not_those_compared(result, by_claim):
    first, second = (replace(each, claim_gain=by_claim) for each in result.decisions[:2])
    words = interference(result.plan.client, Interference(first, second, 100_000, 88_000, False, False)).en
    assert "1,000 yen a month less" in words and ("claim aside" in words) == bool(by_claim)


def test_a_client_who_stays_short_is_told_what_would_close_the_gap():
    drawing = EMPLOYEE | {"born": "1960-01-15", "basic_claimed_at": 65, "employees_claimed_at": 65}
    debt = {"amount": 9_500_000, "year": 2029}
    whole = client(drawing | {"salary": 3_000_000, "retire_at": 69}, savings=0, spending=500_000, expense=[debt])
    result = decide(whole)
    rows, words = shown(result)
    assert "less than is planned" in words and "1 year longer" in words.partition("would about close")[0]
    (soonest,) = (row for row in rows if "2 years sooner" in say(row[0], "en"))
    assert (soonest[1], soonest[2].en, len(soonest)) == (None, "Runs short even with no living costs", 5)


@pytest.mark.parametrize("suffix", ["html", "xlsx", "csv"])
def test_the_report_is_written(result, suffix, tmp_path):
    write_report(decisions_report(result), tmp_path / f"out.{suffix}", lang="ja")
    assert suffix == "xlsx" or "任意加入" in (tmp_path / f"out.{suffix}").read_text(encoding="utf-8")
