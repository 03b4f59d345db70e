"""The paper's timing, and a lump sum that is free of premiums."""

import numpy as np
import pytest

from retireplan import load_client
from retireplan.files.bundled import bundled
from retireplan.household.flows.claims import Choices
from retireplan.household.planning.experiment import Experiment
from retireplan.population.conventions import BY_LAW, Conventions
from retireplan.studies.model_household import choice_at
from tests.population.panels import STUDY


def columns(conventions, age, share, **changes):
    experiment = Experiment.of(load_client(STUDY, changes)).under(conventions.applied)
    household = experiment.household
    flows = household.flows(Choices.of([choice_at(experiment, age, share)]))
    return {name: np.broadcast_to(column[0, 0], 45) for name, column in flows.columns.items()}


@pytest.mark.parametrize("born", ["1963-01-02", "1963-09-30"])
def test_each_age_is_booked_in_the_year_that_ends_at_it(born):
    """The paper's t is the age less 60, and its first is 1."""
    at_65, at_68 = (columns(Conventions("paper"), *claim, **{"person.1.born": born}) for claim in ((65, 0), (68, 1)))
    ages = np.arange(61, 106)
    np.testing.assert_allclose(at_65["salary"], 3_520_000 * 1.012 ** (ages - 61) * (ages <= 65), rtol=1e-4)
    pension = at_65["basic_pension"] + at_65["employees_pension"]
    np.testing.assert_allclose(pension, 1_732_392 * 1.003 ** (ages - 60) * (ages >= 65), rtol=0.005)
    assert ages[at_68["lump_sum"] > 0].tolist() == [68]


def test_a_free_lump_sum_is_taxed_but_leaves_premiums_as_they_were():
    charged, free = (columns(each, 68, 1.0) for each in (BY_LAW, Conventions(lump_premiums=False)))
    year = free["lump_sum"].argmax()
    np.testing.assert_array_equal(free["lump_sum"], charged["lump_sum"])
    assert free["income_tax"][year] == charged["income_tax"][year] > 500_000
    assert free["social_insurance"][year + 1] < 150_000 < 700_000 < charged["social_insurance"][year + 1]
    for name, column in columns(BY_LAW, 68, 0.0).items():
        np.testing.assert_array_equal(columns(Conventions(lump_premiums=False), 68, 0.0)[name], column)


def test_the_command_takes_both(cli):
    found = cli("uptake", STUDY, "--timing", "paper", "--no-lump-premiums", "--json").json
    assert [found["current"]["best_age"], found["designs"][0]["best_age"]] == [71, 70]


@pytest.mark.parametrize(
    ("file", "arguments", "named"),
    [
        (STUDY, ("--timing", "papre"), "--timing"),
        (STUDY, ("--timing", "paper", "--set", "person.1.born=1959-01-02"), "person.1.born"),
        (STUDY, ("--timing", "paper", "--set", "person.1.dies_at=80"), "person.1.dies_at"),
        (bundled("clients/couple.toml"), ("--no-lump-premiums",), "one person"),
        (bundled("clients/single.toml"), ("--no-lump-premiums",), "risks=false"),
    ],
)
def test_a_client_that_they_do_not_fit_is_refused(cli, file, arguments, named):
    run = cli("uptake", file, *arguments)
    assert run.status == 2
    assert named in run.err
