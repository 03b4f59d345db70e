"""The `decide` command against the same client's `plan`, for the examples and for clients with every decision open."""

from collections.abc import Iterator

from benchmarks.measure import PROGRAM, ROOT, Figure, command, in_turn

_MONEY = '{amount = "2,000万", age = 60, service_years = 35, forms = "all", annuity_interest = "1.5%"}'
_DC = '{kind = "dc", amount = "700万", age = 60, service_years = 15}'
_LOAN = 'loan.1={balance = "900万", rate = "2%", years = 12, person = 1}'
_HIS = [f"person.1.retirement_money=[{_MONEY}, {_DC}]", _LOAN]
_HERS = [
    "person.2.work=part_time",
    "person.2.salary=120万",
    "person.2.retire_at=63",
    f"person.2.retirement_money=[{_DC}]",
]
_SIMULATED = ["assumptions.outlook=simulated", "assumptions.paths=2000"]
CLIENTS = {
    "the single example": ("single", [], 5),
    "one person with two sums, a loan and 任意加入": ("single", [*_HIS, "person.1.retire_at=63"], 5),
    "the single example on 2,000 simulated economies": ("single", _SIMULATED, 5),
    "the example couple": ("couple", [], 10),
    "a working couple with three sums and a loan": ("couple", [*_HIS, *_HERS], 10),
}


def run() -> Iterator[Figure]:
    for name, (file, settings, most) in CLIENTS.items():
        given = [ROOT / "data" / "clients" / f"{file}.toml", *(part for each in settings for part in ("--set", each))]
        plan, decide = (command(PROGRAM, verb, *given) for verb in ("plan", "decide"))
        ratio, taken = in_turn(decide, plan, repeats=3)
        yield Figure(f"`decide` against `plan`: {name}", ratio, "×", at_most=most, detail=f"{taken:.1f} s")
