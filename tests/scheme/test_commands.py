import pandas as pd
import pytest

from retireplan.scheme import solve_slide, write_tables


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    outgo, economy = write_tables(tmp_path_factory.mktemp("tables"), 2024, "growth")
    return {"outgo": pd.read_csv(outgo), "economy": pd.read_csv(economy)}


def saved(frame, folder, encoding="utf-8"):
    frame.to_csv(folder / "table.csv", index=False, encoding=encoding)
    return folder / "table.csv"


def test_slide_json(cli):
    result = cli("scheme", "slide", "--valuation", 2004, "--case", "base", "--json").json
    assert result["basic_end_year"] == result["earnings_end_year"] == pytest.approx(2023, abs=2)
    assert result["final_reserve_ratio"] == pytest.approx(1)
    assert result["used_in_calibration"] is False
    assert result["published"]["replacement_rate"] == pytest.approx(0.502)
    assert [row["year"] for row in result["years"]] == list(range(2005, 2101))
    assert result["years"][-1]["replacement_rate"] == result["replacement_rate"]


def test_a_changed_case_is_not_set_beside_the_published_one(cli):
    assert cli("scheme", "slide", "--set", "investment_return=4%", "--json").json["published"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--case", "zero_growth"], "reserve runs out in FY20"),
        (["--case", "growth"], "earnings tier's slide is not needed"),
        (["--case", "past30"], "was used in calibration"),
        (["--stop-at", "70%"], "cannot start"),
        (["--valuation", 2004, "--case", "worse_economy", "--stop-at", 0.5, "--lang", "ja"], "2085年度に枯渇"),
    ],
)
def test_every_outcome_is_a_result(cli, arguments, words):
    run = cli("scheme", "slide", *arguments)
    assert run.status == 0
    assert words.replace(" ", "") in "".join(run.out.replace(">", "").split())


def test_simulate_json(cli):
    result = cli("scheme", "simulate", "--valuation", 2004, "--paths", 50, "--rollover", "--json").json
    for key in ("replacement_rate", "end_year"):
        assert result[key]["p5"] < result[key]["p50"] < result[key]["p95"]
        assert result[key]["p5"] < result[key]["mean"] < result[key]["p95"]
    assert result["below_half"] == result["years"][-1]["below_half"] > result["years"][0]["below_half"] == 0
    assert result["rollover"] is True
    assert len(result["levers"]) == 3


def test_one_path_makes_a_report(cli, tmp_path):
    run = cli("scheme", "simulate", "--paths", 1, "--no-levers", "--lang", "ja", "--out", tmp_path / "run.csv")
    assert run.status == 0
    assert "積立度合" in (tmp_path / "run.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["slide", "--case", "base"], ["base", "past30", "zero_growth"]),
        (["slide", "--valuation", 2019], ["2019", "2004, 2024"]),
        (["slide", "--stop-at", 50], ["stop_at", "below 1"]),
        (["slide", "--set", "investment_retrun=3%"], ["investment_return"]),
        (["slide", "--set", "investment_return=3"], ["investment_return", "at most"]),
        (["slide", "--set", "calibrate_on=zero_growth"], ["calibrate_on", "high_growth"]),
        (["slide", "--valuation", 2004, "--set", "national_opening_reserve=9"], ["national_opening_reserve"]),
        (["slide", "--outgo", "absent.csv"], ["absent.csv"]),
        (["simulate", "--case", "x", "--set", "return_volatility=-1%"], ["growth", "return_volatility", "at least 0"]),
        (["simulate", "--set", "wage_speed=0"], ["wage_speed", "above 0"]),
        (["simulate", "--paths", 5_000_000], ["paths", "200,000"]),
    ],
)
def test_bad_input_is_named_with_what_is_valid(cli, arguments, words):
    run = cli("scheme", *arguments)
    assert (run.status, run.out) == (2, "")
    assert all(word in run.err for word in words), run.err


def test_written_tables_give_their_case_back_under_another(cli, tmp_path):
    assert cli("scheme", "tables", tmp_path, "--valuation", 2004, "--case", "better_economy").status == 0
    files = ["--outgo", tmp_path / "outgo.csv", "--economy", tmp_path / "economy.csv"]
    run = cli("scheme", "slide", "--valuation", 2004, "--case", "lower_fertility", *files, "--json")
    assert run.json["replacement_rate"] == pytest.approx(solve_slide(2004, "better_economy").replacement_rate, abs=1e-6)
    assert run.err == ""
    calm = ["--set", "volatility=0", "--paths", 1, "--no-levers", "--json"]
    simulated = cli("scheme", "simulate", "--valuation", 2004, *files, *calm).json
    assert simulated["replacement_rate"]["mean"] == pytest.approx(run.json["replacement_rate"])
    assert cli("scheme", "tables", tmp_path).status == 2
    assert cli("scheme", "slide", "--valuation", 2004, *files, "--out", tmp_path / "outgo.csv").status == 2


