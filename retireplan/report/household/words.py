"""How a report names a client's people, claims and risks."""

from __future__ import annotations

from typing import get_args

from pydantic import BaseModel

from retireplan.household import Choice, Claim, Client
from retireplan.household.designs import design_name
from retireplan.household.planning import results
from retireplan.language import Text, Words, about_yen, age_text, join, percent
from retireplan.law.calendar import month_reached
from retireplan.law.steps import Step
from retireplan.report.model import Cell

TIERS = results.TIERS
SHORT_TIERS = (Text("basic", "基礎"), Text("employees'", "厚生"))
ADVISED = Text("Advised", "おすすめ")
CHOSEN = Text("Chosen", "ご検討中の案")
NOTICEABLE = 0.01
"""A client is told of a smaller chance only that it is smaller."""
RISK = Text("Risk, LPM(2)", "長生きリスク LPM(2)")
RUNS_SHORT = Text("Chance of running short", "貯蓄が尽きる確率")
_ROLES = (Text("Client", "本人"), Text("Spouse", "配偶者"))


def person_name(client: Client, who: int) -> Words:
    return client.person[who].name or _ROLES[who]


def about(client: Client, who: int, words: Words) -> Text:
    """The words, led by the person's name where there are two people."""
    if len(client.person) == 1:
        return Text("", "") + words
    return Text("{name}: {words}", "{name}：{words}").format(name=person_name(client, who), words=words)


def claim_label(claim: Claim) -> Text:
    """`70`, or `basic 70, employees' 65`."""
    ages = [(tier, age) for tier, age in zip(SHORT_TIERS, claim, strict=True) if age is not None]
    if not ages:
        return Text("no pension", "年金なし")
    if len({age for _, age in ages}) == 1:
        return age_text(ages[0][1])
    return join(
        (Text("{tier} {age}", "{tier}{age}").format(tier=tier, age=age_text(age)) for tier, age in ages),
        Text(", ", "・"),
    )


def choice_label(client: Client, choice: Choice) -> Text:
    label = join((about(client, who, claim_label(claim)) for who, claim in enumerate(choice.claims)), Text("; ", "／"))
    if choice.arrears:
        return label + Text(", with back pay", "（さかのぼり受給）")
    return label + Text(", ", "、") + design_name(choice.lump_share) if choice.lump_share else label


def chance(probability: float) -> Text:
    """Never shown as certain, or as impossible, unless it is."""
    if 0 < probability < 0.0005:
        return Text("under 0.1%", "0.1%未満")
    if 0.9995 <= probability < 1:
        return Text("over 99.9%", "99.9%超")
    return Text("", "") + percent(probability, 0 if probability in (0, 1) else 1)


def subtitle(client: Client) -> Words | None:
    names = [Text("For {name}", "{name} 様").format(name=client.name)] if client.name else []
    names += [Text("Prepared by {name}", "作成：{name}").format(name=client.planner)] if client.planner else []
    return join(names, Text(" · ", "　")) if names else None


def called(client: Client, who: int) -> Text:
    """A person as the client's proposal addresses them."""
    if name := client.person[who].name:
        return Text(name, name if name.endswith(("さん", "様", "さま")) else name + "さん")
    return (Text("Client", "ご本人"), Text("Spouse", "配偶者の方"))[who]


def age_in(client: Client, year: int, who: int = 0) -> int:
    """On 31 December."""
    return (12 * year + 11 - month_reached(client.person[who].born, 0)) // 12


def at_age(client: Client, year: int, who: int = 0) -> Text:
    """`at 92`, or for a couple `when Taro is 92`."""
    words = (
        Text("when {name} is {age}", "{name}が{age}歳のとき") if len(client.person) > 1 else Text("at {age}", "{age}歳")
    )
    return words.format(name=called(client, who), age=age_in(client, year, who))


def round_sum(amount: float) -> Text:
    """A total or a balance, to the nearest 万円."""
    return about_yen(round(amount, -4) or amount)


def odds(probability: float) -> Text:
    """A chance for a client: in whole points, and never a certainty."""
    if probability < NOTICEABLE:
        return Text("under 1%", "1%未満")
    return Text("over 99%", "99%超") if probability > 0.99 else Text("", "") + percent(probability, 0)


def step_data(step: Step) -> dict[str, Cell]:
    """One line of a working, in JSON."""
    return {"label": step.label, "value": step.value, "article": step.article, "person": step.person}


def setting_label(client: Client, key: str) -> Words | None:
    """The form's label for a `--set` key, led by the person's name where there are two."""
    model: type[BaseModel] | None = Client
    label, steps = None, key.split(".")
    for step in (step for step in steps if not step.isdigit()):
        if model is None or (field := model.model_fields.get(step)) is None:
            return None
        label, model = Text(field.description or step, field.title or step), _table_in(field.annotation)
    is_personal = label and steps[0] == "person" and len(steps) > 2 and steps[1] in ("1", "2")
    return about(client, int(steps[1]) - 1, label) if label and is_personal else label


def _table_in(kind: object) -> type[BaseModel] | None:
    if isinstance(kind, type) and not get_args(kind) and issubclass(kind, BaseModel):
        return kind
    return next(filter(None, map(_table_in, get_args(kind))), None)
