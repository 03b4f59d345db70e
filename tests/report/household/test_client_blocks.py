"""A client's proposal: its designed blocks on paper, and the file inside it."""

import io
import tomllib

import pytest
from pypdf import PdfReader

from retireplan import cashflow, load_client
from retireplan.household.inputs.client import parse_client
from retireplan.report.model import Chart
from retireplan.report.output import html_blocks, render
from retireplan.report.render.terminal import Screen
from tests.household.clients import COUPLE
from tests.report.household.mock_proposal import NAMES, mock_proposal


@pytest.fixture(scope="module")
def report():
    return mock_proposal()


@pytest.fixture(scope="module")
def pdf(report):
    return PdfReader(io.BytesIO(render(report, ".pdf", "ja")))


def test_each_part_has_its_own_upright_page(pdf):
    first, _, steps, *table = ("".join(page.extract_text().split()) for page in pdf.pages)
    assert len(table) <= 2
    assert all(page.mediabox.width < page.mediabox.height for page in pdf.pages)
    assert all(words in first for words in ("𠮷田", "作成日2026年12月1日", "見本FP事務所", "70歳から", "加給年金"))
    assert all(words in steps for words in ("2032年6月", "2037年6月", "毎年1月", "国民年金法28条"))


def test_the_brief_table_has_every_years_savings(pdf):
    lines = [line.split() for page in pdf.pages[3:] for line in page.extract_text().split("\n")]
    for year in cashflow(load_client(COUPLE), ["70/65", "68"]).years:
        (line,) = (line for line in lines if line[:1] == [str(year.year)])
        assert f"{round(year.savings / 10_000):,}" in line


def test_the_attached_file_is_the_client_and_replaces_the_raw_keys(pdf):
    (attached,) = pdf.attachments["client.toml"]
    assert parse_client(tomllib.loads(attached.decode())) == load_client(COUPLE, NAMES)
    assert not any("start_year" in page.extract_text() for page in pdf.pages)


def test_the_blocks_need_no_inline_style_which_the_page_refuses(report):
    drawn = html_blocks([block for block in report.blocks if not isinstance(block, Chart)], "ja")
    assert "<svg" in drawn
    assert "style=" not in drawn


def test_the_terminal_gives_the_timeline_as_dates(report):
    assert "2037年7月（70歳）" in Screen("ja").report(report)
