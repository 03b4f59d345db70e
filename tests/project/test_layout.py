"""The tree keeps its shape: one name means one thing."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
SUBSYSTEMS = ["retireplan/household retireplan/law"]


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
