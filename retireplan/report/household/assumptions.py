"""What a client's figures rest on, and what they leave out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from retireplan.economy.official import OUTLOOKS
from retireplan.economy.risk_figures import risk_figure
from retireplan.household import LABELS, Client, ClientFacts
from retireplan.household.inputs.client import SIMULATED, SURVIVOR_SPENDING_SHARE
from retireplan.household.inputs.fields import months
from retireplan.language import SPACE, Text, Words, about_yen, age_text, join, percent, sentences, yen
from retireplan.law.calendar import month_reached
from retireplan.law.taxpayer.places import RESIDENCES
from retireplan.mortality.tables import LIFE_TABLES
from retireplan.report.household.words import about, person_name
from retireplan.report.model import Block, Bullets, Callout, Cell, Column, Heading, Table

_FORECAST = Text("our own Lee-Carter forecast (an estimate)", "Lee-Carter モデルによる独自推計")
_NO_PROMISE = Text(
    "These are estimates from the inputs and assumptions shown, and no promise. "
    "Confirm amounts with the pension office before claiming.",
    "入力値と前提にもとづく試算で、将来の金額を保証するものではありません。"
    "請求の前に年金事務所で見込額を確認してください。",
)
_DEBT = Text(
    "Negative savings are counted as a debt. In life, spending would be cut or welfare sought.",
    "貯蓄のマイナスは借入れとして計算しています。実際には支出の削減や公的扶助で対応することになります。",
)
_KEY_SENTENCE = re.compile(r"[^.。]*[a-z]+_[a-z_]+[^.。]*[.。]")
_MOST_LISTED = 6


def cautions(facts: ClientFacts) -> list[Block]:
    """What must be seen beside any figure: a reform in place of the law, or an estimated pension."""
    client, found = facts.client, list[Block]()
    if reforms := facts.law.reforms:
        under = Text("Under a reform that is not law: {names}.", "現行法ではなく、次の改正案による計算です: {names}。")
        found.append(Callout(under.format(names=join(reforms)), "caution"))
    estimated = Text(
        "The pension is an estimate from years and pay. Check it against the ねんきん定期便.",
        "年金額は加入期間と平均年収からの概算です。ねんきん定期便で確認してください。",
    )
    return found + [
        Callout(about(client, who, estimated), "note") for who, p in enumerate(client.person) if p.is_estimated
    ]


def stand_ins(facts: ClientFacts) -> list[Text]:
    return [*facts.client.place.stand_ins(facts.law), *_unconfirmed_pension_rules(facts)]


def stand_in_blocks(facts: ClientFacts) -> list[Block]:
    return [
        Heading(Text("Stand-ins and unconfirmed figures", "代用した値・未確認の値"), 2),
        Bullets(stand_ins(facts)),
    ]


def assumption_blocks(
    facts: ClientFacts, with_stand_ins: bool = True, also: Sequence[Words] = (), limits: Sequence[Words] = ()
) -> list[Block]:
    """Without the stand-ins it is for the client, and names no key. `also` and `limits` are further points."""
    return [
        Heading(Text("Assumptions", "試算の前提")),
        _people(facts),
        Bullets([*_household(facts, with_place=not with_stand_ins), *also, *_assumptions(facts)]),
        *(stand_in_blocks(facts) if with_stand_ins else ()),
        Heading(Text("Limits", "ご留意いただきたいこと"), 2),
        Bullets([*_limits(facts), *left_out_notes(facts, with_keys=with_stand_ins), *limits]),
    ]


def _limits(facts: ClientFacts) -> Iterator[Text]:
    yield from (_NO_PROMISE, _DEBT)
    risks = facts.client.risks
    care = "" if risks and risks.care else Text("care, ", "介護の費用、")
    yield Text(
        "Large medical bills, {care}disability pensions, children's additions, housing wealth and inheritance are left "
        "out unless entered.",
        "大きな医療費、{care}障害年金、子の加算、不動産、相続は、入力したもの以外は含みません。",
    ).format(care=care)


def left_out_notes(facts: ClientFacts, with_keys: bool = True) -> list[Text]:
    """What this client has that the plan leaves out. A note that is true of both spouses is given once."""
    people: dict[Text, list[int]] = {}
    for note in facts.left_out:
        people.setdefault(note.text, []).append(note.person - 1)
    return [
        about(facts.client, whose[0], words) if len(whose) == 1 else words
        for text, whose in people.items()
        for words in [text if with_keys else Text(_KEY_SENTENCE.sub("", text.en), _KEY_SENTENCE.sub("", text.ja))]
    ]


def _unconfirmed_pension_rules(facts: ClientFacts) -> Iterator[Text]:
    doubtful = {
        each.name: each.label for each in facts.law.unconfirmed() if each.name.startswith(("pension_", "own_pay"))
    }
    if doubtful:
        words = Text(
            "Pension rules not confirmed in a source: {names}.", "年金の規定のうち出典で未確認のもの: {names}。"
        )
        yield words.format(names=join(doubtful.values(), Text("; ", "、")))


def _people(facts: ClientFacts) -> Table:
    client = facts.client

    def age(years: float | None) -> Cell:
        return None if years is None else age_text(round(12 * years))

    def column(who: int) -> list[Cell]:
        person = client.person[who]
        sex = Text("male", "男性") if person.sex == "male" else Text("female", "女性")
        given = (*facts.pension_at_65(who), person.survivor_pension, person.salary)
        amounts = [yen(amount) if amount >= 1 else None for amount in given]
        born = Text(str(person.born), f"{person.born.year}年{person.born.month}月{person.born.day}日")
        hazard = None if person.hazard_ratio == 1 else f"{person.hazard_ratio:g}"
        return [born, sex, *amounts, age(person.retire_at), hazard, age(person.dies_at)]

    labels = (
        Text("Born", "生年月日"),
        Text("Sex", "性別"),
        Text("Basic pension a year, at 65", "老齢基礎年金（65歳時の年額）"),
        Text("Earnings-related part, with work to 65", "厚生年金の報酬比例部分（65歳までの就労を反映）"),
        Text("Transitional addition, likewise", "厚生年金の経過的加算（同）"),
        Text("Survivor's pension", "遺族厚生年金"),
        Text("Salary or profit", "年収（自営業は所得）"),
        Text("Retires at", "退職年齢"),
        Text("Death rate against the average", "死亡率（平均に対する倍率）"),
        Text("Assumed to die at", "死亡年齢の仮定"),
    )
    people = range(len(client.person))
    rows = [row for row in zip(labels, *map(column, people), strict=True) if any(row[1:])]
    return Table(
        Text("The household", "世帯"), [Column(""), *(Column(person_name(client, who)) for who in people)], rows
    )


def _household(facts: ClientFacts, with_place: bool) -> Iterator[Text]:
    client = facts.client
    words = Text(
        "The plan runs from {first} to {last} in {place}, with {savings} saved and living costs of {spending} a year.",
        "{first}年から{last}年まで、{place}在住、開始時の貯蓄{savings}、生活費は年{spending}です。",
    ).format(
        first=client.start_year,
        last=facts.last_year,
        place=RESIDENCES[client.residence],
        savings=about_yen(client.savings),
        spending=about_yen(client.spending),
    )
    stage = Text("From {year} they are {amount}.", "{year}年からは年{amount}です。")
    stages = sorted(client.spending_change, key=lambda each: each.year)[:_MOST_LISTED]
    words = sentences(words, *(stage.format(year=each.year, amount=about_yen(each.spending)) for each in stages))
    if len(client.person) > 1:
        alone = client.survivor_spending
        words += SPACE + Text("A survivor spends {amount}.", "一人になった後は年{amount}です。").format(
            amount=about_yen(client.spending * SURVIVOR_SPENDING_SHARE if alone is None else alone)
        )
    if client.risks and client.risks.spending_decline:
        fall = Text(
            "From {first} to {last} they fall by {rate} a year.",
            "{first}歳から{last}歳までは、毎年{rate}ずつ減るとします。",
        )
        ages = {end: f"{risk_figure(f'decline_{key}_age'):g}" for end, key in (("first", "from"), ("last", "to"))}
        words += SPACE + fall.format(rate=_rate(client.risks.spending_decline), **ages)
    yield words
    if items := list(_other_money(client)):
        rest = Text(" and {count} more", "ほか{count}件").format(count=len(items) - _MOST_LISTED)
        listed = join(items[:_MOST_LISTED]) + (rest if len(items) > _MOST_LISTED else "")
        yield Text("It also counts {items}.", "このほか、{items}を見込んでいます。").format(items=listed)
    if with_place:
        yield client.place.summary(facts.law)


def _other_money(client: Client) -> Iterator[Text]:
    once, yearly = (
        Text("{name} of {amount} ({when})", "{name}{amount}（{when}）"),
        Text("{name} of {amount} a year", "{name}（年{amount}）"),
    )
    for person in client.person:
        now = 12 * client.start_year - month_reached(person.born, 0)
        for money in (each for each in person.retirement_money if months(each.age + each.annuity_years) >= now):
            yield once.format(
                name=LABELS[money.kind],
                amount=about_yen(money.amount),
                when=Text("at ", "") + age_text(months(money.age)),
            )
        yield from (
            yearly.format(name=each.label or LABELS[each.kind], amount=about_yen(each.amount)) for each in person.income
        )
    for loan in client.loan:
        yield Text("{name} with {amount} owed", "{name}の返済（残高{amount}）").format(
            name=loan.name, amount=about_yen(loan.balance)
        )
    for expense in (each for each in client.expense if (each.to_year or each.year) >= client.start_year):
        words = once if expense.to_year in (None, expense.year) else yearly
        name, when = expense.label or Text("a cost", "支出"), Text("{year}", "{year}年").format(year=expense.year)
        yield words.format(name=name, amount=about_yen(expense.amount), when=when)


def _rate(fraction: float) -> str:
    return f"{round(100 * fraction, 3):g}%"


def _assumptions(facts: ClientFacts) -> Iterator[Words]:
    client, given, law = facts.client, facts.client.assumptions, facts.law
    if client.risks and client.risks.care:
        yield Text(
            "Care comes by chance, as often as in the national figures, and costs about {home} a month at home and "
            "{facility} in a facility. It is in the chance of running short, and not in the cash flow table.",
            "介護は統計どおりの割合で起こり、費用は在宅で月{home}、施設で月{facility}ほどとします。"
            "貯蓄が尽きる確率には含め、キャッシュフロー表には含めていません。",
        ).format(home=about_yen(risk_figure("care_at_home")), facility=about_yen(risk_figure("care_in_facility")))
    day = law.known_on
    indexed = (
        Text("follow prices", "物価に連動") if given.tax_thresholds == "indexed" else Text("are frozen", "据え置き")
    )
    yield Text(
        "The law is as known on {day}. Later tax thresholds and flat premiums {indexed}.",
        "法令は{day}時点のものです。その後の控除額・定額の保険料は{indexed}とします。",
    ).format(day=Text(str(day), f"{day.year}年{day.month}月{day.day}日"), indexed=indexed)
    yield _economy(facts)
    safe = (
        Text("as much as prices rise", "物価上昇率と同じ")
        if given.risk_free_rate is None
        else _rate(given.risk_free_rate)
    )
    invested = Text(
        "Savings are not invested. Deposits earn {safe}.", "運用はしない前提です。預貯金の利回りは{safe}とします。"
    )
    if given.risky_share:
        invested = Text(
            "{share} of savings is invested, earning {mean} a year on average, give or take {volatility}. "
            "The rest earns {safe}.",
            "貯蓄の{share}を運用し、利回りは平均で年{mean}、年ごとのぶれは{volatility}ほどとします。残りの利回りは{safe}です。",
        )
    yield invested.format(
        share=_rate(given.risky_share),
        mean=_rate(given.risky_return),
        volatility=_rate(given.risky_volatility),
        safe=safe,
    )
    yield Text("Lifespans follow {table}.", "寿命は{table}によります。").format(
        table=LIFE_TABLES.get(given.mortality, _FORECAST)
    )


def _economy(facts: ClientFacts) -> Text:
    given = facts.client.assumptions
    if given.outlook == SIMULATED:
        return Text(
            "Risk is measured on simulated economies from an estimated model of the scheme. The cash flow, its charts, "
            "break-even ages and sustainable spending follow the central outlook.",
            "リスクは年金財政の推計モデルでシミュレーションした経済で測っています。キャッシュフロー表とその図、"
            "損益分岐年齢、生活費の上限は過去30年投影ケースによります。",
        )
    words = Text(
        "Prices, wages and pensions follow the government's 2024 valuation: {name}.",
        "物価・賃金・年金額の見通しは、国の2024年財政検証の「{name}」によります。",
    )
    names = {
        "inflation": Text("inflation", "物価上昇率"),
        "wage_growth": Text("wage growth", "賃金上昇率"),
        "slide": Text("the slide", "スライド調整率"),
    }
    fixed = [name + " " + percent(rate, 2) for key, name in names.items() if (rate := getattr(given, key)) is not None]
    constants = Text(" Held constant: {rates}.", "ただし、{rates}で一定とします。").format(rates=join(fixed))
    return words.format(name=OUTLOOKS[given.outlook].label) + (constants if fixed else "")
