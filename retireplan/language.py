"""Text in English and Japanese, and the way each language writes amounts and ages."""

from __future__ import annotations

import locale
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Lang = Literal["en", "ja"]


@dataclass(frozen=True)
class Text:
    """One message in both languages."""

    en: str
    ja: str

    def format(self, **values: object) -> Text:
        """Fill the `{name}` fields. A value that is itself a `Text` follows the language."""

        def fill(template: str, lang: Lang) -> str:
            return template.format(**{k: say(v, lang) if isinstance(v, Text) else v for k, v in values.items()})

        return Text(fill(self.en, "en"), fill(self.ja, "ja"))

    def __add__(self, other: Words) -> Text:
        return Text(self.en + say(other, "en"), self.ja + say(other, "ja"))

    def __str__(self) -> str:
        return self.en


Words = str | Text
"""A plain string reads the same in both languages: a name, a key or a number."""

COMMA = Text(", ", "、")
SPACE = Text(" ", "")


def say(words: Words, lang: Lang) -> str:
    if isinstance(words, Text):
        return words.ja if lang == "ja" else words.en
    return words


def join(parts: Iterable[Words], separator: Words = COMMA) -> Text:
    items = list(parts)
    return Text(
        say(separator, "en").join(say(item, "en") for item in items),
        say(separator, "ja").join(say(item, "ja") for item in items),
    )


def default_lang() -> Lang:
    """The locale's language if that is Japanese, else English."""
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    try:
        name = next(filter(None, names), None) or locale.getlocale()[0] or ""
    except ValueError:
        name = ""
    return "ja" if name.lower().startswith("ja") else "en"


def _half_up(value: float) -> int:
    return int(math.copysign(math.floor(abs(value) + 0.5), value))


def yen(amount: float) -> Text:
    """An amount to the yen."""
    return Text(f"{_half_up(amount):,} yen", f"{_half_up(amount):,}円")


def about_yen(amount: float) -> Text:
    """An estimate, to the nearest thousand yen unless it is less: in Japanese, in 万円."""
    if abs(amount) < 1000:
        return yen(amount)
    thousands = _half_up(amount / 1000)
    return Text(f"{thousands * 1000:,} yen", f"{thousands / 10:,.1f}".removesuffix(".0") + "万円")


def percent(fraction: float, digits: int = 1) -> str:
    return f"{fraction:.{digits}%}"


def age_text(months: int) -> Text:
    """An age given in months: `70`, `70y6m`; `70歳`, `70歳6か月`."""
    years, rest = divmod(int(months), 12)
    return Text(f"{years}y{rest}m", f"{years}歳{rest}か月") if rest else Text(f"{years}", f"{years}歳")


def month_name(month: int) -> Text:
    """`June 2032`, `2032年6月`."""
    names = "January February March April May June July August September October November December"
    return Text(f"{names.split()[month % 12]} {month // 12}", f"{month // 12}年{month % 12 + 1}月")


def sentences(*parts: Text | None) -> Text:
    return join(filter(None, parts), SPACE)
