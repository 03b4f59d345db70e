"""The workbook, read back by openpyxl and recalculated by LibreOffice."""

import io
import os
import shutil
import subprocess
from zipfile import ZipFile

import openpyxl
import pytest

from retireplan import cashflow, load_client
from retireplan.report import model as m
from retireplan.report.output import render
from tests.household.clients import COUPLE
from tests.report.household.mock_proposal import mock_proposal
from tests.report.render import samples as samples
from tests.report.render.test_output import savings_by_year


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def rows_by_label(sheet):
    return {row[0]: row[2:] for row in sheet.iter_rows(min_row=4, values_only=True) if row[0]}


@pytest.fixture(scope="module")
def content():
    return render(samples.proposal(samples.fan(), samples.bars(), samples.heat_map(), samples.cloud()), ".xlsx", "ja")


def test_the_first_sheet_is_the_cash_flow_table_to_the_yen(content):
    rows = rows_by_label(opened(content, data_only=True).worksheets[0])
    assert list(rows["西暦"]) == list(range(2027, 2077))
    assert (rows["年齢"][0], rows["給与"][0]) == (60, 352.0001)
    assert rows["手取り収入"][0] == (3_520_001 - 61_300 - 138_500 - 521_337) / 10_000
    assert [round(value * 10_000) for value in rows["貯蓄残高"]] == list(savings_by_year(samples.ledger()))


def test_the_cash_flow_table_is_live_frozen_charted_and_ready_to_print(content):
    sheet = opened(content).worksheets[0]
    rows = rows_by_label(sheet)
    assert all(
        cell.startswith("=") for name in ("収入合計", "手取り収入", "年間収支", "貯蓄残高") for cell in rows[name]
    )
    assert (sheet.freeze_panes, sheet.print_title_cols) == ("B6", "$A:$A")
    assert (sheet.page_setup.orientation, sheet.page_setup.paperSize) == ("landscape", 9)
    archive = ZipFile(io.BytesIO(content))
    assert "'キャッシュフロー表'!$C$18:$AZ$18".replace("'", "") in archive.read(
        "xl/charts/chart1.xml"
    ).decode().replace("'", "")


def test_figures_come_with_their_numbers(content):
    book = opened(content)
    assert [cell.value for cell in book["繰下げ意向"][5]] == ["200～400万円未満", 0.15, 0.3]
    best = book["すべての組み合わせ"].cell(4 + 8, 2 + 11)
    assert (best.value, best.font.bold) == (400_000, True)
    assert book["資産構成"].max_row < 1200
    assert book["受け取り方の比較"]["C4"].value == 62.5
    assert book.sheetnames[-1] == "計算条件"


@pytest.fixture(scope="module")
def couple():
    return render(mock_proposal(load_client(COUPLE, {"spending": "420万"})), ".xlsx", "ja")


def test_a_couples_sheet_has_the_forms_rows_and_65_comes_next(couple):
    first, second, *_ = opened(couple, data_only=True).worksheets
    rows = rows_by_label(first)
    form = ["西暦", "経過年数", "太郎：年齢", "花子：年齢", "ライフイベント", "太郎：給与", "太郎：老齢基礎年金"]
    form += ["太郎：老齢厚生年金", "太郎：加給年金", "花子：老齢基礎年金", "太郎：退職金", "一時的な収入", "収入合計"]
    form += ["基本生活費", "住居関連費（住宅ローン）", "一時的な支出", "支出合計", "年間収支", "貯蓄残高"]
    assert [label for label in rows if label in form] == form
    assert (rows["太郎：退職金"][0], rows["住居関連費（住宅ローン）"][4:6]) == (1200, (96, 0))
    assert "太郎：基礎70歳・厚生65歳" in first["A3"].value
    assert "太郎：65歳／花子：65歳" in second["A3"].value
    client = load_client(COUPLE, {"spending": "420万"})
    for sheet, claims in ((first, ["70/65", "68"]), (second, ["65", "65"])):
        years = cashflow(client, claims).years
        for label, key in (("手取り収入", "take_home"), ("支出合計", "spending"), ("貯蓄残高", "savings")):
            assert [round(value * 10_000) for value in rows_by_label(sheet)[label]] == [getattr(y, key) for y in years]
    assert rows["貯蓄残高（65歳で請求）"] == rows_by_label(second)["貯蓄残高"]


