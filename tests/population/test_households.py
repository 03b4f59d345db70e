"""From answers to households, and through the same engine as one client."""

import numpy as np
import pytest

from retireplan import Client, cashflow, load_client
from retireplan.household.flows.claims import Choice
from retireplan.household.flows.yearly import Household
from retireplan.household.risk.futures import Futures
from retireplan.household.risk.lifespans import survival
from retireplan.population import load_setup
from retireplan.population.simulation import as_client
from survey.deferral.questionnaire import CHOICES
from tests.household.clients import calendar_key
from tests.population.panels import ACCEPTS_ALL, QUICK, STUDY, run, write


def own_risks(client):
    """The claim at 65 and the nine deferrals, as `plan` scores them."""
    futures = Futures(Household.of(client))
    own, *others = futures.household.windows
    cases = [(0, 65), *((share, age) for share in (0, 0.5, 1) for age in (66, 68, 70))]
    choices = [Choice((own.claim(12 * a, 12 * a), *(w.baseline for w in others)), share) for share, a in cases]
    return futures.risk(futures.take_home(choices), client.assumptions.paths)


def risks(row):
    return [row[f"lpm2_{name}"] for name in ("sq_65", *CHOICES)]


def test_the_examples_of_section_6_1(tmp_path):
    pensions = ("100～150万円未満", "200～250万円未満", "分からない", "年金収入なし")
    frame = run(write(tmp_path / "p.csv", *({"expected_pension": each} for each in pensions))).by_household
    assert frame["basic_pension"].tolist() == [625_000, 777_792, 675_024, 0]
    assert frame["earnings_pension"].tolist() == [625_000, 1_472_208, 1_057_368, 0]
    assert frame.loc[2, ["salary", "savings", "work_months"]].tolist() == [3_000_000, 12_500_000, 48]


def test_each_mapping_is_a_setting(tmp_path):
    top = {"income": "1,000万円以上", "assets": "2,000万円以上", "work_years": "9年以上", "sex": "女性", "age": 63}
    file = write(tmp_path / "p.csv", top, {"assets": "500万円未満", "income": "分からない"})
    assert run(file).by_household.loc[2, ["salary", "savings", "work_months"]].tolist() == [11e6, 22.5e6, 120]
    changes = ("assets.top=3000万", "assets.values.500万円未満=100万", "income.dont_know=250万", "work_years.top=12")
    frame = run(file, *changes, "own_age=no", "own_sex=no", "spending=180万", "expected_pension.basic_share=0.4")
    assert frame.by_household[
        ["savings", "salary", "work_months", "age", "spending", "basic_pension"]
    ].to_numpy().tolist() == [
        [30e6, 11e6, 144, 60, 1.8e6, 700_000],
        [1e6, 2.5e6, 48, 60, 1.8e6, 700_000],
    ]
    assert not frame.by_household["female"].any()


@pytest.mark.parametrize("age", [80, 85])
def test_a_household_reaches_the_age_with_its_own_chance(tmp_path, age):
    file = write(tmp_path / "p.csv", {"survival": "20～40%未満"}, {"survival": "60～80%未満", "sex": "女性", "age": 63})
    population = run(file, f"survival.age={age}")
    for (_, row), chance in zip(population.by_household.iterrows(), (0.3, 0.7), strict=True):
        client = as_client(population.setup.client, row)
        assert survival(client, client.person[0])[age - int(row["age"]) - 1] == pytest.approx(chance)


def test_the_average_respondent_is_the_papers_household(tmp_path):
    average = {"income": "352万円", "assets": "1,257万円", "work_years": "5年", "expected_pension": "分からない"}
    population = run(write(tmp_path / "p.csv", average | ACCEPTS_ALL), "own_survival=false")
    expected = own_risks(load_client(STUDY, QUICK[:1])).lpm2
    assert risks(population.by_household.loc[2]) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("preset", ["study", "current"])
