"""The page in Chromium, from the form to the downloads."""

import re
import tomllib
import unicodedata

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from retireplan.household.inputs.client import load_client, parse_client
from retireplan.household.inputs.writing import client_toml
from retireplan.web.fields import client_fields, every_field
from tests.web.clients import AWKWARD_NAMES, EVERY_KEY, SINGLE, THE_OTHER_KEYS
from tests.web.live import field, settled


def enter(page, values):
    for key, text in values.items():
        box = field(page, key)
        box.select_option(label=text) if key.endswith(("sex", "work")) else box.fill(text)


def opened(page, text):
    page.set_input_files("#file", {"name": "x.toml", "mimeType": "text/plain", "buffer": text.encode()})


def small_client(page, **keys):
    """With few paths, and from before there were `[risks]`."""
    opened(page, client_toml(parse_client(SINGLE | {"name": "小"} | keys)))
    expect(page.locator("#subtitle")).to_have_text("小 様")
    settled(page)


def downloaded(page, button, folder):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def printed(path):
    """A PDF's text without its line breaks and spaces."""
    return squeezed("".join(page.extract_text() for page in PdfReader(path).pages))


def squeezed(text):
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


def row(page, label):
    return page.locator(".cards tr", has_text=label).locator("td")


def line(page):
    return page.locator("#savings fitted-picture .line.s0").get_attribute("d")


def serious_findings(page):
    found = Axe().run(page).response["violations"]
    return [(v["id"], node["html"]) for v in found if v["impact"] in ("serious", "critical") for node in v["nodes"]]


def out_of_view(page, selector):
    """Whatever is not wholly in the window, or lies under something else."""
    return page.eval_on_selector_all(
        selector,
        """all => all.filter((each) => {
            const { left, right, bottom } = each.getBoundingClientRect();
            return !each.contains(document.elementFromPoint((left + right) / 2, bottom - 2));
        }).map(({ id }) => id)""",
    )


def test_a_couple_goes_from_an_empty_form_to_a_printed_proposal(page, tmp_path):
    page.get_by_role("button", name="新しいお客様を入力").click()
    page.get_by_label("夫婦").check()
    assert out_of_view(page, "#fields :is([required], .statement input):visible") == []
    for fold in ("その他の前提", "開始年・経済前提"):
        page.get_by_text(fold).click()
    page.click("#choose-contents")
    page.click("#to-planner")
    page.keyboard.type("見本事務所")
    enter(page, {"start_year": "2027", "assumptions.paths": "200", "name": AWKWARD_NAMES[0] + "髙﨑", "spending": "25"})
    page.get_by_label("年額か月額か").first.select_option(label="/月")
    field(page, "residence").fill("よこは")
    page.get_by_role("option", name="神奈川県横浜市").click()
    keys = ("born", "sex", "employee_months", "basic_pension", "earnings_pension", "salary")
    statements = (
        ("昭和42年6月15日", "男性", "440", "79", "138", "500"),
        ("1962/10/8", "女性", "130", "810,024円", "22", ""),
    )
    for who, values in enumerate(statements, 1):
        enter(page, {f"person.{who}.{key}": value for key, value in zip(keys, values, strict=True)})

    draft = downloaded(page, "#save", tmp_path)
    assert draft.name.startswith("下書き")
    page.click("#new")
    expect(field(page, "planner")).to_have_value("見本事務所")
    page.set_input_files("#file", draft)
    expect(field(page, "spending")).to_have_value("25")
    enter(page, {"savings": "1,400"})
    page.get_by_role("button", name="提案を見る").click()
    expect(page.locator("#advice")).to_contain_text(re.compile("本人.*歳から.*\\s*配偶者.*歳から"))
    settled(page)
    page.evaluate("scrollTo(0, 0)")
    assert out_of_view(page, "#advice, #timeline, #figures, #outlook fitted-picture") == []
    expect(page.locator(".desk :is(img, script)")).to_have_count(0)
    assert serious_findings(page) == []

    proposal = downloaded(page, "#pdf", tmp_path)
    assert re.fullmatch(r"提案書_\w+\.pdf", proposal.name)
    text = printed(proposal)
    for words in (page.inner_text("#advice .finding"), "見本事務所", AWKWARD_NAMES[0] + "髙﨑", "横浜市"):
        assert squeezed(words) in text
    assert "LPM" not in text
    client = load_client(downloaded(page, "#save", tmp_path))
    assert (client.savings, client.spending, client.residence) == (14_000_000, 3_000_000, "神奈川県横浜市")
    assert [(p.basic_pension, p.retire_at) for p in client.person] == [(790_000, 65), (810_024, None)]
    assert client.risks.care
    assert client.agreed.year == 2027


