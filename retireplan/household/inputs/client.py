"""The client file. A field's title is its Japanese label, and its description the English one."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from retireplan.economy.official import OUTLOOKS
from retireplan.errors import InputError, Problem
from retireplan.files.settings import (
    MAX_SETTINGS_BYTES,
    Day,
    Flag,
    Overrides,
    Rate,
    Settings,
    Whole,
    Yearly,
    check_settings,
    flattened,
    parse_toml,
)
from retireplan.files.text import read_bytes
from retireplan.household.inputs.agreed import Agreed
from retireplan.household.inputs.checks import contradictions
from retireplan.household.inputs.fields import CalendarYear, Money, Name, Share, Who, labelled, one_of
from retireplan.household.inputs.home import Home
from retireplan.household.inputs.loans import Loan, misdated
from retireplan.household.inputs.person import Person
from retireplan.household.inputs.risks import OptionalRisks, SpendingChange
from retireplan.language import Text

FORMAT = 1
MAX_PATHS = 10_000_000
SURVIVOR_SPENDING_SHARE = 0.7
SIMULATED = "simulated"

GrowthRate = Annotated[Rate, Field(ge=-0.1, le=0.2)]
Indexing = Annotated[
    Literal["indexed", "frozen"], one_of({"indexed": ("物価連動", "連動"), "frozen": ("据え置き", "据置")})
]
_OUTLOOK_NAMES = {name: (outlook.label.ja,) for name, outlook in OUTLOOKS.items()} | {SIMULATED: ("シミュレーション",)}


class Expense(Settings):
    """A yearly cost on top of `spending`: once, or in each year through `to_year`. It is paid while anyone lives."""

    label: Name = labelled("名称", "Label", "")
    amount: Yearly[Money] = labelled("年額", "Yearly amount")
    year: CalendarYear = labelled("開始年", "Year")
    to_year: CalendarYear | None = labelled("終了年", "Last year", None)
    indexed: Flag = labelled("物価に連動", "Follows prices", True)
    person: Who | None = labelled("対象者", "Ends with this person's death", None)

    @field_validator("to_year")
    @classmethod
    def _ends_after_it_starts(cls, year: int | None, info: ValidationInfo) -> int | None:
        if year is not None and year < info.data.get("year", 0):
            raise InputError(Text("must not be before year.", "開始年（year）以降にしてください。"))
        return year


class Assumptions(Settings):
    outlook: Annotated[str, one_of(dict(_OUTLOOK_NAMES))] = labelled("経済前提", "Outlook", "past30")
    inflation: GrowthRate | None = labelled("物価上昇率", "Inflation", None)
    wage_growth: GrowthRate | None = labelled("賃金上昇率", "Nominal wage growth", None)
    slide: Annotated[Rate, Field(ge=0, le=0.1)] | None = labelled("スライド調整率", "Slide", None)
    slide_ends: CalendarYear | None = labelled("スライド終了年度", "Last year of the slide", None)

    risk_free_rate: GrowthRate | None = labelled("無リスク金利", "Risk-free rate", None)
    risky_share: Share = labelled("リスク資産の比率", "Risky share", 0.0)
    risky_return: Rate = labelled("リスク資産の期待収益率", "Risky return", 0.0395, ge=-0.5, le=0.5)
    risky_volatility: Share = labelled("リスク資産の標準偏差", "Risky volatility", 0.0762)
    investment_tax: Flag = labelled("運用益に課税", "Tax investment gains", True)
    nisa_share: Share = labelled("リスク資産のうちNISAの割合", "Share of risky assets in NISA", 0.0)

    max_wait_shortfall: Share = labelled("待機中に貯蓄が尽きる確率の上限", "Most chance of running short waiting", 0.05)
    target_shortfall: Share = labelled("支出上限の計算に使う確率", "Chance for sustainable spending", 0.05)
    real_discount_rate: GrowthRate = labelled("実質割引率", "Real discount rate", 0.0)

    mortality: Annotated[
        Literal["cohort", "period2020", "forecast"], one_of({"cohort": (), "period2020": (), "forecast": ()})
    ] = labelled("死亡率", "Mortality", "cohort")
    years: Annotated[Whole, Field(ge=1, le=90)] | None = labelled("計画年数", "Years in the plan", None)

    tax_thresholds: Indexing = labelled("将来の控除額・保険料", "Future tax thresholds", "indexed")
    earnings_test_threshold: Indexing = labelled("将来の在職老齢年金の基準額", "Future earnings test", "indexed")
    law_date: Day | None = labelled("法令の基準日", "Law as of", None)
    reform: str | None = labelled("制度改正案", "Reform", None)
    pension_accrual: Flag = labelled("今後の就労を年金額に反映", "Work changes the pension", True)
    support_benefit: Flag = labelled("年金生活者支援給付金を含める", "Count the support benefit", True)
    lump_interest: GrowthRate = labelled("一時金の予定利率", "Interest that prices lump sums", 0.0165)
    pricing_table: str | None = labelled("一時金の生命表", "Life table that prices lump sums", None)

    seed: Whole = labelled("乱数シード", "Seed", 0, ge=0)
    paths: Whole = labelled("パス数", "Paths", 10_000, ge=1, le=MAX_PATHS)

    @field_validator("inflation", "wage_growth", "slide", "slide_ends")
    @classmethod
    def _is_not_simulated(cls, value: float | None, info: ValidationInfo) -> float | None:
        if value is not None and info.data.get("outlook") == SIMULATED:
            raise InputError(
                Text(
                    'cannot be fixed when outlook is "simulated". Remove one of them.',
                    'outlook が "simulated" のときは指定できません。どちらかを外してください。',
                )
            )
        return value


def _one_or_two(people: object) -> object:
    people = [people] if isinstance(people, Mapping) else people
    if isinstance(people, list | tuple) and len(people) not in (1, 2):
        message = Text(
            "there are {count}. Give one [[person]], or two for a married couple.",
            "{count}人います。[[person]] は1人、夫婦なら2人にしてください。",
        )
        raise InputError(message.format(count=len(people)))
    return people


class _Cover(Settings):
    format: Whole = labelled("形式", "Format", FORMAT, ge=1)
    name: Name = labelled("お名前", "Name", "")
    planner: Name = labelled("作成者", "Planner", "")
    start_year: Whole = labelled("開始年", "Start year", ge=2022, le=2070)


class Client(Home, _Cover):
    savings: Money = labelled("貯蓄", "Savings")
    spending: Yearly[Money] = labelled("生活費", "Yearly spending")
    survivor_spending: Yearly[Money] | None = labelled("一人になった後の生活費", "The survivor's spending", None)
    reserve: Money | None = labelled("待機中に残す予備資金", "Cash to keep while waiting", None)
    spending_change: tuple[SpendingChange, ...] = labelled("生活費の変化", "Changes of spending", (), max_length=50)
    person: Annotated[tuple[Person, ...], BeforeValidator(_one_or_two)] = labelled("本人・配偶者", "People")
    expense: tuple[Expense, ...] = labelled("その他の支出", "Other expenses", (), max_length=200)
    loan: tuple[Loan, ...] = labelled("ローン", "Loans", (), max_length=5)
    risks: OptionalRisks = labelled("暮らしのリスク", "Life's risks", None)
    assumptions: Assumptions = labelled("前提", "Assumptions", Assumptions())
    agreed: Agreed | None = labelled("前回の計画", "The plan last agreed", None)

    @field_validator("format")
    @classmethod
    def _is_known(cls, number: int) -> int:
        if number > FORMAT:
            message = Text(
                "{number} is from a newer retireplan. Upgrade to open this file.",
                "{number} は新しい版の形式です。retireplan を更新してください。",
            )
            raise InputError(message.format(number=number))
        return number

    @field_validator("person")
    @classmethod
    def _fit_the_calendar(cls, people: tuple[Person, ...], info: ValidationInfo) -> tuple[Person, ...]:
        if "start_year" in info.data and (problems := list(contradictions(people, info.data["start_year"]))):
            raise InputError(*problems)
        return people

    @field_validator("loan")
    @classmethod
    def _are_repaid_in_time(cls, loans: tuple[Loan, ...], info: ValidationInfo) -> tuple[Loan, ...]:
        if "start_year" in info.data and (problems := list(misdated(loans, info.data["start_year"]))):
            raise InputError(*problems)
        return loans

    @field_validator("expense", "loan")
    @classmethod
    def _name_someone(cls, expenses: tuple[Expense | Loan, ...], info: ValidationInfo) -> tuple[Expense | Loan, ...]:
        nobody = Text("there is no second person. Remove it.", "2人目がいません。指定を外してください。")
        alone = len(info.data.get("person", ())) == 1
        if problems := [Problem(nobody, f"{n}.person") for n, e in enumerate(expenses, 1) if alone and e.person == 2]:
            raise InputError(*problems)
        return expenses

    @field_validator("spending_change")
    @classmethod
    def _have_a_year_each(cls, changes: tuple[SpendingChange, ...], info: ValidationInfo) -> tuple[SpendingChange, ...]:
        twice = Text("is given twice. Keep one.", "同じ年の変化が2つあります。1つにしてください。")
        years = [change.year for change in changes]
        if problems := [Problem(twice, f"{n}.year") for n, year in enumerate(years, 1) if year in years[: n - 1]]:
            raise InputError(*problems)
        return changes

    @property
    def cash_reserve(self) -> int:
        return self.spending if self.reserve is None else self.reserve

    def changed(self, overrides: Overrides) -> Client:
        """A copy with dotted keys set, as `--set` does, and checked again."""
        return check_settings(self.as_given(), Client, overrides)

    def as_given(self) -> dict[str, Any]:
        """The keys that were set, as plain TOML values."""

        def plain(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: plain(item) for key, item in value.items()}
            return [plain(item) for item in value] if isinstance(value, tuple | list) else value

        return {"format": self.format} | dict(plain(self.model_dump(exclude_unset=True, exclude_none=True)))

    def settings(self) -> dict[str, str | int | float]:
        """Every value in use, defaults included, by its `--set` key."""
        values: dict[str, Any] = self.model_dump() | {"area_class": self.area_class}
        for keys, person in zip(values["person"], self.person, strict=True):
            keys["widow_addition"] = person.widow_addition
        return flattened(values)


def parse_client(raw: Mapping[str, Any], overrides: Overrides = (), folder: Path | None = None) -> Client:
    """A client from a file's keys. The files that it names are looked for in `folder` first."""
    client = check_settings(raw, Client, overrides)
    named = {key: getattr(client.assumptions, key) for key in ("reform", "pricing_table")}
    beside = {f"assumptions.{key}": str(folder / name) for key, name in named.items() if folder and name}
    found = {key: path for key, path in beside.items() if Path(path).is_file()}
    return client.changed(found) if found else client


def load_client(path: str | Path, overrides: Overrides = ()) -> Client:
    """Read and check a client file. `overrides` are as `--set` takes them."""
    try:
        return parse_client(parse_toml(read_bytes(path, MAX_SETTINGS_BYTES)), overrides, Path(path).parent)
    except InputError as error:
        raise error.located(file=str(path)) from None
