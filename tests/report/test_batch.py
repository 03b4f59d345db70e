"""What a planner reads in the summary of a client book."""

from retireplan.book.batch import plan_book
from retireplan.population import read_book
from retireplan.report.batch import batch_report, proposals_in
from tests.book.test_batch import write

QUICK = ["assumptions.paths=32"]


def test_dates_the_low_point_and_both_chances(tmp_path):
    rows = [{"name": "rich", "savings": "9,000万"}, {"name": "poor", "savings": "300万"}, {"savings": "?"}]
    batch = plan_book(read_book(write(tmp_path / "b.csv", *rows), QUICK))
    report = batch_report(batch)
    table = report.blocks[-1]
    rich, poor, bad = ({str(c.title): cell for c, cell in zip(table.columns, row, strict=True)} for row in table.rows)
    # Born on 1962-06-15, so each whole age is reached in June.
    assert rich["Client: basic claimed in"] == f"{1962 + int(rich['Client: basic claimed at'])}-06"
    assert (rich["Client: employees' claimed in"], bad["Advised: Lowest savings"]) == (None, None)
    for row, client in zip((rich, poor), report.data["clients"], strict=False):
        low = client["best"]["lowest_savings"]
        assert (row["Advised: Lowest savings"], row["Advised: Lowest in"]) == (
            low["amount"],
            low["year"],
        )
        assert client["claim_months"] == [{"basic": row["Client: basic claimed in"], "employees": None}]
    # Spending is 234万 a year, and a pension claimed at 65 is first paid in the eighth month.
    assert 0 < poor["At 65: Lowest savings"] < 3_000_000 - 2_340_000 / 2
    assert "1 will probably run short" in report.blocks[0].text.en
    assert batch.to_frame()["lowest_savings"][0] == rich["Advised: Lowest savings"]


def test_the_first_claim_is_that_of_the_special_pension_where_one_is_to_come(tmp_path):
    # A woman born from 1964-04-02 to 1966-04-01 has it from 64.
    woman = {"born": "1964-09-15", "sex": "女", "earnings_pension": "60万", "employee_months": 300}
    book = read_book(write(tmp_path / "b.csv", {f"person.1.{key}": value for key, value in woman.items()}), QUICK)
    assert batch_report(plan_book(book)).blocks[1].rows[0][3].ja == "2028年9月"


def test_a_letter_that_no_font_has_is_a_warning_on_its_row(tmp_path, monkeypatch):
    monkeypatch.setattr("retireplan.report.batch.render", lambda *_: b"%PDF")
    book = read_book(write(tmp_path / "b.csv", {"name": "\ue001田"}), QUICK)
    (advice,) = plan_book(book, proposals_in(tmp_path / "each")).clients
    assert [warning.row for warning in advice.warnings if "U+E001" in str(warning)] == [2]