def test_eight_values_typed_by_keyboard_alone_give_advice_on_a_tablet(page, tmp_path):
    def tab_to(selector):
        for _ in range(120):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    page.set_viewport_size({"width": 768, "height": 1024})
    page.click("#language")
    expect(page.locator("#title")).to_have_text("When to claim the pension")
    tab_to("#begin")
    page.keyboard.press("Enter")
    person = {"born": "1967-06-15", "sex": "f", "salary": "380", "employee_months": "440", "basic_pension": "79"}
    person |= {"earnings_pension": "108"}
    for key, text in ({"savings": "1100", "spending": "220"} | {f"person.1.{k}": v for k, v in person.items()}).items():
        expect(page.locator("[aria-invalid]")).to_have_count(0)
        tab_to(f'[id="field-{key}"]')
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    expect(page.locator("#advice")).to_be_visible()
    expect(page.locator("#advice")).to_contain_text("Claim the")
    settled(page)

    page.focus("#tab-plans")
    for key in ["ArrowLeft"] * 3 + ["Enter"]:
        page.keyboard.press(key)
    page.wait_for_selector(".heat .best[aria-pressed=true]")
    tab_to(".heat button")
    for key in ["ArrowLeft"] * 16 + ["ArrowDown"] * 16 + ["ArrowRight", "Enter"]:
        page.keyboard.press(key)
    expect(row(page, "Claim").first).to_have_text("61")
    expect(page.locator(".heat [aria-pressed=true]")).to_be_focused()
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    assert serious_findings(page) == []
    book = openpyxl.load_workbook(downloaded(page, "#xlsx", tmp_path))
    assert any("Claim the basic and employees' pensions at 61" in str(c) for s in book for r in s.values for c in r)


def test_two_plans_stand_side_by_side_on_the_page_and_in_the_proposal(page, tmp_path):
    small_client(page)
    lines = [line(page)]
    page.locator("#years-0-1").select_option("65")
    page.locator("#years-0-0").select_option("70")
    page.locator("#months-0-0").select_option("7")
    expect(row(page, "請求時期").first).to_have_text("基礎70歳7か月・厚生65歳")
    page.click("#pin")
    lines.append(line(page))
    page.locator("#years-0-1").select_option("62")
    expect(row(page, "請求時期")).to_have_text(["62歳", "基礎70歳7か月・厚生65歳"])
    page.get_by_role("slider", name="生活費").fill("200")
    expect(row(page, "生活費")).to_have_text(["200万円", "240万円"])
    expect(field(page, "spending")).to_have_value("200")
    lines.append(line(page))
    page.get_by_role("slider", name="退職年齢").fill("68")
    expect(row(page, "退職年齢")).to_have_text(["68歳", "65歳"])
    assert len({*lines, line(page)}) == 4

    page.click("#choose-contents")
    page.get_by_label("前提が変わった場合の表").check()
    with page.expect_request("**/documents/pdf") as asked:
        text = printed(downloaded(page, "#pdf", tmp_path))
    assert (asked.value.post_data_json["what_if"], asked.value.post_data_json["details"]) == (True, False)
    assert "基礎70歳7か月" in text
    page.click("#language")
    expect(row(page, "Claim")).to_have_text(["62", "basic 70y7m, employees' 65"])


def test_each_tab_shows_its_part_and_a_year_later_is_set_against_this_one(page):
    small_client(page)
    for tab, words in (
        ("reasons", "理由"),
        ("steps", "いつ、何をするか"),
        ("dangers", "もしものときは"),
        ("whatif", "一つずつ変えた結果"),
        ("comparison", "請求時期の比較"),
        ("assumptions", "前提"),
    ):
        page.click(f"#tab-{tab}")
        expect(page.locator("#tab-panel")).to_contain_text(words)
    page.click("#tab-cashflow")
    page.locator(".ledger tr", has_text="給与").first.locator("td").first.click()
    expect(page.locator("#working caption")).to_have_text("2027年の給与")
    expect(page.locator("#working tr.marked")).to_contain_text("3,800,000")

    page.get_by_role("button", name="暮らしのリスクを見込む").click()
    expect(page.locator("#points")).to_contain_text("生活費の上振れ")
    page.click("#next-year")
    expect(page.locator("#empty")).to_contain_text("2028年1月の見直し")
    expect(field(page, "savings")).to_be_focused()
    page.keyboard.type("900\n")
    expect(page.locator("#advice")).to_contain_text(re.compile("2027年の計画とくらべました.*900万円"))


def test_errors_stand_beside_their_fields_and_keep_what_was_typed(page):
    small_client(page)
    typed = {"savings": "<img src=x onerror=alert(1)>", "person.1.born": "昭和42年13月1日"}
    enter(page, typed := typed | {"person.1.basic_pension": "790000"})
    page.click("#pdf")
    for (key, text), words in zip(typed.items(), ("<img src=x", "暦にありません", "単位を付けて"), strict=True):
        expect(field(page, key)).to_have_accessible_description(re.compile(words))
        expect(field(page, key)).to_have_attribute("aria-invalid", "true")
        expect(field(page, key)).to_have_value(text)
    expect(field(page, "savings")).to_be_focused()
    expect(page.locator("#summary")).to_have_attribute("inert", "")

    enter(page, {"person.1.born": "S42.6.15", "savings": "1100", "spending": "20"})
    page.keyboard.press("Tab")
    expect(page.locator("[aria-invalid]")).to_have_count(1)
    page.get_by_role("button", name="円として入力する").click()
    expect(field(page, "spending")).to_have_accessible_description(re.compile("月額なら12倍"))
    expect(page.locator("#warnings")).to_contain_text("生活費")
    expect(page.locator("[aria-invalid], [inert]")).to_have_count(0)


