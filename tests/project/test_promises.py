"""Programs keep working, and stored data opens."""

import dataclasses
import importlib
import inspect
import pickle
import re
import tomllib
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
import typer.main

import retireplan
import survey
from retireplan.cli import app
from retireplan.files.settings import flattened

HERE = Path(__file__).parent
RELEASED = tomllib.loads((HERE / "released.toml").read_text(encoding="utf-8"))
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in (HERE.parent.parent / "docs").rglob("*.md"))


@pytest.mark.parametrize("package", RELEASED["python"])
def test_released_names_stay_public_and_keep_their_arguments(package):
    module, released = importlib.import_module(package), RELEASED["python"][package]
    assert set(released) <= set(module.__all__)
    assert [name for name in module.__all__ if f"`{name}" not in MANUAL] == []
    for name, arguments in released.items():
        found = getattr(module, name)
        assert not inspect.ismodule(found)
        if arguments:
            assert list(inspect.signature(found).parameters)[: len(arguments)] == arguments


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_each_command_keeps_its_flags_and_is_in_the_manual(name):
    command = typer.main.get_command(app)
    for word in name.split():
        command = command.commands[word]
    assert set(RELEASED["commands"][name]) <= {flag for parameter in command.params for flag in parameter.opts}
    assert f"`{name}" in MANUAL


def test_the_reference_lists_every_command_and_public_name():
    def names(group, above=""):
        for word, command in group.commands.items():
            yield from names(command, f"{word} ") if hasattr(command, "commands") else [above + word]

    page = (HERE.parent.parent / "docs/reference.md").read_text(encoding="utf-8")
    assert [name for name in names(typer.main.get_command(app)) if f"| `{name}" not in page.replace(",", " |")] == []
    for package in RELEASED["python"]:
        row = next(line for line in page.splitlines() if line.startswith(f"| `{package}` |"))
        assert set(re.findall(r"`(\w+)`", row.split("|")[2])) == set(importlib.import_module(package).__all__)


def test_a_client_file_of_format_1_opens_whole():
    path = HERE / "client_format_1.toml"
    client = retireplan.load_client(path)
    assert flattened(client.as_given()).keys() == flattened(tomllib.loads(path.read_text(encoding="utf-8"))).keys()
    husband, wife = client.person
    assert (client.savings, client.town.medical.rate, client.assumptions.inflation) == (12_570_000, 0.082, 0.012)
    assert (husband.born, husband.retire_at, husband.pay[0].salary) == (date(1967, 6, 15), 65.5, 3_520_000)
    assert (wife.basic_paid, client.expense[0].to_year) == (760_000, 2047)
    plan = retireplan.plan(client)
    assert (plan.paths, plan.best.claims[1], len(plan.cash_flow.years)) == (500, (780, None), 40)


@pytest.mark.parametrize("module", RELEASED["taught"])
def test_the_import_paths_that_the_manual_teaches_still_work(module):
    assert all(callable(getattr(importlib.import_module(module), name)) for name in RELEASED["taught"][module])


def test_keys_that_were_left_out_read_as_the_values_in_use():
    person = {"born": "1968-03-10", "sex": "female", "basic_pension": 700_000}
    client = retireplan.Client(start_year=2027, savings=10_000_000, spending=2_000_000, person=[person])
    for each in (client, pickle.loads(pickle.dumps(client)), retireplan.Client(**client.model_dump())):
        assert (each, each.area_class, each.person[0].widow_addition) == (client, 1, True)
    assert {"area_class": 1, "person.1.widow_addition": "true"}.items() <= client.settings().items()
    assert "area_class" not in client.as_given()
    assert client.changed({"residence": "新潟市"}).area_class == 2
    assert client.model_copy(update={"area_class": 3}).area_class == 3

    def widowed(day, **keys):
        given = {"widowed_on": day, "survivor_pension": 600_000, **keys}
        return client.changed({f"person.1.{key}": value for key, value in given.items()}).person[0].widow_addition

    assert [widowed("2008-03-20"), widowed("2008-02-20"), widowed("2020-01-10", widow_addition=False)] == [
        True,
        None,
        False,
    ]


def test_a_logit_fit_can_be_copied_changed_and_pickled():
    frame = pd.DataFrame({"y": [0, 1, 0, 1, 1, 0, 1, 1], "x": [1, 2, 3, 4, 5, 2, 1, 6]})
    fit = survey.logit(frame, "y ~ x")
    rebuilt = survey.LogitFit(**{field.name: getattr(fit, field.name) for field in dataclasses.fields(fit)})
    for each in (rebuilt, dataclasses.replace(fit, warnings=()), pickle.loads(pickle.dumps(fit))):
        assert each.to_frame().equals(fit.to_frame())
        assert list(each.predict(frame)) == list(fit.predict(frame))
    assert list(dataclasses.replace(fit, params=0 * fit.params).predict(frame)) == [0.5] * len(frame)
