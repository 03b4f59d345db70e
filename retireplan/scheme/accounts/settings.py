"""What `--set` can change in `scheme slide` and `scheme simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from retireplan.files.settings import Flag, Number, Rate, Settings, Whole
from retireplan.files.settings.spelling import key_of
from retireplan.scheme.accounts import valuations

MAX_FLAT_RATE_SHARE = 0.5
MAX_GROWTH = 0.2
GrowthRate = Annotated[Rate, Field(ge=-MAX_GROWTH, le=MAX_GROWTH)]
Volatility = Annotated[Rate, Field(ge=0, le=0.3)]
Speed = Annotated[Number, Field(gt=0, le=100)]
Reserve = Annotated[Number, Field(ge=0, le=100_000)]

LEVER_LIMITS = {"extra_contribution_rate": 0.1, "extra_pension_age": 10.0, "extra_state_share": 0.5}


def case_named(valuation: int, case: str | None) -> str:
    """A case as the valuation spells it, by default its first. An unknown one comes back as it is."""
    if case is None:
        return valuations.DEFAULT_CASE.get(valuation, "")
    known = valuations.cases(valuation) if valuation in valuations.VALUATIONS else ()
    return next((name for name in known if key_of(name) == key_of(case)), case)


class SchemeSettings(Settings):
    """A change to an official case. What is left out keeps the case's value."""

    inflation: GrowthRate | None = None
    """In the long run. Real wage growth and the real return are kept, unless they are set too."""
    wage_growth: GrowthRate | None = None
    """Nominal, in the long run."""
    investment_return: GrowthRate | None = None
    """Nominal, in the long run."""
    together: Flag = False
    """Pool the funds and end both tiers' slides in one year (調整期間の一致)."""
    extra_contribution_rate: Annotated[Rate, Field(ge=-0.1, le=LEVER_LIMITS["extra_contribution_rate"])] = 0.0
    extra_pension_age: Annotated[Number, Field(ge=0, le=LEVER_LIMITS["extra_pension_age"])] = 0.0
    extra_state_share: Annotated[Rate, Field(ge=-0.5, le=LEVER_LIMITS["extra_state_share"])] = 0.0
    levers_from: Annotated[Whole, Field(ge=2005, le=2120)] | None = None
    """The year in which the three `extra_` levers are pulled. By default the first year of the slide."""
    cyclical: Flag = False
    """Take the ministry's economy with a business cycle (経済変動)."""
    flat_rate_share: Annotated[Rate, Field(ge=0, le=MAX_FLAT_RATE_SHARE)] | None = None
    """The share of 厚生年金's own benefits that takes the basic tier's cut."""
    equation_9: Flag = False
    """The earnings tier's cuts reach only pay already earned, as Kitamura and Nakashima print it."""
    opening_reserve: Reserve | None = None
    national_opening_reserve: Reserve | None = None
    outgo: Path | None = None
    """The user's outgo before the slide, by year and age."""
    economy: Path | None = None
    """The user's economy, by year."""
    calibrate_on: str | None = None
    labour_response: Flag = True
    """Whether a third case may say how contributions answer to the labour force."""
    stop_at: Annotated[Rate, Field(gt=0, lt=1)] | None = None
    """The replacement rate at which the slide stops, balanced or not."""


class SimulationSettings(SchemeSettings):
    """Volatilities are the paper's diffusion coefficients σ, and speeds its a."""

    rollover: Flag = False
    restart: Flag = False
    """Each five-yearly review starts an ended slide again if the accounts no longer balance."""
    lags: Literal["law", "paper"] | None = None
    """Whose lags the shocks follow into the revisions. By default the paper's for 2004, and the law's for 2024."""
    expected_return: GrowthRate | None = None
    """The mean of the drawn returns in every year. The yearly test keeps to `investment_return`."""
    volatility: Annotated[Rate, Field(ge=0, le=3)] = 1.0
    """Multiplies all five volatilities."""
    inflation_volatility: Volatility | None = None
    wage_volatility: Volatility | None = None
    fertility_volatility: Volatility | None = None
    mortality_volatility: Annotated[Rate, Field(ge=0, le=0.5)] | None = None
    """As a share of each age's death rate."""
    return_volatility: Volatility | None = None
    inflation_speed: Speed | None = None
    wage_speed: Speed | None = None
    fertility_speed: Speed | None = None
    mortality_speed: Speed | None = None
    price_wage_correlation: Annotated[Number, Field(ge=-1, le=1)] | None = None
    lever_paths: Annotated[Whole, Field(ge=0)] = 2000
    """How many of the paths the levers are tried on. 0 leaves them out."""
