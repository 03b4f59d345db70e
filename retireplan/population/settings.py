"""The settings of a population run: how answers become households, and what is asked of them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import Field

from retireplan.errors import InputError, Problem, suggestion
from retireplan.files.bundled import bundled
from retireplan.files.settings import (
    Flag,
    Number,
    Overrides,
    Rate,
    Settings,
    Whole,
    check_settings,
    flattened,
    load_settings,
)
from retireplan.files.settings.spelling import key_of
from retireplan.household import Client, load_client
from retireplan.household.inputs.client import SIMULATED, SURVIVOR_SPENDING_SHARE
from retireplan.household.inputs.fields import Money, Share
from retireplan.household.inputs.person import personal_keys
from retireplan.language import SPACE, Text
from retireplan.population.uptake import ONE_ECONOMY

PRESETS = ("study", "current")

Years = Annotated[Number, Field(ge=0, le=60)]
Value = TypeVar("Value")


class Bands(Settings, Generic[Value]):
    """The number that each answer stands for. It is the band's midpoint unless one of these sets it."""

    top: Value | None = None
    """For an open top band. By default its lower end, plus half the width of the band beneath."""
    dont_know: Value | None = None
    values: dict[str, Value] = Field(default_factory=dict)


class PensionBands(Bands[Money]):
    """Whoever does not know gets the client's pension, unless `dont_know` is set."""

    basic_share: Share = 0.5
    basic_cap: Money | None = None
    """By default the full 老齢基礎年金 at the start."""


class SurvivalBands(Bands[Share]):
    """Whoever does not know follows the life table, unless `dont_know` is set."""

    age: Whole = Field(85, ge=66, le=100)
    """The age to which the question asked about living."""


class Couples(Settings):
    include: Flag = True
    spending_ratio: Number = Field(1 / SURVIVOR_SPENDING_SHARE, ge=1, le=3)
    """To the client's spending. By default a survivor then spends what a single person does."""


class Cost(Settings):
    discount_rate: Annotated[Rate, Field(ge=-0.1, le=0.2)] | None = None
    """Nominal. By default the rate that prices lump sums."""
    survival: Literal["table", "own"] = "table"


class PopulationSettings(Settings):
    client: str | None = None
    """A client file, which gives whatever the survey does not ask. By default the paper's household."""
    own_age: Flag = True
    own_sex: Flag = True
    own_survival: Flag = True
    own_investing: Flag = False
    own_spending: Flag = True
    income: Bands[Money] = Bands[Money]()
    assets: Bands[Money] = Bands[Money]()
    living_costs: Bands[Money] = Bands[Money]()
    """For the column `spending`, which as a key is the client's. Whoever does not know has the client's."""
    work_years: Bands[Years] = Bands[Years]()
    expected_pension: PensionBands = PensionBands()
    survival: SurvivalBands = SurvivalBands()
    couples: Couples = Couples()

    weights: str | None = None
    margins: dict[str, dict[str, Annotated[Rate, Field(ge=0)]]] = Field(default_factory=dict)
    rake_over: Literal["respondents", "households"] = "respondents"
    """Whom the margins describe: everyone in the file, or only those who are simulated."""
    answers: Literal["stated", "logit"] = "stated"
    method: Literal["ml", "firth"] = "ml"
    what_if: tuple[str, ...] = Field((), max_length=20)
    reform: str | None = None
    switch_rate: Share = 0.5
    """At which gains, losses and costs are tabulated."""
    cost: Cost = Cost()
    bootstrap: Whole = Field(1000, ge=0, le=100_000)


@dataclass(frozen=True, eq=False)
class Setup:
    settings: PopulationSettings
    client: Client
    """The single person whom each respondent's answers are laid over."""
    inputs: tuple[Path, ...] = ()
    source: str = PRESETS[0]
    warnings: tuple[Problem, ...] = ()

    @property
    def discount_rate(self) -> float:
        given = self.settings.cost.discount_rate
        return self.client.assumptions.lump_interest if given is None else given

    def adding(self, margins: Mapping[str, Mapping[str, float]], what_ifs: Sequence[str] = ()) -> Setup:
        """With these margins and what-ifs as well as the settings' own."""
        more = {"margins": {**self.settings.margins, **margins}, "what_if": [*self.settings.what_if, *what_ifs]}
        checked = check_settings(more, PopulationSettings)
        return replace(self, settings=self.settings.model_copy(update={key: getattr(checked, key) for key in more}))

    def record(self) -> dict[str, str | int | float]:
        """Every value in use, by its `--set` key."""
        own = flattened(self.settings.model_dump())
        unused = {"format", "name", *_ANSWERED}
        return {"--settings": self.source} | own | {k: v for k, v in self.client.settings().items() if k not in unused}


