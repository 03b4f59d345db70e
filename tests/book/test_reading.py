"""Client books as planners lay them out."""

import openpyxl
import pytest
import xlsxwriter

from retireplan import InputError
from retireplan.book.headings import read_heading
from retireplan.book.reading import read_book
from retireplan.book.template import write_batch_template

HEADINGS = "お名前,開始年,貯蓄 (万円),生活費 (万円),生年月日,性別,老齢基礎年金"
HUSBAND, WIFE = "甲野 一郎,2027,1100,240,1967/6/15,男,790000", "甲野 花子,2027,1100,240,1970/10/8,女,810000"
SPOUSE = ",配偶者 生年月日,配偶者 性別,配偶者 老齢基礎年金"


@pytest.fixture
def book(tmp_path):
    """Reads lines as a CSV file, or as a workbook with these merged ranges."""

    def read(*lines, merged=None, **options):
        if merged is None:
            (tmp_path / "b.csv").write_text("\n".join(lines), encoding="cp932")
            return read_book(tmp_path / "b.csv", **options)
        sheet = openpyxl.Workbook().active
        for line in lines:
            sheet.append([int(cell) if cell.isdecimal() else cell or None for cell in line.split(",")])
        for span in merged:
            sheet.merge_cells(span)
        sheet.parent.save(tmp_path / "b.xlsx")
        return read_book(tmp_path / "b.xlsx", **options)

    return read


def only(book):
    (entry,) = book.entries
    assert entry.problems == ()
    return entry.client


def said(problems):
    return "\n".join(map(str, problems))


@pytest.mark.parametrize(
    ("lines", "merged", "key"),
    [
        ((HEADINGS, HUSBAND, WIFE), ["B2:B3", "C2:C3", "D2:D3"], "貯蓄 (万円)"),
        ((HEADINGS, HUSBAND, WIFE.replace("1100", "0")), ["D2:D3"], "生活費 (万円)"),
        ((HEADINGS, HUSBAND, "甲野 花子,,,,1970/10/8,女,810000"), None, "貯蓄 (万円)"),
        (("顧客番号," + HEADINGS, "7," + HUSBAND, "7," + WIFE), None, "貯蓄 (万円)"),
        (("続柄," + HEADINGS, "本人," + HUSBAND, "妻," + WIFE.replace("1100", "0")), None, "続柄"),
    ],
)
def test_a_couple_on_two_rows_is_refused_on_both(book, lines, merged, key):
    entries = book(*lines, merged=merged).entries
    assert [(e.client, [(p.row, p.key) for p in e.problems]) for e in entries] == [(None, [(r, key)]) for r in (2, 3)]
    assert "A couple takes one row" in said(entries[0].problems)


def test_rows_that_only_look_like_a_couple_still_run(book):
    filled_down = book(HEADINGS, HUSBAND, WIFE)
    assert all(entry.client for entry in filled_down.entries)
    assert "rows 2 and 3 look like one household" in said(filled_down.warnings)
    two_cases = book(HEADINGS, HUSBAND, HUSBAND.replace("240", "300"), merged=["C2:C3"])
    one_year = book(HEADINGS, HUSBAND, WIFE.replace("甲野", "乙野"), merged=["B2:B3"])
    for each in (two_cases, one_year):
        assert ([entry.client.savings for entry in each.entries], each.warnings) == ([11_000_000] * 2, ())


@pytest.mark.parametrize(("value", "spending"), [(0, None), (240, 2_400_000)])
def test_a_formula_left_at_zero_is_no_value(tmp_path, value, spending):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADINGS.split(","))
        sheet.write_row(1, 0, HUSBAND.split(","))
        sheet.write_formula("D2", "=20*12", value=value)
        sheet.write_formula("C2", "=0*1", value=0)
    (entry,) = read_book(tmp_path / "b.xlsx").entries
    if spending:  # One real result shows that the writer calculated, so its zeros are real too.
        assert (entry.client.spending, entry.client.savings) == (spending, 0)
    else:
        assert '生活費 (万円): holds "=20*12", a formula with no value' in said(entry.problems)


@pytest.mark.parametrize("numbers", [["1.1", "1.10"], ["0007", "12"], ["1e3", "2.0"], ["１２", "1.200"]])
def test_client_numbers_stay_as_typed(book, numbers):
    entries = book("顧客番号," + HEADINGS, *(f"{number},{HUSBAND}" for number in numbers)).entries
    assert [entry.id for entry in entries] == numbers


