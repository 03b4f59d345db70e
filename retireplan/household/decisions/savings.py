"""What to do with savings: repay a loan early, or invest more or less of them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from retireplan.household.decisions.questions import SLIGHT, Alternative, Question, Worth, best_of, fixed, is_affordable
from retireplan.household.decisions.results import ROUNDING
from retireplan.household.flows.reliefs import last_year_of_credit
from retireplan.household.flows.yearly import Household
from retireplan.household.inputs.client import Client
from retireplan.household.inputs.fields import months
from retireplan.household.inputs.loans import Loan
from retireplan.language import Text, about_yen, percent, sentences

_FIRST_YEARS, _LATER_STEP = 3, 3
_PARTS = (0.5, 0.25)
_SHARE_STEP, _LEAST_STEP = 0.2, 0.05
_WORTH_OF_CASH = 0.001
"""A year's gain, as a share of the balance, that does not pay for giving up that cash. It is our own round figure."""

_CAUTION = Text(
    "Money that has been repaid cannot be had back in an emergency. The rate is taken as fixed.",
    "返済したお金は急な出費に使えません。金利は変わらないものとしています。",
)
_INSURED = Text(
    "The loan's life insurance (団信) is lost on what is repaid. That is counted, and can make “Over a life” negative.",
    "返済した分は団信の保障もなくなります。これも計算に含むため、「生涯の収支」がマイナスになることがあります。",
)
_UNINSURED = Text(
    "No life insurance (団信) is counted. If the loan has it, give person: repaying is then worth less.",
    "団信はないものとしています。加入していれば「団信の被保険者」（person）を入力してください。返済の効果は小さくなります。",
)
_CREDITED = Text(
    "The tax credit rests on the year-end balance, so repaying in January instead keeps one more year of it. It ends "
    "altogether if the whole term is cut to under ten years, which is not counted.",
    "住宅ローン控除は年末残高で決まるため、年明けに返済すればその年の控除は残ります。"
    "期間短縮で通算の返済期間が10年未満になると控除はすべてなくなりますが、これは計算に含みません。",
)


def _claimants(client: Client, loan: Loan) -> list[int]:
    """Whose housing-loan credit rests on this loan."""
    return [
        who for who, person in enumerate(client.person) if person.housing_loan_credit and loan.earns_credit_for(who)
    ]


def _last_year_of_credit(household: Household, who: int) -> int:
    return last_year_of_credit(household.client.person[who], household.timeline.law, household.client.start_year)


def _repayment(household: Household, number: int, year: int, part: float) -> Alternative:
    client, key = household.client, f"loan.{number}"
    loan = client.loan[number - 1]
    owed = loan.model_copy(update={"repay_year": year, "repay_amount": None}).schedule(client.start_year).repaid
    amount = owed if part == 1 else round(owed * part, -4)
    settings = [f"{key}.repay_year={year}"]
    if part < 1 or loan.repay_amount is not None:
        settings.append(f"{key}.repay_amount={amount:.0f}" if part < 1 else f"{key}.repay_amount=")
    words = (
        Text("{name}: repay all {amount} at the end of {year}", "{year}年末に{name}の残り{amount}を完済する")
        if part == 1
        else Text(
            "{name}: repay {amount} at the end of {year}, to end it sooner",
            "{year}年末に{name}の{amount}を期間短縮型で繰上げ返済する",
        )
    ).format(name=loan.name, amount=about_yen(amount), year=year)
    if any(year <= _last_year_of_credit(household, who) for who in _claimants(client, loan)):
        words += Text(", giving up the tax credit on it", "（その分の住宅ローン控除はなくなります）")
    return Alternative(tuple(settings), words, 12 * (year + 1) + 11)