def test_the_notes_headings_in_any_order_and_cp932(tables, tmp_path):
    names = {
        "year": "年度",
        "age": "年齢",
        "earnings": "KYU",
        "earnings_subsidy": "KOKKO",
        "basic": "KYOS",
        "basic_subsidy": "KYOSKOKKO",
    }
    path = saved(tables["outgo"].rename(columns=names).sample(frac=1, random_state=0), tmp_path, "cp932")
    own, bundled = solve_slide(2024, "growth", outgo=path), solve_slide(2024, "growth")
    assert own.employees.reserve == pytest.approx(bundled.employees.reserve, rel=1e-6)


def test_an_outgo_table_without_a_flat_rate_share_holds_no_flat_rate_benefits(tmp_path):
    """As the first release wrote them. It gave 2026 and 50.39%; taking 8% of them as flat-rate gives 50.49%."""
    outgo, _ = write_tables(tmp_path, 2024, "past30", {"flat_rate_share": 0})
    assert "flat_rate_share" not in pd.read_csv(outgo)
    slide = solve_slide(2024, "past30", outgo=outgo)
    assert (slide.earnings.end_year, slide.replacement_rate) == (2026, pytest.approx(0.5039, abs=5e-5))
    assert solve_slide(2024, "past30", {"flat_rate_share": 0.08}, outgo=outgo).replacement_rate > 0.5045


def test_an_own_economy_revalues_the_estimated_tables(tables, tmp_path):
    rates = tables["economy"][["year", "inflation", "wage_growth", "investment_return"]].copy()
    rates.loc[rates.year >= 2034, ["wage_growth", "investment_return"]] = 0.03, 0.05
    rates["inflation"] = rates["inflation"].map("{:.1%}".format)
    expected = solve_slide(2024, "growth", ["wage_growth=3%", "investment_return=5%"]).replacement_rate
    assert solve_slide(2024, "growth", economy=saved(rates, tmp_path)).replacement_rate == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("outgo", lambda t: t[t.year != 2050], ["2050", "2024 to 2120"]),
        ("outgo", lambda t: t[(t.year != 2031) | (t.age != 77)], ["2031", "age 77", "60 to 105"]),
        ("outgo", lambda t: t[t.age != 70], ["age 70"]),
        ("outgo", lambda t: pd.concat([t, t[:1]]), ["repeats row 2"]),
        ("outgo", lambda t: t.drop(columns="basic"), ["basic", "KYOS"]),
        ("outgo", lambda t: t.drop(columns="national_basic"), ["pair"]),
        ("outgo", lambda t: t.assign(basic=t.basic_subsidy, basic_subsidy=t.basic), ["row 2", "more than basic"]),
        ("outgo", lambda t: t.assign(earnings=t.earnings.where(t.index != 3, -1)), ["row 5", "earnings"]),
        ("outgo", lambda t: t.assign(national_basic=0, national_basic_subsidy=0), ["pays nothing"]),
        ("outgo", lambda t: t.assign(flat_rate_share=0.08 * (t.index != 3)), ["row 5", "one share in every row"]),
        ("economy", lambda t: t[t.year < 2100], ["2100-2120"]),
        ("economy", lambda t: t[:0], ["table.csv"]),
        ("economy", lambda t: t.assign(inflation=t.inflation * 100), ["inflation", "0.012"]),
    ],
)
def test_a_bad_table_is_refused(cli, tables, tmp_path, name, spoil, words):
    run = cli("scheme", "slide", f"--{name}", saved(spoil(tables[name]), tmp_path))
    assert run.status == 2
    assert all(word in run.err for word in ["table.csv", *words]), run.err


def test_other_units_and_unread_columns_are_pointed_out(cli, tables, tmp_path):
    table = (
        tables["economy"].assign(contributions=lambda t: t.contributions * 1e4).rename(columns={"slide_rate": "slid"})
    )
    run = cli("scheme", "slide", "--economy", saved(table, tmp_path))
    assert run.status == 0
    assert "trillions" in run.err
    assert "slid: is not used" in run.err