def test_the_form_shows_what_follows_from_its_answers(page, tmp_path):
    small_client(page)
    expect(field(page, "person.1.bonus")).to_be_visible()
    expect(field(page, "person.1.blue_return")).to_be_hidden()
    enter(page, {"person.1.work": "自営業"})
    expect(field(page, "person.1.bonus")).to_be_hidden()
    expect(field(page, "person.1.blue_return")).to_be_visible()
    expect(field(page, "person.1.salary")).to_have_accessible_name("事業所得")

    expect(field(page, "person.1.survivor_right")).to_be_hidden()
    page.get_by_label("死別").check()
    enter(page, {"person.1.widowed_on": "2025/3/4"})
    page.keyboard.press("Tab")
    expect(page.locator('[id="remark-person.1.survivor_right"] .caution')).to_be_visible()

    page.get_by_text("住宅ローン・その他の支出").click()
    for number, label in enumerate(("車", "旅行"), 1):
        page.get_by_role("button", name="その他の支出を追加").click()
        expect(field(page, f"expense.{number}.label")).to_be_focused()
        enter(page, {f"expense.{number}.{k}": v for k, v in {"label": label, "amount": "50", "year": "65歳"}.items()})
    page.get_by_role("button", name="その他の支出 1を削除").click()
    expect(field(page, "expense.1.year")).to_have_accessible_description(re.compile("2032年"))
    (expense,) = load_client(downloaded(page, "#save", tmp_path)).expense
    assert (expense.label, expense.amount, expense.year) == ("旅行", 500_000, 2032)


def test_each_of_a_persons_keys_stands_once_and_a_detail_follows_its_subject(page):
    page.wait_for_selector("#fold-job-1")
    person = next(each for each in client_fields() if each.key == "person")
    shown = page.eval_on_selector_all('[id^="field-person.1."]', "all => all.map((each) => each.id.slice(15))")
    assert sorted(key for key in shown if "." not in key) == sorted(each.key for each in person.fields)
    assert shown[shown.index("last_year_salary") + 1] == "last_year_bonus"
    page.click("#fold-job-1 > summary")
    expect(field(page, "person.1.last_year_bonus")).to_be_hidden()
    enter(page, {"person.1.last_year_salary": "500"})
    expect(page.locator("#fold-job-1").locator(field(page, "person.1.last_year_bonus"))).to_be_visible()


def test_files_with_every_key_open_and_save_with_nothing_lost(page, tmp_path):
    opened(page, "savngs = 1")
    expect(page.locator("#notice")).to_contain_text("savings の誤りではありませんか")
    expect(field(page, "savings")).to_have_value("1,100")

    shown = set()
    # Neither can be run here, so no plan is recorded in what is saved.
    for text in (THE_OTHER_KEYS.replace('"frozen"', '"frozen", reform = "mine.toml"'), EVERY_KEY):
        client = parse_client(tomllib.loads(text))
        opened(page, text)
        expect(field(page, "person.1.born")).to_have_value(str(client.person[0].born))
        expect(field(page, "assumptions.reform")).to_have_accessible_description(re.compile("別のファイル"))
        boxes = "all => all.map(({ id }) => id.slice(6).split('.').pop())"
        shown |= set(page.eval_on_selector_all("[id^=field-]:not([hidden] *)", boxes))
        unnamed = "all => all.filter((each) => !each.labels[0]?.textContent && !each.ariaLabel).map(({ id }) => id)"
        assert page.eval_on_selector_all("#fields :is(input, select)", unnamed) == []
        retype = "all => all.filter(({ value }) => value).map((each) => each.dispatchEvent(new Event('input')))"
        page.eval_on_selector_all("#fields input[type=text]:not([id$=label])", retype)
        saved = downloaded(page, "#save", tmp_path).read_text(encoding="utf-8")
        assert parse_client(tomllib.loads(saved)).as_given() == client.as_given()
    assert "# from the tax return" in saved
    boxed = tuple(each for each in client_fields() if each.key not in ("format", "agreed"))
    assert {each.key for each in every_field(boxed)} - shown == {"assumptions"}


def test_a_search_can_be_stopped(page):
    opened(page, client_toml(parse_client(SINGLE | {"risks": True, "assumptions": {"paths": 100_000}})))
    expect(page.get_by_role("progressbar")).to_be_visible()
    with page.expect_response(lambda response: response.request.method == "DELETE" and response.status == 204):
        page.get_by_role("button", name="中止").click()
    expect(page.locator("#problems")).to_contain_text("中止しました")
    expect(page.locator("#busy")).to_be_hidden()