_ANSWERED = {"savings": "assets", "person.1.salary": "income", "person.1.retire_at": "work_years"}


def load_setup(source: str | Path | None = None, overrides: Overrides = ()) -> Setup:
    """From a settings file, `study` or `current`. An override of a client file's key goes to the client.

    The default is `study`, or `current` if the overrides name a reform.
    """
    own, clients = _divided(overrides)
    if source is None:
        source = PRESETS[any(key_of(_key(each)) == "reform" for each in own)]
    path = bundled(f"population/{source}.toml") if source in PRESETS else Path(source)
    if not path.suffix and not path.is_file():
        message = Text("is neither a file nor a preset.", "ファイルでも同梱の設定でもありません。")
        raise InputError(Problem(message + SPACE + suggestion(str(source), PRESETS), "--settings", str(source)))
    try:
        settings = load_settings(path, PopulationSettings, own)
    except InputError as error:
        if source not in PRESETS:
            raise
        raise InputError(*(Problem(p.message, p.key) for p in error.problems)) from None

    def beside(name: str) -> Path:
        """A file that the settings name is looked for beside them first; one that was typed, here first."""
        typed = any(each.endswith(name) for each in own) if isinstance(own, list) else name in own.values()
        places = [Path(name), path.parent / name] if typed else [path.parent / name, Path(name)]
        return next((place for place in places if place.is_file()), Path(name))

    client_file = beside(settings.client) if settings.client else bundled("clients/study.toml")
    client = load_client(client_file, clients)
    _check(client, str(client_file))
    if settings.reform:
        settings = settings.model_copy(update={"reform": str(beside(settings.reform))})
    named = (settings.reform, client.assumptions.reform, client.assumptions.pricing_table)
    inputs = (path, client_file, *(Path(name) for name in named if name))
    answered = Text(
        "has no effect: each respondent's comes from their answer to {item}.",
        "回答者ごとに {item} の回答を使うため、この指定は効きません。",
    )
    keys = {key_of(_key(each)) for each in clients}
    warnings = [Problem(answered.format(item=item), key) for key, item in _ANSWERED.items() if key_of(key) in keys]
    if client.risks:
        unused = Text(
            "is not used here: as in the paper, only returns and lifespans vary.",
            "ここでは使いません。論文と同じく、運用と寿命だけが変動します。",
        )
        client, warnings = client.model_copy(update={"risks": None}), [*warnings, Problem(unused, "risks")]
    return Setup(settings, client, inputs, str(source), tuple(warnings))


def _key(override: str) -> str:
    return re.split("[=＝]", override, maxsplit=1)[0]


def _divided(overrides: Overrides) -> tuple[Any, Any]:
    """Those of the settings, and those of the client."""
    heads = {key_of(name) for name in Client.model_fields}

    def is_clients(override: str) -> bool:
        return key_of(_key(override)).split(".")[0] in heads

    if isinstance(overrides, Mapping):
        own = {key: value for key, value in overrides.items() if not is_clients(key)}
        return own, {key: value for key, value in overrides.items() if is_clients(key)}
    given = [overrides] if isinstance(overrides, str) else list(overrides)
    return [each for each in given if not is_clients(each)], [each for each in given if is_clients(each)]


def _check(client: Client, file: str) -> None:
    person, problems = client.person[0], []
    if len(client.person) > 1:
        message = Text(
            "must be one person here: spouses come from the survey. Remove the second.",
            "ここでは1人にしてください。配偶者は調査の回答から作ります。",
        )
        problems.append(Problem(message, "person"))
    if client.assumptions.outlook == SIMULATED:
        problems.append(Problem(ONE_ECONOMY, "assumptions.outlook"))
    personal = Text(
        "belongs to one life, and cannot be given to every respondent. Remove it.",
        "個人に固有の項目なので、全回答者には当てはめられません。外してください。",
    )
    problems += [Problem(personal, f"person.1.{key}") for key in personal_keys(person)]
    if problems:
        raise InputError(*problems).located(file=file)