def test_stacked_households_match_their_own_plans(tmp_path, preset):
    from retireplan.population import population_risk

    rng = np.random.default_rng(1)
    kinds = [(60, "男性", 9), (64, "女性", 2.5), (65, "男性", 0), (45, "女性", 22)]
    respondents = [
        ACCEPTS_ALL
        | {"age": age, "sex": sex, "work_years": years, "survival": f"{rng.integers(5, 95)}%"}
        | {"income": income, "assets": rng.integers(1e4, 2e7), "expected_pension": pension}
        for age, sex, years in kinds
        for income, pension in ((1_200_000, 600_000), (11_000_000, 3_100_000))
    ]
    population = population_risk(write(tmp_path / "p.csv", *respondents), load_setup(preset, QUICK))
    clients = [as_client(population.setup.client, row) for _, row in population.by_household.iterrows()]
    assert len(set(map(calendar_key, clients))) == len(kinds)
    for client, (_, row) in zip(clients, population.by_household.iterrows(), strict=True):
        checked = Client.model_validate(client.model_dump())
        assert risks(row) == pytest.approx(own_risks(checked).lpm2, rel=1e-7, abs=1e-3)


def test_a_couple_matches_its_own_plan(tmp_path):
    spouse = {"配偶者の年齢": "67歳", "配偶者の想定年金額": "50～100万円未満", "spouse_income": "100万円"}
    file = write(tmp_path / "p.csv", {"spouse": "あり", **spouse, "spouse_work_years": 1, **ACCEPTS_ALL}, {})
    population = run(file, "cost.survival=own", "cost.discount_rate=1.2%")
    assert (population.households, population.couples) == (2, 1)
    row = population.by_household.loc[2]
    client = Client.model_validate(as_client(population.setup.client, row).model_dump())
    assert [(p.sex, p.salary, p.retire_at) for p in client.person] == [("male", 2e6, 64), ("female", 1e6, 68)]
    assert client.spending == round(2_200_000 / 0.7)
    own = own_risks(client)
    assert risks(row) == pytest.approx(own.lpm2, rel=1e-9)
    # Discounted at inflation, what the state loses is what the household gains.
    gain = own.expected_take_home[4 + own.lpm2[4:7].argmin(), 0] - own.expected_take_home[1 + own.lpm2[1:4].argmin(), 0]
    assert population.curves[20].effect.net_cost == pytest.approx(gain / 2, rel=1e-6)


def test_costs_are_the_cash_flows_present_values(tmp_path):
    population = run(write(tmp_path / "p.csv", {"hls_68": 1, "survival": "20%未満"}))
    client = as_client(population.setup.client, population.by_household.loc[2]).changed({"person.1.health": 1})

    def values(*claim):
        frame = cashflow(client, *claim).to_frame()
        worth = frame.mul(frame["survival"] / 1.0165 ** np.arange(len(frame)), axis=0).sum()
        pensions = worth["basic_pension"] + worth["employees_pension"] + worth["lump_sum"]
        return np.array([pensions, worth["income_tax"] + worth["resident_tax"], worth["social_insurance"]])

    today, effect = values([65]), population.effects[0.5]
    change = values([68], 0.5) - today
    assert list(population.present_values.values()) == pytest.approx(today)
    assert [effect.pensions, effect.tax, effect.premiums] == pytest.approx(change)
    assert effect.net_cost == pytest.approx(change[0] - change[1] - change[2])


def test_the_result_does_not_depend_on_threads(tmp_path, monkeypatch):
    file = write(tmp_path / "p.csv", *({"age": 60 + n % 3, "assets": 100_000 * n} | ACCEPTS_ALL for n in range(1, 200)))
    found = []
    for threads in "13":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        found.append(run(file, "bootstrap=20"))
    assert found[0].by_household.equals(found[1].by_household)
    assert found[0].curves == found[1].curves