def test_client_numbers_stay_as_a_workbook_shows_them(tmp_path):
    cells = [(7, "0000"), (1.1, "0.00"), (12, '"A-"000'), (12345, "000-0000"), ("1.10", "@"), (3, "General")]
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["No.", *HEADINGS.split(",")])
        for row, (number, shown) in enumerate(cells, 1):
            sheet.write(row, 0, number, workbook.add_format({"num_format": shown}))
            sheet.write_row(row, 1, HUSBAND.split(","))
    assert [e.id for e in read_book(tmp_path / "b.xlsx").entries] == ["0007", "1.10", "A-012", "001-2345", "1.10", "3"]


@pytest.mark.parametrize("cells", ["－,－,－", "-,-,0", "ー,―,", "なし,,", "該当なし,/,0", "N/A,N/A,N/A"])
def test_a_dash_or_a_word_for_no_spouse(book, cells):
    read = book(HEADINGS + SPOUSE, f"{HUSBAND},{cells}")
    assert (len(only(read).person), read.warnings) == (1, ())


def test_a_dash_elsewhere_is_a_blank_and_half_a_spouse_is_an_error(book):
    read = book(HEADINGS + ",年収,退職年齢,その他の支出1 年額", HUSBAND + ",－,－,なし")
    assert only(read) == only(book(HEADINGS, HUSBAND))
    assert '年収: "－" among numbers was read as a blank' in said(read.warnings)
    assert "配偶者 生年月日" in said(book(HEADINGS + SPOUSE, HUSBAND + ",－,女,810000").entries[0].problems)


BOTH = HEADINGS + ",生年月日,性別,老齢基礎年金"


@pytest.mark.parametrize(
    ("lines", "merged"),
    [
        ((",,,,本人,,,配偶者,,", BOTH), None),
        (("顧客一覧", "", ",,,,,,,配偶者,,", BOTH), None),
        (("基本情報,,,,ご主人,,,奥様,,", BOTH), None),
        ((",,,,本人,本人,本人,配偶者,配偶者,配偶者", BOTH), None),
        ((",,,,本人,,,配偶者,,", BOTH), ["E1:G1", "H1:J1"]),
        (("お名前,開始年,貯蓄 (万円),生活費 (万円),本人,,,配偶者", ",,,," + BOTH.split(",", 4)[4]), None),
        (
            ("お名前,開始年,貯蓄 (万円),生活費 (万円),本人,,,配偶者", ",,,," + BOTH.split(",", 4)[4]),
            ["A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:G1", "H1:J1"],
        ),
        ((",,,,本人,,,配偶者,,", BOTH.replace(" (万円)", ""), ",(西暦),(万円),万円/年,,(男/女),円,,,円"), None),
        ((HEADINGS.replace(" (万円)", "") + SPOUSE, "単位,年,万円,万円,,,円,,,円"), []),
        ((HEADINGS.replace(" (万円)", "") + SPOUSE, ",-,-,-,,,,,,", "記入欄,,万円,万円,,,円,,,"), None),
        ((HEADINGS + SPOUSE, ",,(万円),(万円),,,(円),,,"), None),
    ],
)
def test_headings_on_several_rows(book, lines, merged):
    row = HUSBAND + ",1970/10/8,女,810000"
    assert only(book(*lines, row, merged=merged)) == only(book(HEADINGS + SPOUSE, row))


def test_a_role_stops_at_the_households_own_columns(book):
    client = only(book(",,,,本人,,,配偶者,,,,", BOTH + ",お名前,物価上昇率", HUSBAND + ",1970/10/8,女,810000,花子,1%"))
    assert (client.name, client.person[1].name, client.assumptions.inflation) == ("甲野 一郎", "花子", 0.01)


def test_units_that_disagree_or_do_not_fit_are_refused(book):
    with pytest.raises(InputError, match=r"貯蓄 \(万円\): has one unit in its heading and another"):
        book(HEADINGS, ",,円,,,,", HUSBAND)
    with pytest.raises(InputError, match='the unit "年", which does not fit'):
        book(HEADINGS + ",厚生年金の加入月数", ",,万円,,,,,年", HUSBAND + ",37")