def test_libreoffice_recalculates_the_same_values_and_an_edit_flows_through(couple, tmp_path):
    if not shutil.which("soffice"):
        if os.environ.get("RETIREPLAN_REQUIRE_TOOLS"):
            pytest.fail("soffice is required")
        pytest.skip("LibreOffice is not installed")
    book = opened(couple)
    book.save(tmp_path / "bare.xlsx")  # openpyxl drops the stored values, which forces a recalculation.
    assert rows_by_label(opened((tmp_path / "bare.xlsx").read_bytes(), data_only=True).active)["貯蓄残高"][0] is None
    next(row for row in book.active.rows if row[0].value == "一時的な収入")[2].value = 100
    book.save(tmp_path / "edited.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", "bare.xlsx", "edited.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    bare, edited = (opened((tmp_path / "done" / name).read_bytes(), data_only=True) for name in command[-2:])
    for recalculated, stored in zip(bare.worksheets[:2], opened(couple, data_only=True).worksheets, strict=False):
        found = rows_by_label(recalculated)
        for label, values in rows_by_label(stored).items():
            assert found[label] == pytest.approx(values, abs=1e-9), label
    before, after = rows_by_label(bare.active), rows_by_label(edited.active)
    assert min(before["貯蓄残高"]) < 0 < max(before["貯蓄残高"])
    gain = 100 * (1 + before["運用利回り（税引後）"][1])
    assert after["貯蓄残高"][1] - before["貯蓄残高"][1] == pytest.approx(gain, abs=1e-4)


def test_a_whole_grid_prints_only_its_first_page():
    table = m.Table("grid", [m.Column("n", "plain")], [[n] for n in range(5000)], export_only=True)
    assert opened(render(m.Report("t", [table]), ".xlsx", "en"))["grid"].print_area == "'grid'!$A$1:$A$41"


def test_sheet_names_are_valid_and_unique():
    titles = ["a/b[c]:*?\\", "'quoted'", "x" * 40, "X" * 41, "History", "", "Summary"]
    names = opened(
        render(m.Report("t", [m.Table(t, [m.Column("c")], [[1]]) for t in titles]), ".xlsx", "en")
    ).sheetnames
    expected = ["Summary", "a b c", "quoted", "x" * 31, "X" * 25 + " (2)", "History (2)", "Sheet", "Summary (2)"]
    assert names[:-1] == expected


@pytest.mark.parametrize("export_only", [True, False])
def test_a_long_table_is_complete_and_keeps_its_formats(export_only):
    columns = [m.Column("n", "plain"), m.Column("yen", "man", 1), m.Column("share", "percent", 1), m.Column("name")]
    rows = [[n, 10_000 * n + 1, n / 4096 if n % 7 else None, f"<{n}>"] for n in range(1500)]
    table = m.Table("grid", columns, rows, marked_rows=[0, 700], export_only=export_only)
    sheet = opened(render(m.Report("t", [samples.ledger(2), table]), ".xlsx", "ja"))["grid"]
    cells = list(sheet.iter_rows(min_row=2 if export_only else 4))
    assert [[cell.value for cell in row] for row in cells] == [[n, yen / 10_000, *rest] for n, yen, *rest in rows]
    assert [cell.number_format for cell in cells[900]] == ["0", "#,##0.0", "0.0%", "General"]
    assert [index for index, row in enumerate(cells) if row[0].font.bold] == [0, 700]
