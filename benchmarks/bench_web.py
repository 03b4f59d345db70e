"""The page, over HTTP: a couple's answer, a what-if against a command-line plan, a busy server, and memory (Linux)."""

import itertools
import statistics
import subprocess
import sys
import time
import tomllib
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path

import httpx

from benchmarks.measure import AN_IMPORT, ROOT, Figure, in_turn, seconds
from tests.web.live import answered, served

SINGLE, COUPLE = (ROOT / "data" / "clients" / f"{name}.toml" for name in ("single", "couple"))


def _client(path: Path) -> dict:
    raw = tomllib.loads(path.read_text(encoding="utf-8"))
    return raw | {"person": [person | {"born": str(person["born"])} for person in raw["person"]]}


def _megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text(encoding="utf-8").split("VmRSS:")[1].split()[0]) / 1024


def _wait(http: httpx.Client, route: str, **request: object) -> float:
    return seconds(lambda: answered(http, route, **request).raise_for_status(), 1)


def _a_couple(http: httpx.Client) -> Iterator[Figure]:
    """From the request to all that the page first shows, with `[risks]` and the guardrail."""
    couple, count = _client(COUPLE), itertools.count(1)
    (his, hers), born = couple["person"], date.fromisoformat(couple["person"][0]["born"])

    def search(name: str, change: Callable[[int], dict], **target: float) -> Figure:
        def ask() -> None:
            _wait(http, "answer", client=couple | {"person": [his | change(next(count)), hers]})

        ask()
        ratio, taken = in_turn(ask, AN_IMPORT)
        return Figure(f"{name} on the warm page, in imports", ratio, "×", detail=f"{taken:.2f} s", **target)

    yield search("A couple", lambda n: {"earnings_pension": his["earnings_pension"] + 1_000 * n}, at_most=3)
    # Other ages need fresh paths, and their own tables of care.
    yield search("A couple of new ages", lambda n: {"born": str(born - timedelta(days=31 * n))})


def _what_ifs(http: httpx.Client) -> Iterator[Figure]:
    command = [sys.executable, "-m", "retireplan", "plan", SINGLE]
    whole = seconds(lambda: subprocess.run(command, check=True, capture_output=True), 4)
    single = _client(SINGLE)
    _wait(http, "answer", client=single)
    # No request repeats another, so none is answered from the cache.
    changes = {
        "claiming age": [{"client": single, "claims": [f"{66 + n}y1m"]} for n in range(9)],
        "spending": [{"client": single | {"spending": 2_200_000 + 10_001 * n}} for n in range(9)],
        "retirement age": [
            {"client": single | {"person": [single["person"][0] | {"retire_at": 61.25 + n / 2}]}} for n in range(9)
        ],
    }
    for name, requests in changes.items():
        taken = statistics.median(_wait(http, "answer", **request) for request in requests)
        detail = f"median {1000 * taken:.0f} ms, against {whole:.2f} s at best"
        yield Figure(f"Page: a new {name}, over a command-line plan", taken / whole, "×", detail=detail)


def _during_a_search(http: httpx.Client) -> Iterator[Figure]:
    single, couple, waits, steps = _client(SINGLE), _client(COUPLE), [], set()
    _wait(http, "answer", client=single)
    start = time.perf_counter()
    for n in itertools.count():
        response = http.post("/api/answer", json={"client": couple}).raise_for_status()
        if response.status_code != 202:
            break
        steps.add(response.json()["progress"])
        waits.append(_wait(http, "answer", client=single, claims=[f"{66 + n // 12 % 9}y{n % 12}m"]))
    whole = time.perf_counter() - start
    detail = f"{len(waits)} what-ifs during a search of {whole:.1f} s, which showed {len(steps)} steps of progress"
    yield Figure("Page: slowest what-if during a couple's search", max(waits, default=0), "s", detail=detail)


def _memory() -> Iterator[Figure]:
    """As a planner works: a new search, then a few claims and tabs for it."""
    single, used = _client(SINGLE), {}
    routes = ("answer", "reasons", "answer", *("cashflow", "assumptions") * 3, "answer")
    with served() as (process, url), httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
        for n in range(1000):
            client = single | {"spending": 2_000_000 + 2_000 * (n // len(routes))}
            _wait(http, routes[n % len(routes)], client=client, claims=[f"{66 + n % 9}y{n % 12}m"])
            used[n + 1] = _megabytes(process.pid)
    detail = f"{used[1000]:.0f} MB against {used[100]:.0f} MB; every tenth request is a new search"
    name = "Page: memory after 1,000 requests, over that after 100"
    yield Figure(name, used[1000] / used[100], "×", at_most=1.1, detail=detail)


def run() -> Iterator[Figure]:
    with served() as (_, url), httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
        yield from _a_couple(http)
        yield from _what_ifs(http)
        yield from _during_a_search(http)
    yield from _memory()
