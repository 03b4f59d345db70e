from datetime import date

import pytest

import retireplan
from retireplan.household.inputs.doubts import doubts
from retireplan.law import load_law
from tests.household.clients import COUPLE, SINGLE, STUDY, single


def problems(**changes):
    with pytest.raises(retireplan.InputError) as caught:
        single(**changes)
    assert all(problem.file == str(SINGLE) for problem in caught.value.problems)
    return {problem.key: problem.describe() for problem in caught.value.problems}


def test_values_read_as_people_type_them():
    client = single(
        savings="１，２５７万円", person__1__born="昭和42年6月15日", person__1__sex="女性", residence="大阪府"
    )
    assert (client.savings, client.person[0].born, client.person[0].sex) == (12_570_000, date(1967, 6, 15), "female")
    assert single(person__1__employee_months="37年2か月").person[0].employee_months == 446
    money = {"amount": "500万", "age": 60, "service_years": "37年6か月"}
    assert single(person__1__retirement_money=[money]).person[0].retirement_money[0].service_years == 37.5
    assert client.residence == single(residence="Osaka").residence
    assert single(person__1__retire_at="65歳7か月").changed({}).person[0].retire_at == 65 + 7 / 12


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_any_usual_encoding_gives_the_same_client(tmp_path, encoding):
    path = tmp_path / "顧客.toml"
    path.write_bytes(COUPLE.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert retireplan.load_client(path) == retireplan.load_client(COUPLE)


def test_every_problem_is_listed_at_once_with_its_cure():
    found = problems(
        savngs=1,
        spending="たくさん",
        person__1__sex="x",
        person__1__retire_at=None,
        person__1__employee_months=None,
        assumptions__outlook="past20",
        assumptions__risky_share=18,
    )
    keys = ["savngs", "spending", "person.1.sex", "person.1.retire_at", "person.1.employee_months"]
    assert set(found) == {*keys, "assumptions.outlook", "assumptions.risky_share"}
    assert "savings" in found["savngs"]
    assert "past30" in found["assumptions.outlook"]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"person__1__dies_at": 55}, "person.1.dies_at"),
        ({"person__1__born": "2020-01-01"}, "person.1.born"),
        ({"person__1__employee_months": 600}, "person.1.employee_months"),
        ({"person__1__basic_claimed_at": 65}, "person.1.basic_claimed_at"),
        ({"person__1__basic_claimed_at": 55}, "person.1.basic_claimed_at"),
        ({"person__1__basic_pension": None}, "person.1.basic_pension"),
        ({"person__2__sex": "female", "person__3__sex": "male"}, "person"),
        ({"format": 2}, "format"),
        ({"assumptions__outlook": "simulated", "assumptions__inflation": 0.02}, "assumptions.inflation"),
        ({"expense__1__amount": 10**6, "expense__1__year": 2030, "expense__1__person": 2}, "expense.1.person"),
    ],
)
def test_a_contradiction_names_its_key(changes, key):
    assert list(problems(**changes)) == [key]


@pytest.mark.parametrize(
    ("key", "value", "hint"),
    [
        ("savings", 1257, '"1257万"'),
        ("spending", 220, '"220万"'),
        ("spending", "18万", "monthly"),
        ("spending", "2,200万", "zeros"),
        ("person.1.salary", 352, '"352万"'),
        ("person.1.salary", "30万", "monthly"),
        ("person.1.basic_pension", 65_000, "monthly"),
        ("person.1.basic_pension", 7_900_000, "zeros"),
        ("person.1.earnings_pension", 90_000, "monthly"),
        ("start_year", 2030, "newest law"),
    ],
)
def test_an_amount_that_looks_mistyped_gets_a_warning(key, value, hint):
    (warning,) = doubts(single().changed({key: value}), load_law())
    assert warning.key == key
    assert hint in warning.describe()


@pytest.mark.parametrize("path", [STUDY, SINGLE, COUPLE], ids=lambda path: path.stem)
def test_the_examples_raise_no_warning_and_their_recorded_settings_rebuild_them(path):
    from retireplan.household.inputs.client import parse_client

    client = retireplan.load_client(path)
    assert doubts(client, load_law()) == []
    assert parse_client({}, client.settings()).settings() == client.settings()


def test_a_reform_is_found_beside_the_client_file(tmp_path):
    from retireplan.files.bundled import bundled

    (tmp_path / "mine.toml").write_bytes(bundled("reforms/abolish_working_pension.toml").read_bytes())
    (tmp_path / "client.toml").write_bytes(SINGLE.read_bytes())
    high_pay = {"person.1.salary": "1,500万", "person.1.retire_at": 70}
    law, reformed = (
        retireplan.load_client(tmp_path / "client.toml", high_pay | more)
        for more in ({}, {"assumptions.reform": "mine.toml"})
    )
    paid = [retireplan.cashflow(client, ["65"]).years[7].employees_pension for client in (law, reformed)]
    assert paid[0] < 0.7 * paid[1]


@pytest.mark.parametrize("age", [float("inf"), float("-inf"), float("nan"), 1e308])
def test_an_age_that_is_no_number_is_refused_at_its_key(age):
    assert problems(person__1__care_from=age).keys() == {"person.1.care_from"}


def test_the_newer_keys_read_as_planners_type_them():
    loan = {"balance": "1,200万", "rate": "年1.5%", "years": "150ヶ月", "person": "本人"}
    client = single(loan=[loan], person__1__disabled="○", person__1__work="嘱託")
    assert (client.loan[0].years, client.loan[0].person) == (12.5, 1)
    assert (client.person[0].disabled, client.person[0].work) == ("ordinary", "employee")
    assert problems(loan=[loan | {"person": "配偶者"}]).keys() == {"loan.1.person"}
