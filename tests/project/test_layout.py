"""The tree keeps its shape: one name means one thing, and reports read results."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

from retireplan import household

ROOT = Path(__file__).parent.parent.parent
SUBSYSTEMS = [
    "retireplan/household retireplan/law",
    *(f"retireplan/{name}" for name in ("book", "cli", "economy", "files", "liability", "mortality", "population")),
    *(f"retireplan/{name}" for name in ("report", "scheme", "studies", "web")),
    "survey",
]
READERS = ["cli", "web", "studies", "report", "book"]
ENGINE = {"flows", "timeline", "windows", "records", "futures", "household", "found", "lives"}
"""The attributes by which a result leads to the engine's arrays."""


def type_names(path):
    """The public classes and type aliases that a module defines."""
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ClassDef):
            name = node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign) and not isinstance(node.value, ast.Call):
            name = getattr(node.targets[0] if isinstance(node, ast.Assign) else node.target, "id", "")
        else:
            continue
        if name[:1].isupper() and not name.isupper():
            yield name


@pytest.mark.parametrize("folders", SUBSYSTEMS)
def test_no_two_types_of_a_subsystem_share_a_name(folders):
    homes = defaultdict(list)
    for folder in folders.split():
        for path in (ROOT / folder).rglob("*.py"):
            for name in type_names(path):
                homes[name].append(path.relative_to(ROOT).as_posix())
    assert homes
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def reaches_inside(node):
    if isinstance(node, ast.ImportFrom) and node.module.startswith("retireplan.household."):
        return any(each.name in names for each in node.names for names in household._HOMES.values())
    is_own = isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "client_blocks")
    return isinstance(node, ast.Attribute) and node.attr in ENGINE and not is_own


@pytest.mark.parametrize("folder", READERS)
def test_the_layers_above_use_the_face_of_household_and_none_of_its_arrays(folder):
    found = [
        f"{path.name}:{node.lineno} {ast.unparse(node)}"
        for path in (ROOT / "retireplan" / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if reaches_inside(node)
    ]
    assert found == []


@pytest.mark.parametrize("line", ["plan.household.windows", "from retireplan.household.planning.plan import Plan"])
def test_reaching_inside_is_noticed(line):
    assert any(map(reaches_inside, ast.walk(ast.parse(line))))
