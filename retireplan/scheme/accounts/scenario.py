"""An official case with a user's changes, ready to solve or simulate."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from retireplan.errors import Problem
from retireplan.files.gathering import Gathering
from retireplan.files.settings import Overrides, check_settings
from retireplan.files.write import write_file
from retireplan.language import Text
from retireplan.scheme.accounts import own_tables, valuations
from retireplan.scheme.accounts.calibration import CALIBRATION_CASES, Reach, estimated_accounts, third_case
from retireplan.scheme.accounts.demography import Demography, demography
from retireplan.scheme.accounts.funds import AGES, Accounts, Fund
from retireplan.scheme.accounts.settings import SchemeSettings, case_named
from retireplan.scheme.accounts.valuations import Outlook

Chosen = TypeVar("Chosen", bound=SchemeSettings)


@dataclass(frozen=True, eq=False)
class Scenario:
    valuation: int
    case: str
    calibrated_on: str
    labour_response_from: str | None
    outlook: Outlook
    accounts: Accounts
    """Before the levers."""
    population: Demography
    warnings: Sequence[Problem]

    @property
    def in_sample(self) -> bool:
        """Whether the outgo tables were estimated from this case's economy and population."""
        return self.calibrated_on.removesuffix("_stop_at_50") == self.case.removesuffix("_stop_at_50")


def prepare(
    model: type[Chosen],
    valuation: int,
    case: str | None,
    overrides: Overrides,
    known: Sequence[Problem] = (),
    **flags: object,
) -> tuple[Scenario, Chosen]:
    """Check everything that the user gave, and estimate the accounts.

    `overrides` outrank `flags`. `known` holds the problems that the caller has found, to be raised with the rest.
    """
    found, case = Gathering(list(known)), case_named(valuation, case)
    if case.endswith("_stop_at_50") and flags.get("stop_at") is None:
        flags["stop_at"] = valuations.parameters()["law"]["replacement_floor"]
    with found.attempt():
        outlook = valuations.outlook(valuation, case)
    with found.attempt():
        settings = check_settings({k: v for k, v in flags.items() if v is not None}, model, overrides)
        if valuation in valuations.VALUATIONS:
            found.problems += _unsuited(valuation, case, settings)
            with found.attempt():
                economy = own_tables.read_economy(settings.economy, valuation) if settings.economy else None
            outgo = own_tables.read_outgo(settings.outgo, valuation) if settings.outgo else None
    found.finish()

    if settings.cyclical:
        outlook = valuations.outlook(valuation, case, cyclical=True)
    outlook = _long_run(own_tables.with_own_rates(outlook, economy) if economy else outlook, settings)
    calibrated_on = settings.calibrate_on or valuations.terms(valuation)["calibrated_on"]
    third = third_case(valuation, case, calibrated_on) if settings.labour_response else None
    flat = outgo.flat_rate_share if outgo else valuations.terms(valuation)["flat_rate_share"]
    reach = Reach(flat if settings.flat_rate_share is None else settings.flat_rate_share, settings.equation_9)
    accounts, warnings = estimated_accounts(valuation, case, outlook, calibrated_on, third, reach), []
    for own in filter(None, (economy, outgo)):
        accounts, doubts = own_tables.with_own_amounts(accounts, own)
        warnings += [*own.warnings, *doubts]
    if outgo or (economy and any(name.endswith("contributions") for name in economy.columns)):
        fixed = Text(
            "does not revalue the amounts in your own tables. Give tables that assume it.",
            "入力した表の金額には反映されません。この前提で計算した表を入力してください。",
        )
        warnings += [Problem(fixed, key) for key in ("inflation", "wage_growth") if getattr(settings, key) is not None]
    if settings.opening_reserve is not None:
        accounts = replace(accounts, employees=replace(accounts.employees, opening_reserve=settings.opening_reserve))
    if accounts.national and (reserve := settings.national_opening_reserve) is not None:
        accounts = replace(accounts, national=replace(accounts.national, opening_reserve=reserve))
    population = demography(valuation, case).between(int(accounts.years[0]), int(accounts.years[-1]))
    return Scenario(valuation, case, calibrated_on, third, outlook, accounts, population, warnings), settings


