"""Tax and premiums: against OpenFisca-Japan on the same salaried couples, and on the shapes that a plan uses.

The peer's mean tax is about 27,700 yen a couple higher, mostly because its law is older. For 2026, version 2.2.0 has
the basic deduction of 2025 (16,300 yen) and the salary deduction of 2024 (4,300). Its premiums differ a little (2,100),
and it charges the flat resident tax to the exempt (1,300). The last 3,700 fits its giving a couple one 調整控除 at
most, with no minimum, and not rounding down. Its default of 国民年金 premiums for everyone is turned off, because
employees and their dependants pay none; deducting those would lower its mean by 70,400.
"""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import scalar_tax
from benchmarks.measure import Figure, peer_python, seconds
from retireplan.law import Growth, Member, Place, assess, load_law, tax_rules

COUPLES, COHORTS, YEAR = 100_000, 10, 2026
DAYS = 3652
"""Everyone is born within ten years."""
cpu_seconds = partial(seconds, repeats=5, clock=time.process_time)


def births(rng: np.random.Generator, cohorts: int) -> np.ndarray:
    """Shaped (couples, 2). The couples of a cohort stand together and share both dates, and no two cohorts do."""
    pairs = rng.choice(DAYS * DAYS, cohorts, replace=False)
    days = np.column_stack(np.divmod(pairs, DAYS)) + np.datetime64("1962-01-01")
    return days.repeat(COUPLES // cohorts, axis=0)


def openfisca(salaries: np.ndarray, covered: np.ndarray, born: np.ndarray) -> tuple[float, float]:
    """Its CPU seconds, and its mean tax a couple."""
    with tempfile.TemporaryDirectory() as folder:
        np.savez(inputs := Path(folder) / "couples.npz", salaries=salaries, covered=covered, births=born)
        command = [peer_python("openfisca-japan==2.2.0"), Path(__file__).with_name("peer_openfisca.py"), inputs]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    taken, tax = map(float, printed.split()[-2:])
    return taken, tax


def against_openfisca() -> Iterator[Figure]:
    """Each side gets its inputs as arrays and its parameters read beforehand. Ours computes all premiums as well."""
    rng = np.random.default_rng(2026)
    salaries = np.column_stack([rng.uniform(2e6, 12e6, COUPLES), rng.uniform(0, 4e6, COUPLES)]).round(-3)
    covered, all_differ, in_cohorts = salaries > 1.3e6, births(rng, COUPLES), births(rng, COHORTS)
    theirs, their_tax = openfisca(salaries, covered, all_differ)

    pay = (salaries * covered // 12).astype(np.int64)[..., None, None]
    other = (salaries * ~covered).astype(np.int64)[..., None]
    rules = tax_rules(load_law(), Place(), YEAR, 1)

    def mean_tax(size: int, born: Callable[[slice, int], object], pay: np.ndarray = pay, of: int = COUPLES) -> float:
        total = 0
        for rows in (slice(start, start + size) for start in range(0, of, size)):
            couple = [Member(born(rows, n), monthly_pay=pay[rows, n], other_salary=other[rows, n]) for n in range(2)]
            result = assess(rules, couple)
            total += result.income_tax.sum() + result.resident_tax.sum()
        return total / of

    def own_dates(rows: slice, n: int) -> np.ndarray:
        return all_differ[rows, n, None]

    def figure(name: str, work: Callable[[], float], shape: str, of: int = COUPLES, **target: float) -> Figure:
        ours = cpu_seconds(work) * COUPLES / of
        detail = f"{COUPLES / ours:,.0f} against {COUPLES / theirs:,.0f} salaried couples per CPU second; {shape}"
        return Figure(name, theirs / ours, "times", detail=detail, **target)

    at_once = partial(mean_tax, COUPLES, own_dates)
    shape = f"{COUPLES:,} couples in one call; mean tax {at_once():,.0f} against {their_tax:,.0f} yen"
    yield figure("Tax and premiums against OpenFisca-Japan, birth dates all different", at_once, shape, at_least=5)
    few = partial(mean_tax, 100, own_dates, of=5000)
    yield figure("The same in calls of 100", few, "the bad shape, where each call's fixed cost rules", of=5000)
    by_month = partial(at_once, pay.repeat(12, axis=-1))
    yield figure("The same with pay given month by month", by_month, "twelve amounts for the peer's one")
    shared = partial(mean_tax, COUPLES // COHORTS, lambda rows, n: in_cohorts[rows.start, n].item())
    yield figure("The same where couples share their birth dates", shared, f"{COHORTS} cohorts, a call for each")


def on_a_plans_shapes() -> Iterator[Figure]:
    years, rng = np.arange(50), np.random.default_rng(0)
    rules = tax_rules(load_law(), Place(), 2025, len(years), Growth(2025, 1.01**years, 1.015**years))

    def member(born: date, claims: int) -> Member:
        pension = rng.integers(800_000, 3_500_000, (claims, 1)) * (years > 7) * 1.01**years
        return Member(born, monthly_pay=np.outer(years < 7, [300_000] * 12), pension=pension.astype(np.int64))

    single = [member(date(1967, 6, 15), 1000)]
    rate = (
        20 * single[0].pension.size / cpu_seconds(lambda: [assess(rules, single).income_tax[0, 0] for _ in range(20)])
    )
    yield Figure("Tax and premiums, one person", rate / 1e6, "million years per CPU second", detail="1,000 claims")
    couple = [member(date(1967, 6, 15), 1), member(date(1970, 2, 1), 1)]
    each = cpu_seconds(lambda: [assess(rules, couple) for _ in range(20)]) / 20
    yield Figure("Tax and premiums, one couple's 50 years", each * 1000, "ms")


def against_compiled_scalars() -> Iterator[Figure]:
    years, rng = np.arange(30), np.random.default_rng(0)
    rules = tax_rules(load_law(), Place(), 2030, len(years), Growth(2030, 1.01**years, 1.015**years))
    pensions = (np.sort(rng.integers(800_000, 4_500_000, (10_000, 1)), axis=0) * 1.01**years).astype(np.int64)
    laws, totals = scalar_tax.by_year(rules.window(-1, len(years))), np.empty_like(pensions)

    def ours() -> np.ndarray:
        found = assess(rules, [Member(date(1950, 6, 15), pension=pensions)])
        return found.income_tax + found.resident_tax + found.social_insurance

    compiled = partial(scalar_tax.charges, laws, pensions, totals)
    compiling = cpu_seconds(compiled, repeats=1)
    np.testing.assert_array_equal(totals, ours())
    arrays, scalars = (1e9 * cpu_seconds(work) / pensions.size for work in (ours, compiled))
    detail = f"{arrays:.0f} ns a year against {scalars:.0f} ns, after {compiling:.1f} s of compiling"
    yield Figure(
        "A lone pensioner's tax, against the same as compiled scalars", scalars / arrays, "times", detail=detail
    )


def run() -> Iterator[Figure]:
    yield from against_compiled_scalars()
    yield from against_openfisca()
    yield from on_a_plans_shapes()
