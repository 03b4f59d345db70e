"""A pension reform takes effect from its date, or is refused by name."""

import ast
import re
from collections import Counter
from datetime import date
from pathlib import Path

import pytest

import retireplan
from retireplan.errors import InputError
from retireplan.law.parameters import load_law
from retireplan.law.pension.reforms import DATED
from retireplan.law.pension.rules import NAMES
from tests.oracle.people import MAN, WIFE, column, run

SOURCE = Path(retireplan.__file__).parent
WORKER = MAN | {"salary": 7_080_000, "retire_at": 70, "employee_months": 480}
CHILDREN = {"child": [{"born": f"{year}-05-05"} for year in (2015, 2016, 2017)]}
OLDER = MAN | {"born": "1961-11-15", "basic_claimed_at": 65, "employees_claimed_at": 65}


@pytest.fixture
def reformed(tmp_path):
    def rows(name, day, value, *people, claims=(), **assumptions):
        (path := tmp_path / "reform.toml").write_text(f"[{name}]\nvalues = [{{ from = {day}, value = {value} }}]")
        return run(*people, claims=claims, assumptions={"reform": str(path)} | assumptions)

    return rows


def test_a_rate_applies_to_claims_from_its_date(reformed):
    def basic(day):
        return reformed("pension_deferral_rate", day, 0.005, MAN, claims=[70])[2040].basic_pension

    assert [basic(day) for day in ("2036-11-01", "2036-11-02", "2090-04-01")] == [1_014_000, 1_107_600, 1_107_600]


def test_an_amount_changes_in_its_month(reformed):
    rows = reformed("pension_full_basic_base", "2035-04-01", 858_990, MAN)
    assert column(rows, "basic_pension", 2034, 2035, 2036) == [780_000, 780_000 + 78_000 * 8 / 12, 858_000]


TRIALS = {
    "deferral_rate": (0.008, [MAN], [70]),
    "early_rate": (0.003, [MAN], [62]),
    "early_rate_older": (0.003, [MAN | {"born": "1962-03-15"}], ["64y11m"]),
    "full_basic_base": (800_000, [MAN], []),
    "suspended_share": (0.25, [WORKER], []),
    "supplement_base": (200_000, [OLDER, WIFE], []),
    "new_spouse_supplement_bases": ([100_000, 100_000], [MAN, WIFE], []),
    "later_child_base": (100_000, [WIFE | {"widowed_on": "2020-01-01"} | CHILDREN], []),
    "new_child_base": (300_000, [MAN | CHILDREN], []),
    "accrual_rate": (0.005, [WORKER], []),
    "survivor_share": (0.6, [MAN | {"dies_at": 70}, WIFE], []),
    "eased_slide_years": ([2026, 2035], [MAN], []),
    "eased_slide_share": (0.9, [MAN], []),
}


@pytest.mark.parametrize("name", [name for names in DATED.values() for name in names])
def test_each_dated_rule_acts_from_its_date_and_not_before(reformed, name):
    value, people, claims = TRIALS[name]
    given = {"years": 15} | (dict.fromkeys(("inflation", "wage_growth", "slide")) if "slide" in name else {})
    plain = run(*people, claims=claims, assumptions=given)
    soon, late = (
        reformed(f"pension_{name}", f"{y}-02-01", value, *people, claims=claims, **given) for y in (2027, 2041)
    )
    assert soon != plain
    assert [late[year] for year in range(2027, 2041)] == [plain[year] for year in range(2027, 2041)]


def test_any_other_rule_must_change_before_the_plan_depends_on_it(reformed):
    young = MAN | {"born": "1970-11-15"}
    assert reformed("pension_latest_age", "2035-04-01", 80, MAN, claims=[80])[2050].basic_pension == 1_762_800
    assert reformed("pension_normal_age", "2030-04-01", 66, young)[2036].basic_pension == 0
    assert reformed("pension_normal_age", "2090-04-01", 66, young) == run(young)
    with pytest.raises(InputError, match=r"pension_normal_age: cannot change on 2033-04-01.*2030-11-01"):
        reformed("pension_normal_age", "2033-04-01", 66, young)


@pytest.mark.parametrize("name", ["basic_pension_index", "own_pay_revaluation", "pension_accrual_rate_before_2003"])
def test_a_reform_that_nothing_would_follow_is_refused(reformed, name):
    with pytest.raises(InputError, match=name):
        reformed(name, "2030-04-01", 0.9, MAN)


def test_a_reform_that_cannot_bear_on_a_plan_is_not_refused(reformed):
    assert reformed("pension_widower_age", "2029-04-01", 50, MAN) == run(MAN)
    assert reformed("pension_widower_age", "2029-04-01", 55, MAN, WIFE) == run(MAN, WIFE)
    for people in ([MAN, WIFE], [WIFE | {"widowed_on": "2025-05-05"}]):
        with pytest.raises(InputError, match="pension_widower_age: cannot change"):
            reformed("pension_widower_age", "2029-04-01", 50, *people)


def test_the_pension_index_may_be_set_before_the_economy_takes_over(reformed):
    estimated = {"born": "1966-11-15", "sex": "male", "national_months": 480}
    law = load_law().value("basic_pension_index", date(2022, 4, 1))
    half = reformed("basic_pension_index", "2022-04-01", law / 2, estimated, years=8)
    assert half[2033].basic_pension < 0.51 * run(estimated, assumptions={"years": 8})[2033].basic_pension
    assert half[2033].basic_pension > 0.45 * 780_900


def test_a_table_by_place_takes_a_prefecture_that_has_no_figure_of_its_own(tmp_path):
    (path := tmp_path / "reform.toml").write_text("[elderly_step]\nvalues = [{ from = 2024-04-01, value.mie = 1000 }]")
    premiums = {
        place: [
            retireplan.takehome(2026, 80, pension="300万", residence=place, reforms=r).people[0] for r in ([], [path])
        ]
        for place in ("三重", "東京")
    }
    assert premiums["東京"][0] == premiums["東京"][1]
    assert premiums["三重"][1].elderly_health % 1000 == 0 < premiums["三重"][0].elderly_health % 1000


def test_the_product_reads_every_parameter_and_calls_every_pension_rule():
    texts = {path: path.read_text(encoding="utf-8") for path in SOURCE.rglob("*.py") if "studies" not in path.parts}
    lists = [SOURCE / "law/pension" / name for name in ("rules.py", "reforms.py")]
    uses = "\n".join(text for path, text in texts.items() if path not in lists) + "newer_index_born_from"
    words, calls = set(re.findall(r"[a-z_0-9]+", uses)), Counter(re.findall(r"\b([a-z_0-9]+)\(", uses))
    calls.update(re.findall(r"in_runs\(\s*\w+\.(\w+)", uses))
    read = {*words, *(f"pension_{name}" for name in NAMES if name in words), *(f"{word}_older" for word in words)}
    assert sorted(set(load_law().parameters) - read) == []
    rules = [ast.parse(text) for path, text in texts.items() if path.parent.name == "pension" and path not in lists]
    functions = [node.name for module in rules for node in module.body if isinstance(node, ast.FunctionDef)]
    assert [name for name in functions if calls[name] < 2] == []
