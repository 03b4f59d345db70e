"""The manual's examples run, its links lead somewhere, and it names every key of a client file."""

import re
import shlex
import subprocess
import sys
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel

import retireplan
from tests.guides import follow

ROOT = Path(__file__).parent.parent.parent
PAGES = sorted(
    [*ROOT.glob("*.md"), *(page for name in ("docs", "data", "reports") for page in (ROOT / name).rglob("*.md"))]
)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["README.md", "README.ja.md", "docs/planning.md"])
def test_the_examples_run_in_an_empty_folder(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```(console|python)\n(.*?)```", read(page), re.S)
    assert examples
    for language, code in examples:
        if language == "python":
            assert subprocess.run([sys.executable, "-X", "utf8", "-c", code], check=True, capture_output=True).stdout
            continue
        for line in code.splitlines():
            _, *arguments = shlex.split(line)
            run = cli(*arguments)
            assert run.status == 0, (line, run.err)
            assert all(Path(name).stat().st_size for name in re.findall(r"--out (\S+)", line))


def test_the_tutorial_shows_what_its_commands_print(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed, quotations = "", 0
    for language, code in re.findall(r"```(\w+)\n(.*?)```", read("docs/tutorial.md"), re.S):
        if language == "console":
            run = cli(*shlex.split(code)[1:])
            printed = run.out + run.err
        elif language == "python":
            printed = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
        elif language == "toml":
            written = [line.partition("#")[0].strip() for line in read(tmp_path / "client.toml").splitlines()]
            assert [line for line in code.splitlines() if line not in written] == []
        else:
            rest, quotations = " ".join(printed.split()), quotations + 1
            for part in filter(None, (" ".join(part.split()) for part in code.split("…"))):
                assert part in rest, f"docs/tutorial.md quotes {part!r}, but the output is now:\n{printed}"
                rest = rest.partition(part)[2]
    assert quotations and (tmp_path / "proposal.pdf").stat().st_size


def test_the_contributing_guide_adds_an_input(tmp_path):
    years = follow("CONTRIBUTING.md", "cashflow", tmp_path)["years"]
    without = retireplan.cashflow(retireplan.load_client(ROOT / "data/clients/single.toml"), []).years
    expected = [year.spending * 1.01**number for number, year in enumerate(without)]
    assert [year["spending"] for year in years] == pytest.approx(expected, abs=2)


@pytest.mark.parametrize("page", ["README.md", "README.ja.md"])
def test_each_readme_leads_to_every_page_of_the_manual(page):
    linked = set(re.findall(r"\]\(docs/([^)#]+)", read(page)))
    assert {each.name for each in (ROOT / "docs").glob("*.md")} - linked == set()


@pytest.mark.parametrize("page", ["README.md", "README.ja.md"])
def test_the_readmes_make_targets_exist(page):
    targets = re.findall(r"^make (\w+)", read(page), re.M)
    assert targets == ["demo", "test"]
    assert all(f"\n{target}:" in read("Makefile") for target in targets)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"```.*?```", "", read(page), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:|data:)([^)#\s]*)(?:#([^)\s]+))?\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(linked), re.M)
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_source_files_that_the_manual_names_exist():
    folders = ("retireplan", "survey", "tests", "benchmarks", "docs")
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.py")]
    named = {(page.name, name) for page in PAGES for name in re.findall(r"`([a-z_/]+\.py)`", read(page))}
    assert named
    assert [(page, name) for page, name in named if not any(each.endswith(f"/{name}") for each in files)] == []


def test_every_key_of_a_plans_json_is_in_the_reference(cli):
    found = cli("plan", ROOT / "data/clients/single.toml", "--paths", 500, "--json").json
    keys = [*found, *found["best"], *found["risks"], *(found["guardrail"] or ())]
    assert [key for key in keys if not re.search(rf"[`.]{key}[`.]", read("docs/reference.md"))] == []


CLAIMS = ROOT / "data/survey/example_claims.csv"
QUICK_COMMANDS = [
    ("reference", ["cashflow", ROOT / "data/clients/couple.toml", "--explain", 2035]),
    ("reference", ["options", "--monthly", 150_000]),
    ("law", ["takehome", "--year", 2026, "--age", 70, "--pension", "300万", "--spouse-age", 68, "--explain"]),
    ("survey", ["survey", "describe", CLAIMS]),
    ("survey", ["survey", "crosstab", CLAIMS, "work", "claim", "--weights", "w"]),
    ("survey", ["survey", "logit", CLAIMS, "--formula", "claim ~ age", "--model", "ordered", "--predict", "age"]),
]


@pytest.mark.parametrize(("page", "command"), QUICK_COMMANDS)
def test_every_key_of_a_quick_commands_json_is_on_its_page(cli, page, command):
    def keys(value):
        for key, inner in value.items() if isinstance(value, dict) else ():
            yield from (key, *(keys(inner) if key != "dropped" else ()))
        for inner in value if isinstance(value, list) else ():
            yield from keys(inner)

    text = read(f"docs/{page}.md") + read("docs/reference.md")
    assert {key for key in keys(cli(*command, "--json").json) if f"`{key}`" not in text} == set()


def test_every_key_of_a_client_file_is_in_its_reference():
    def keys(model):
        for name, field in model.model_fields.items():
            yield name
            for inner in (field.annotation, *typing.get_args(field.annotation)):
                if name != "town" and isinstance(inner, type) and issubclass(inner, BaseModel):
                    yield from keys(inner)

    page = "\n".join(read(page) for page in (ROOT / "docs").glob("client-*.md"))
    assert [key for key in keys(retireplan.Client) if not re.search(rf"[`.\[]{key}[`\]]", page)] == []