def _repayments(household: Household, number: int, worth: Worth) -> list[Alternative]:
    """Soon, every few years, and when money arrives or the credit has ended."""
    client, start = household.client, household.client.start_year
    loan = client.loan[number - 1]
    last = start + (months(loan.years) - 1) // 12 - 1
    credited = max((_last_year_of_credit(household, who) for who in _claimants(client, loan)), default=0)
    arrivals = {
        (record.birth + months(age)) // 12
        for record in household.records
        for age in (record.person.retire_at or 0, *(money.age for money in record.person.retirement_money))
    }
    wanted = {*range(start, start + _FIRST_YEARS), *range(start, last, _LATER_STEP), credited + 1, *arrivals}
    years = sorted(year for year in wanted if start <= year <= last)
    whole = [_repayment(household, number, y, 1) for y in years if (y, None) != (loan.repay_year, loan.repay_amount)]
    in_part = [year for year in years if year in (start, credited + 1, *arrivals)]
    parts = [_repayment(household, number, year, part) for year in in_part for part in _PARTS]
    never = Alternative(
        (f"loan.{number}.repay_year=", f"loan.{number}.repay_amount="), Text("Do not repay early", "繰上げ返済をしない")
    )
    gaining = [each for each in best_of(worth, whole, parts) if worth(each) > ROUNDING]
    # Where nothing gains, the best is a late repayment that hardly matters. Clients ask about the soonest,
    # and about waiting until the credit has ended.
    soonest = [*whole[:1], *[each for each in whole if is_affordable(worth(each))][:1]]
    after_credit = [each for each in whole if each.settings[0] == f"loan.{number}.repay_year={credited + 1}"]
    return list(dict.fromkeys([*gaining, *soonest, *after_credit, *[never] * bool(loan.repay_year)]))


def _caution(household: Household, loan: Loan) -> Text:
    client = household.client
    is_credited = any(_last_year_of_credit(household, who) >= client.start_year for who in _claimants(client, loan))
    # One person's payments end with their life, whether or not the file says so.
    is_insured = loan.person or len(client.person) == 1
    insurance = None if loan.kind != "home" and not loan.person else _INSURED if is_insured else _UNINSURED
    return sentences(_CAUTION, insurance, _CREDITED if is_credited else None)


def loan_questions(household: Household) -> Iterator[Question]:
    for number, loan in enumerate(household.client.loan, 1):
        if loan.balance and months(loan.years) > 12:
            title = Text("{name}: repaying early", "{name}の繰上げ返済").format(name=loan.name)
            given = Text("Repay {balance} at {rate} on schedule", "残高{balance}（金利{rate}）を予定どおり返済する")
            given = given.format(balance=about_yen(loan.balance), rate=percent(loan.rate, 2))
            if loan.repay_year:
                given = Text("Repay early at the end of {year}", "{year}年末に繰上げ返済する").format(
                    year=loan.repay_year
                )
            finalists = partial(_repayments, household, number)
            least = max(SLIGHT, round(_WORTH_OF_CASH * loan.balance))
            yield Question("loan", None, title, given, _caution(household, loan), finalists, least_gain=least)


def _investing(share: float) -> Text:
    if not share:
        return Text("Hold no risky assets", "リスク資産を持たない")
    return Text("Hold {share} of savings in risky assets", "貯蓄の{share}をリスク資産で運用する").format(
        share=percent(share, 0)
    )


def risk_questions(household: Household) -> Iterator[Question]:
    """A step each way. A step up leaves the reserve in cash."""
    client, share = household.client, household.client.assumptions.risky_share
    to_come = sum(
        money.amount
        for record in household.records
        for money in record.person.retirement_money
        if record.birth + months(money.age) >= household.timeline.start and not money.annuity_years
    )
    if not (wealth := client.savings + to_come):
        return
    most = (1 - client.cash_reserve / wealth + 1e-9) // _LEAST_STEP * _LEAST_STEP
    riskier, safer = round(min(share + _SHARE_STEP, most), 4), round(max(share - _SHARE_STEP, 0), 4)
    shares = [riskier] * (riskier >= share + _LEAST_STEP - 1e-9) + [safer] * (safer < share)
    steps = [Alternative((f"assumptions.risky_share={each:g}",), _investing(each)) for each in shares]
    caution = Text(
        "It rests on an assumed return of {mean} a year, with a standard deviation of {spread} and the same share in "
        "NISA. Choose only a share whose bad years the client can bear without selling.",
        "期待収益率 年{mean}、標準偏差{spread}、NISAの割合は同じ、という仮定での結果です。"
        "値下がりの年にも売らずに続けられる比率をお選びください。",
    ).format(mean=percent(client.assumptions.risky_return, 2), spread=percent(client.assumptions.risky_volatility, 2))
    if steps:
        title = Text("The share of savings invested", "運用する割合")
        yield Question("risky_share", None, title, _investing(share), caution, fixed(*steps), "risk")
