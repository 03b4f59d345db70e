"""The client's proposal, for eight invented clients."""

import io
import pickle
import re
from dataclasses import replace
from functools import cache

import pytest
from pypdf import PdfReader

from retireplan import load_client, plan, plan_report, what_if
from retireplan.household.flows.claims import parse_choice
from retireplan.household.planning.outcome import Outcome
from retireplan.household.planning.steps.old_age import EARLY_CLAIM_WARNING
from retireplan.report.household.proposal import answer, reasons
from retireplan.report.household.what_if import client_table
from retireplan.report.model import Courses, HeatMap, KeyFigures, PageBreak
from retireplan.report.output import render
from retireplan.report.render.terminal import Screen
from tests.household.clients import SINGLE
from tests.report.household.proposal.invented import NAMES, planned, text

JARGON = re.compile(r"LPM|標準誤差|[Ss]tandard error|[a-z]+_[a-z]+|\[risks\]|[{}]")


@cache
def proposal(name):
    return plan_report(planned(name))


def pages(report):
    found = [[]]
    for block in report.blocks:
        found.append([]) if isinstance(block, PageBreak) else found[-1].append(block)
    return found


def first(blocks, kind):
    return next(block for block in blocks if isinstance(block, kind))


def option(plan, *claims):
    return plan.score([parse_choice(plan.household.records, claims)])[0]


def foot_of_text(page):
    """How far down the page its words reach, as a share, leaving out the footer."""
    heights = []

    def note(words, page_matrix, text_matrix, *_):
        heights.extend([text_matrix[5] * page_matrix[3] + page_matrix[5]] if words.strip() else [])

    page.extract_text(visitor_text=note)
    return 1 - min(each for each in heights if each > 55) / float(page.mediabox.height)


@pytest.mark.parametrize("name", NAMES)
def test_at_most_six_well_filled_pages_without_jargon(name):
    pdf = PdfReader(io.BytesIO(render(proposal(name), ".pdf", "ja")))
    assert len(NAMES) == 8
    assert len(pdf.pages) == (5 if name == "drawing" else 6)
    assert [JARGON.findall(page.extract_text()) for page in pdf.pages] == [[]] * len(pdf.pages)
    assert min(map(foot_of_text, pdf.pages)) > 0.65


def test_a_long_table_keeps_to_its_page():
    long = planned("drawing", "assumptions.years=70")
    pdf = PdfReader(io.BytesIO(render(plan_report(long), ".pdf", "en")))
    years = re.findall(r"^20\d\d", pdf.pages[3].extract_text(), re.M)
    assert (len(pdf.pages), years[0], years[-1], len(years)) == (5, "2027", "2096", 52)


def test_a_short_plan_has_no_page_for_its_table_alone_and_says_what_it_leaves_out():
    short = plan_report(plan(load_client(SINGLE, ["assumptions.years=8", "assumptions.paths=50"])))
    pdf = PdfReader(io.BytesIO(render(short, ".pdf", "ja")))
    assert len(pdf.pages) == 5
    assert all(words in pdf.pages[4].extract_text() for words in ("キャッシュフロー表", "試算の前提"))
    assert min(map(foot_of_text, pdf.pages)) > 0.6
    said = text(short.blocks, "en")
    assert "This plan stops in 2034" in said
    assert "years from 80" not in said


@pytest.mark.parametrize("name", NAMES)
def test_the_english_has_no_jargon_either(name):
    prose = [line for line in text(proposal(name).blocks, "en").splitlines() if " " in line]
    assert [line for line in prose if JARGON.search(line)] == []


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"drawing"}))
def test_page_2_repeats_the_figures_of_page_1(name):
    one, two, *_ = pages(proposal(name))
    *pensions, _, lowest = first(one, KeyFigures).figures
    table = first(two, Courses)
    (advised,) = (course for course in table.courses if course.marked)
    cells = {aspect.en: cell.en for aspect, cell in zip(table.aspects, advised.cells, strict=True)}
    assert cells["Pensions a month"] == f"{sum(int(re.sub('[^0-9]', '', each.value.en)) for each in pensions):,} yen"
    assert cells["Lowest savings until paid"] == lowest.value.en
    assert f"in your lifetime is {cells['Chance of running short']}" in text(one, "en")
    assert len({tuple(course.cells[: len(pensions)]) for course in table.courses}) == len(table.courses) > 1


def test_another_course_is_priced_at_the_same_level_as_the_advice():
    plan = planned("special-pension", "person.1.salary=0")
    usual, late = Outcome(plan, plan.baseline), Outcome(plan, option(plan, "75"))
    month = usual.pensions[0].month
    assert late.monthly(0, month) == pytest.approx(1.84 * usual.monthly(0, month), abs=3000)  # 0.7% a month.