def test_the_planners_own_columns(book):
    own = ",フリガナ,電話番号,配偶者 ﾌﾘｶﾞﾅ,E-mail,〒,年齢,備考,備考,weight,#預り資産"
    read = book(HEADINGS + own, HUSBAND + ",コウノ,09012345678,ハナコ,a@example.com,1000001,59,a,b,2.5,300万")
    assert (only(read), read.warnings) == (only(book(HEADINGS, HUSBAND)), ())
    assert "were not used: 趣味" in said(book(HEADINGS + ",趣味", HUSBAND + ",囲碁").warnings)
    with pytest.raises(InputError, match=r"預り資産: is not a known heading.*start its heading with #"):
        book(HEADINGS + ",預り資産", HUSBAND + ",300万")


def test_one_column_turns_the_risks_on(book, tmp_path):
    rows = [f"{HUSBAND},{cells}" for cells in ("あり,", "あり,なし", "なし,あり", ",")]
    on, without_care, off, blank = book(HEADINGS + ",暮らしのリスク,risks.care", *rows).entries
    assert (on.client.risks.care, without_care.client.risks.care) == (True, False)
    assert off.client.risks is blank.client.risks is only(book(HEADINGS, HUSBAND)).risks is None
    assert not only(book(HEADINGS + ",risks", HUSBAND + ",yes", overrides=["risks.care=false"])).risks.care
    assert [p.key for p in book(HEADINGS + ",risks", HUSBAND + ",maybe").entries[0].problems] == ["risks"]
    write_batch_template(tmp_path / "new.xlsx")
    assert [entry.client.risks for entry in read_book(tmp_path / "new.xlsx").entries] == [on.client.risks] * 2


@pytest.mark.parametrize("months", ["6,12", "12,6", "7月・12月"])
def test_a_list_of_months_is_no_decimal_and_tables_have_their_headings(book, months):
    more = ",年収 (万円),退職年齢,賞与の支給月,loan.2.balance (万円),loan.2.years,loan.2.rate"
    client = only(book(HEADINGS + more, HUSBAND + f',380,65,"{months}",500,10,1%'))
    assert set(client.person[0].bonus_months.split(",")) == {"7" if "7" in months else "6", "12"}
    assert [loan.balance for loan in client.loan] == [5_000_000]
    with pytest.raises(InputError, match="does not fit"):
        book(HEADINGS + ",loan.1.balance (月額)", HUSBAND + ",5")


def test_a_monthly_amount_under_a_monthly_heading_is_multiplied_once(book):
    for cell in ("20", "月20万", "年額240万円"):
        assert (
            only(book(HEADINGS.replace("費 (万円", "費 (万円/月"), HUSBAND.replace("240", cell))).spending == 2_400_000
        )


def test_a_loans_rate_under_a_heading_in_percent_is_never_divided_twice(book):
    headings = HEADINGS + ",ローン1 開始時の残高,ローン1 残りの返済期間（年）,ローン1 金利 (%),うち賞与"
    typed, stored = book(headings, HUSBAND + ",1200万,12,1.5,なし", WIFE + ",1200万,12,0.015,なし").entries
    assert (typed.client.loan[0].rate, typed.client.person[0].bonus) == (0.015, 0)
    assert "could be a fraction or a percentage" in stored.problems[0].describe()


@pytest.mark.parametrize(
    ("key", "fits", "misfit"),
    [
        *((key, "歳", "年") for key in ("ideco_until", "disabled_from", "care_from", "parents_at_home.1.until")),
        *((key, "年", "歳") for key in ("housing_loan_until", "moved_in", "retirement_money.1.annuity_terms")),
        ("exempt_months_before_2009", "月", "歳"),
    ],
)
def test_an_age_a_year_or_a_count_takes_its_own_unit(key, fits, misfit):
    assert read_heading(f"{key}（{fits}）").field.key == f"person.1.{key}"
    with pytest.raises(InputError, match="does not fit"):
        read_heading(f"{key}（{misfit}）")


def test_a_loans_blanks_may_be_written_in_words(book):
    loan = "balance", "rate", "years", "person", "repay_year", "repay_amount"
    headings = "start_year,savings,spending,born,sex,basic_pension," + ",".join(f"loan.1.{key}" for key in loan)
    start = "2027,1000万,240万,1967-06-15,男,78万,900万,1%,12,"
    entries = book(headings, start + "なし,2032,全額", start + "本人,なし,", start + "本人,なし,300万").entries
    loans = [entry.client.loan[0] for entry in entries[:2]]
    assert [(each.person, each.repay_year, each.repay_amount) for each in loans] == [
        (None, 2032, None),
        (1, None, None),
    ]
    assert "needs repay_year" in said(entries[2].problems)