def _unsuited(valuation: int, case: str, settings: SchemeSettings) -> list[Problem]:
    problems, valid = [], CALIBRATION_CASES[valuation]
    if settings.calibrate_on not in (None, *valid):
        message = Text(
            "needs a case whose accounts were printed for the long run. Use one of: {valid}.",
            "長期の財政見通しが公表されたケースが必要です。次のいずれかにしてください: {valid}。",
        )
        problems.append(Problem(message.format(valid=", ".join(valid)), "calibrate_on"))
    if valuation == 2004 and settings.national_opening_reserve is not None:
        message = Text(
            "has no use in the 2004 valuation, which solves 厚生年金 alone. Leave it out.",
            "2004年の財政再計算は厚生年金だけで解くため、使えません。省いてください。",
        )
        problems.append(Problem(message, "national_opening_reserve"))
    if settings.cyclical and valuations.economy_of(case) not in valuations.cyclical_cases():
        message = Text(
            "exists only for these cases of 2024: {valid}. Choose one, or leave it out.",
            "2024年の次のケースでだけ使えます: {valid}。ケースを変えるか、省いてください。",
        )
        problems.append(Problem(message.format(valid=", ".join(valuations.cyclical_cases())), "cyclical"))
    first, last = (valuations.terms(valuation)[key] for key in ("first_slide_year", "balance_year"))
    if not first <= (settings.levers_from or first) <= last:
        message = Text("must be from {first} to {last}.", "{first}～{last} にしてください。")
        problems.append(Problem(message.format(first=first, last=last), "levers_from"))
    return problems


def _long_run(outlook: Outlook, settings: SchemeSettings) -> Outlook:
    later, prices = outlook.years >= outlook.long_run_from, outlook.inflation
    changes: dict[str, Any] = {}
    if settings.inflation is not None:
        shift = (1 + settings.inflation) / (1 + prices)
        changes = {name: (1 + getattr(outlook, name)) * shift - 1 for name in ("wage_growth", "investment_return")}
    changes |= settings.model_dump(include={"inflation", "wage_growth", "investment_return"}, exclude_none=True)
    paths: dict[str, Any] = {name: np.where(later, new, getattr(outlook, name)) for name, new in changes.items()}
    return replace(outlook, **paths)


def with_levers(accounts: Accounts, levers: Mapping[str, float]) -> Accounts:
    """The paper's three measures (section III.4), each in full from `levers_from` or the first year of the slide.

    Where 国民年金 sets the basic tier, a measure for 厚生年金 alone would leave that tier as it is. So its premium
    rises in the same proportion, and the pension age rises for both tiers.
    """
    law, started = (
        valuations.parameters()["law"],
        accounts.years >= (levers["levers_from"] or accounts.first_slide_year),
    )
    paid = 1 + started * levers["extra_contribution_rate"] / accounts.contribution_rate
    lost = np.clip(levers["extra_pension_age"] - (AGES - law["pension_age"]), 0, 1) * (law["pension_age"] <= AGES)
    kept = 1 - started[:, None] * lost
    basic_kept = kept if accounts.national else 1.0
    # 国民年金's subsidy also pays for exempt months, so the share is measured on the part that contributors bear.
    relief = started[:, None] * levers["extra_state_share"] / (1 - law["state_share"])

    def changed(fund: Fund) -> Fund:
        borne = np.minimum(fund.basic - fund.basic_subsidy, fund.basic * (1 - law["state_share"]))
        return replace(
            fund,
            contributions=fund.contributions * paid,
            earnings=fund.earnings * kept,
            earnings_subsidy=fund.earnings_subsidy * kept,
            basic=fund.basic * basic_kept,
            basic_subsidy=np.maximum(fund.basic_subsidy + relief * borne, 0) * basic_kept,
        )

    return replace(
        accounts, employees=changed(accounts.employees), national=accounts.national and changed(accounts.national)
    )


def write_tables(
    folder: str | Path, valuation: int = 2024, case: str | None = None, overrides: Overrides = ()
) -> list[Path]:
    """Write a case's estimated outgo and its economy as `outgo.csv` and `economy.csv`. Never overwrites."""
    scenario, settings = prepare(SchemeSettings, valuation, case, overrides)
    accounts = with_levers(scenario.accounts, settings.model_dump())
    files = {Path(folder) / name: content for name, content in own_tables.as_csv(accounts, scenario.outlook).items()}
    # A file that exists goes first, so that it is refused before anything is written.
    for path in sorted(files, key=lambda path: not path.exists()):
        write_file(path, files[path], overwrite=False)
    return list(files)