def test_the_special_pension_is_named_even_in_the_terminal():
    assert "特別支給" in "".join(Screen("ja").report(proposal("special-pension")).split())
    assert "特別支給" not in Screen("ja").report(proposal("director"))


def test_someone_who_cannot_make_ends_meet_is_told_first_and_warned_on_each_page_with_the_early_claim():
    one, two, three, *_ = pages(proposal("short"))
    assert one[0].text.en.startswith("Spending or work must change")
    assert all(EARLY_CLAIM_WARNING.ja in text(page) for page in (one, two, three))
    assert EARLY_CLAIM_WARNING.ja not in text(pages(proposal("widow"))[0])


def test_a_couple_sees_each_survivors_income():
    four = text(pages(proposal("mortgage"))[3])
    assert re.search("太郎さんが75歳で亡くなった後は、花子さんの年金は月.*遺族厚生年金", four)
    assert "花子さんが75歳で亡くなった後は、太郎さんの年金は月" in four


def test_a_file_without_risks_says_so():
    plan = planned("widow", "risks=false")
    assert "[risks]" in text(answer.answer(Outcome(plan, plan.best)))


def test_the_terminal_works_out_only_the_first_page():
    plan = replace(planned("widow"))  # Without what other tests have asked of it.
    report = plan_report(plan)
    assert len(Screen("ja").report(report).splitlines()) < 30
    assert not {"least_risk", "options", "lawful", "risk_sources", "drivers", "sustainable_spending"} & set(vars(plan))
    assert type(report.data) is dict
    assert pickle.loads(pickle.dumps(report)).data["reserve"] == plan.client.spending


def test_the_appendix_has_the_statistics_with_the_star_on_the_advice():
    plan = planned("little-saved")
    *client, appendix = pages(plan_report(plan, details=True))
    assert len(client) == 6
    assert all(word in text(appendix) for word in ("LPM(2)", "標準誤差", "HLS", "未確認", "統計に基づく", "仮定"))
    heat = first(appendix, HeatMap)
    ages = int(heat.x_labels[heat.marked[1]]), int(heat.y_labels[heat.marked[0]])
    assert tuple(12 * age for age in ages) == plan.best.claims[0]


def test_a_chosen_plan_is_the_subject_of_every_page():
    plan = planned("little-saved")
    one, two, three, _, five, _ = map(text, pages(plan_report(plan, chosen=option(plan, "63"))))
    assert "63歳（2029年9月）" in one
    assert "ご検討中の案" in two
    assert "2029年9月" in three
    assert "請求時期：63歳" in five


def test_any_two_plans_stand_beside_the_advice():
    plan, thrifty = planned("widow"), planned("widow", "spending=180万")
    compared = [Outcome(plan, option(plan, "75/65")), Outcome(thrifty, thrifty.baseline)]
    table = first(reasons.page(Outcome(plan, plan.best), compared), Courses)
    row = [aspect.en for aspect in table.aspects].index("Living costs a month")
    assert [course.cells[row].ja for course in table.courses] == ["16.5万円"] * 3 + ["15万円"]
    assert [course.marked for course in table.courses] == [False, True, False, False]


def test_a_what_if_that_loses_money_or_runs_short_is_not_said_to_hold():
    changes = {"person.1.dies_at": [70 + 11 / 12], "spending": [4_000_000]}
    dies, spends = client_table(what_if(planned("special-pension"), ["70"], changes)).rows
    assert dies[0].ja.endswith("70歳11か月")
    assert (dies[1].en, dies[3].en[-4:]) == ("Less take-home than 65", "less")
    assert spends[1].en in ("Cannot afford the wait", "Savings probably run out")


@pytest.mark.parametrize(
    ("name", "settings", "kind", "month"),
    [
        ("self-employed", (), "voluntary_cover", "2027-01"),
        ("little-saved", (), "job_search", "2031-10"),
        ("special-pension", ("person.1.born=1960-06-18", "start_year=2023"), "special_pension", "2024-06"),
    ],
)
def test_newer_money_has_its_step(name, settings, kind, month):
    from retireplan.household.planning.steps import steps_data

    assert (kind, month) in [(step["kind"], step["month"]) for step in steps_data(planned(name, *settings).cash_flow)]


def test_each_line_of_the_guardrail_has_its_review():
    data = proposal("little-saved").data
    reviews = [step for step in data["steps"] if step["kind"] == "review"]
    assert [int(step["month"][:4]) for step in reviews] == [line["year"] for line in data["guardrail"]["lines"]]
    assert "claim at 65" in reviews[0]["text"].en
