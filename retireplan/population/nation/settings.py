"""What has to be assumed to build the nation. The values are in `data/nation/settings.toml`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from retireplan.errors import InputError, Problem
from retireplan.files.bundled import bundled
from retireplan.files.settings import (
    MAX_SETTINGS_BYTES,
    Amount,
    Number,
    Overrides,
    Rate,
    Settings,
    Whole,
    check_settings,
    flattened,
    parse_toml,
)
from retireplan.files.text import read_bytes
from retireplan.household.inputs.client import SIMULATED, Assumptions
from retireplan.household.inputs.fields import Share
from retireplan.household.inputs.risks import OptionalRisks
from retireplan.language import Text
from retireplan.law.taxpayer.places import Residence
from retireplan.population.uptake import ONE_ECONOMY

MOST_PATHS = 10_000

Correlation = Annotated[Number, Field(ge=-0.95, le=0.95)]
LogSpread = Annotated[Number, Field(ge=0, le=1.5)]
Modest = Annotated[Amount, Field(ge=0, le=5_000_000)]


class Correlations(Settings):
    marriage_pension_men: Correlation
    marriage_pension_women: Correlation
    spouses_pensions: Correlation
    work_pension: Correlation
    employee_pension: Correlation
    pay_pension: Correlation
    claim_pension: Correlation
    savings_income: Correlation
    debt_income: Correlation
    spending_means: Correlation


class Family(Settings):
    age_gap_spread: Number = Field(ge=0, le=10)
    widowed_share: Share
    widowed_years: Whole = Field(ge=1, le=15)


class Work(Settings):
    pay_spread: LogSpread
    casual_share: Rate = Field(ge=0, le=0.9)
    casual_pay: Annotated[Amount, Field(ge=120_000, le=5_000_000)]
    covered_from: Modest
    no_early_claim_from: Annotated[Amount, Field(ge=0)]


class Wealth(Settings):
    everyday_savings: Modest
    indebted_50s: Rate = Field(ge=0.05, le=1)
    indebted_60s: Rate = Field(ge=0.05, le=1)
    debt_years: Whole = Field(ge=1, le=35)
    debt_interest: Rate = Field(ge=0, le=0.2)


class Spending(Settings):
    level: Rate = Field(ge=0.2, le=3)
    spread: LogSpread
    budget_age: Number = Field(ge=65, le=90)
    savings_years: Number = Field(ge=1, le=100)
    from_pay: Share


class UptakeSettings(Settings):
    realised: Share


class NationSettings(Settings):
    uprating: Rate = Field(ge=-0.05, le=0.1)
    residence: Residence
    correlations: Correlations
    family: Family
    work: Work
    money: Wealth
    spending: Spending
    uptake: UptakeSettings
    risks: OptionalRisks
    assumptions: Assumptions

    def record(self) -> dict[str, str | int | float]:
        """By `--set` key. Of a client's assumptions, only the seed and those that were given."""
        given = self.assumptions.model_dump(include={"seed", *self.assumptions.model_fields_set})
        return flattened(self.model_dump() | {"assumptions": given, "risks": self.model_dump()["risks"] or False})


def _read(path: str | Path) -> dict[str, Any]:
    try:
        return parse_toml(read_bytes(path, MAX_SETTINGS_BYTES))
    except InputError as error:
        raise error.located(file=str(path)) from None


def load_nation_settings(path: str | Path | None = None, overrides: Overrides = ()) -> NationSettings:
    """The bundled settings, under those of a file, under `overrides`."""
    raw = _read(bundled("nation/settings.toml"))
    for key, value in (_read(path) if path else {}).items():
        raw[key] = raw[key] | value if isinstance(value, dict) and isinstance(raw.get(key), dict) else value
    try:
        settings = check_settings(raw, NationSettings, overrides)
    except InputError as error:
        raise error.located(file=str(path)) if path else error from None
    given, whole = (
        settings.assumptions,
        Text("cannot be set here. Remove it.", "ここでは指定できません。外してください。"),
    )
    most = Text("may be at most {most:,} here.", "ここでは {most:,} 以下にしてください。").format(most=MOST_PATHS)
    refused = {
        "outlook": given.outlook == SIMULATED and ONE_ECONOMY,
        "paths": given.paths > MOST_PATHS and most,
        "reform": given.reform and Text("is given with --reform here.", "ここでは --reform で指定します。"),
        "years": given.years and whole,
        "max_wait_shortfall": given.max_wait_shortfall == 1 and Text("must be under 1 here.", "1未満にしてください。"),
    }
    if problems := [Problem(why, f"assumptions.{key}") for key, why in refused.items() if why]:
        raise InputError(*problems)
    return settings
