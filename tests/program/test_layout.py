"""The includes of src/ follow the two tables of docs/architecture.md."""

import re

from conftest import ROOT

SOURCES = sorted((ROOT / "src").glob("*/*/*.?pp"))
TABLES = (ROOT / "docs/architecture.md").read_text().split("\n## ")[0]


def folder_of(path):
    return f"{path.parent.parent.name}/{path.parent.name}"


def included_folders(path):
    return set(re.findall(r'#include "(\w+/\w+)/', path.read_text())) - {folder_of(path)}


def test_a_wing_includes_only_those_of_its_row():
    rows = re.findall(r"^\| `(\w+)/` \|([^|]*)\|", TABLES, re.MULTILINE)
    uses = {wing: {wing, *re.findall(r"\w+", others)} for wing, others in rows}
    assert set(uses) == {path.name for path in (ROOT / "src").iterdir() if path.is_dir()}
    for path in SOURCES:
        assert {folder.split("/")[0] for folder in included_folders(path)} <= uses[path.parent.parent.name], path


def test_no_folder_includes_one_after_it():
    order = [
        name for row in re.findall(r"^\| ([^|]+) \|", TABLES, re.MULTILINE) for name in re.findall(r"`(\w+/\w+)/`", row)
    ]
    assert set(order) == set(map(folder_of, SOURCES))
    for path in SOURCES:
        assert included_folders(path) <= set(order[: order.index(folder_of(path))]), path


def test_the_checker_shares_nothing_with_the_solver():
    for path in SOURCES:
        assert path.parent.name != "verify" or included_folders(path) <= {"base/text"}, path


def test_the_fronts_reach_the_solver_through_the_public_headers_alone():
    for path in SOURCES:
        assert path.parent.name not in ("cli", "python") or included_folders(path) <= {"base/system", "base/text"}, path


def test_each_folder_with_logic_has_its_unit_tests():
    """The two fronts are tested through the program and the module."""
    tested = set(map(folder_of, (ROOT / "tests/unit").glob("*/*/*.cpp")))
    assert tested == set(map(folder_of, SOURCES)) - {"fronts/cli", "fronts/python"}


def test_the_public_headers_show_no_dependency():
    for path in (ROOT / "include/evenspan").iterdir():
        assert not included_folders(path) and not re.search(r"#include <\w+[/.]", path.read_text()), path
